// A pickle is a program for a stack machine. This machine only writes down what it is asked to do.
import { pastLimit } from "../../limits.js";
import { damagedModel, unsupportedModel } from "../faults.js";
import { Cursor } from "./cursor.js";
import { asGlobal, makeGlobal, recordCall } from "./names.js";
import { inlineSize, isJoblibArray } from "./numpy.js";
import { Op } from "./opcodes.js";
import { Stack } from "./stack.js";
import { isCallOf, Malformed, PyDict, PyGlobal, PyInstance, type PyValue } from "./values.js";

/** A scikit-learn tree of any size takes up to 250 instructions and 60 objects. */
export const PICKLE_LIMITS = { instructions: 16_000_000, objects: 3_000_000 } as const;
/** The room that a list reserves for its first items, counted in objects. */
const LIST_ROOM = 3;

const SAVE_PLAINLY = "Save the model alone, with pickle.dump(model, file) or joblib.dump.";

export interface Unpickled {
  /** The objects that were dumped into the file, one after another. */
  readonly values: PyValue[];
  readonly hasInlineArrays: boolean;
}

export function unpickle(content: Buffer, file: string): Unpickled {
  const machine = new Machine(content, file);
  const { cursor } = machine;
  try {
    const values = [machine.run(true)];
    while (content[cursor.at] === Op.PROTO) values.push(machine.run(true));
    return { values, hasInlineArrays: machine.hasInlineArrays };
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw damagedModel(file, `near byte ${cursor.at} of the pickle, ${error.message}`);
  }
}

class Machine {
  readonly cursor: Cursor;
  hasInlineArrays = false;
  private instructions = 0;
  private objects = 0;
  private decodedBytes = 0;

  constructor(
    content: Buffer,
    private readonly file: string,
  ) {
    this.cursor = new Cursor(content, file);
  }

  /** @param isOuter False for the plain pickle that joblib nests for an array of objects. */
  run(isOuter: boolean): PyValue {
    const stack = new Stack(this.file);
    this.count("objects", ++this.objects);
    for (let op: Op = this.cursor.byte(); op !== Op.STOP; op = this.cursor.byte()) {
      this.count("instructions", ++this.instructions);
      if (op === Op.BUILD) this.build(stack, isOuter);
      else if (!this.rearrange(op, stack)) stack.push(this.fetch(op, stack));
    }
    return stack.pop();
  }

  private count(what: keyof typeof PICKLE_LIMITS, count: number): void {
    const limit = what === "objects" ? PICKLE_LIMITS.objects : PICKLE_LIMITS.instructions;
    if (count > limit) throw pastLimit(this.file, `or more pickle ${what}`, count, limit);
  }

  private build(stack: Stack, isOuter: boolean): void {
    const state = stack.pop();
    const target = stack.top();
    if (target instanceof PyGlobal) return;
    if (!(target instanceof PyInstance)) throw new Malformed("a plain value is given attributes");
    target.state = state;
    if (!isOuter || !isJoblibArray(target)) return;
    this.hasInlineArrays = true;
    const size = inlineSize(target);
    if (size === "nested") {
      target.inline = this.run(false);
      return;
    }
    const alignment = target.attribute("numpy_array_alignment_bytes") ?? null;
    if (alignment !== null) this.cursor.skip(this.cursor.byte());
    target.inline = this.cursor.bytes(size);
  }

  /** @returns False for an instruction that yields a value. */
  private rearrange(op: Op, stack: Stack): boolean {
    const { cursor } = this;
    if (op === Op.MEMOIZE) stack.remember();
    else if (op === Op.BINPUT) stack.remember(cursor.byte());
    else if (op === Op.LONG_BINPUT) stack.remember(cursor.unsigned(4));
    else if (op === Op.PUT) stack.remember(Number(cursor.integerLine()));
    else if (op === Op.MARK) stack.mark();
    else if (op === Op.POP) stack.discard();
    else if (op === Op.POP_MARK) stack.popToMark();
    else if (op === Op.APPEND) this.append(stack, stack.popSome(1));
    else if (op === Op.APPENDS || op === Op.ADDITEMS) this.append(stack, stack.popToMark());
    else if (op === Op.SETITEM) stack.setItems(stack.popSome(2));
    else if (op === Op.SETITEMS) stack.setItems(stack.popToMark());
    // Frames only help buffering, and joblib writes between them.
    else if (op === Op.FRAME) cursor.skip(8);
    else if (op === Op.PROTO) this.checkProtocol(cursor.byte());
    else return op === Op.READONLY_BUFFER;
    return true;
  }

  private append(stack: Stack, items: PyValue[]): void {
    if (stack.append(items) === items.length) this.objects += LIST_ROOM;
  }

  private checkProtocol(protocol: number): void {
    if (protocol <= 5) return;
    throw unsupportedModel(
      this.file,
      `a pickle of protocol ${protocol}`,
      "Save it with protocol=5.",
    );
  }

  /** Values that take no memory of their own. */
  private fetch(op: Op, stack: Stack): PyValue {
    const { cursor } = this;
    if (op === Op.BINGET) return stack.recall(cursor.byte());
    if (op === Op.LONG_BINGET) return stack.recall(cursor.unsigned(4));
    if (op === Op.GET) return stack.recall(Number(cursor.integerLine()));
    if (op === Op.DUP) return stack.top();
    if (op === Op.NONE) return null;
    if (op === Op.NEWTRUE || op === Op.NEWFALSE) return op === Op.NEWTRUE;
    if (op === Op.BININT1) return cursor.byte();
    if (op === Op.BININT2) return cursor.unsigned(2);
    if (op === Op.BININT) return cursor.signed();
    if (op === Op.BINFLOAT) return cursor.double();
    this.count("objects", ++this.objects);
    return this.literal(op) ?? this.compose(op, stack);
  }

  private literal(op: Op): PyValue | undefined {
    const { cursor } = this;
    if (op === Op.SHORT_BINUNICODE) return cursor.text(cursor.byte(), "utf8");
    if (op === Op.BINUNICODE) return cursor.text(cursor.unsigned(4), "utf8");
    if (op === Op.BINUNICODE8) return cursor.text(cursor.unsigned(8), "utf8");
    if (op === Op.SHORT_BINBYTES) return cursor.bytes(cursor.byte());
    if (op === Op.BINBYTES) return cursor.bytes(cursor.unsigned(4));
    if (op === Op.BINBYTES8 || op === Op.BYTEARRAY8) return cursor.bytes(cursor.unsigned(8));
    if (op === Op.SHORT_BINSTRING) return cursor.text(cursor.byte(), "latin1");
    if (op === Op.BINSTRING) return cursor.text(cursor.unsigned(4), "latin1");
    if (op === Op.LONG1) return cursor.long(cursor.byte());
    if (op === Op.LONG4) return cursor.long(cursor.unsigned(4));
    if (op === Op.INT || op === Op.LONG) return cursor.integerLine();
    if (op === Op.FLOAT) return cursor.floatLine();
    if (op === Op.STRING) return cursor.quotedLine();
    if (op === Op.UNICODE) return cursor.unicodeLine();
    return op === Op.GLOBAL ? makeGlobal(cursor.word(), cursor.word()) : undefined;
  }

  private compose(op: Op, stack: Stack): PyValue {
    if (op === Op.EMPTY_TUPLE || op === Op.EMPTY_LIST || op === Op.EMPTY_SET) return [];
    if (op >= Op.TUPLE1 && op <= Op.TUPLE3) return stack.popSome(op - Op.TUPLE1 + 1);
    if (op === Op.TUPLE || op === Op.LIST || op === Op.FROZENSET) return stack.popToMark();
    if (op === Op.EMPTY_DICT) return new PyDict();
    if (op === Op.DICT) {
      const flat = stack.popToMark();
      stack.push(new PyDict());
      stack.setItems(flat);
      return stack.pop();
    }
    if (op === Op.STACK_GLOBAL) {
      const [module, name] = stack.popSome(2);
      if (typeof module === "string" && typeof name === "string") return makeGlobal(module, name);
      throw new Malformed("the name of a class is not text");
    }
    if (op === Op.REDUCE || op === Op.NEWOBJ || op === Op.NEWOBJ_EX) {
      const [callee, args] = stack.popSome(op === Op.NEWOBJ_EX ? 3 : 2);
      return this.decodeBytes(recordCall(callee, args));
    }
    if (op === Op.INST) {
      return new PyInstance(makeGlobal(this.cursor.word(), this.cursor.word()), stack.popToMark());
    }
    if (op === Op.OBJ) {
      const operands = stack.popToMark();
      return new PyInstance(asGlobal(operands[0]), operands.slice(1));
    }
    throw this.refuse(op);
  }

  /** Before protocol 3, bytes are written as text and a call that encodes it. */
  private decodeBytes(call: PyValue): PyValue {
    if (!isCallOf(call, "_codecs", "encode") || typeof call.args[0] !== "string") return call;
    this.decodedBytes += call.args[0].length;
    if (this.decodedBytes > this.cursor.at)
      throw new Malformed("one text is encoded over and over");
    return Buffer.from(call.args[0], "latin1");
  }

  private refuse(op: Op): Error {
    const needing = (what: string) =>
      unsupportedModel(this.file, `a pickle that refers to ${what} outside the file`, SAVE_PLAINLY);
    if (op === Op.PERSID || op === Op.BINPERSID) return needing("persistent objects");
    if (op >= Op.EXT1 && op <= Op.EXT4) return needing("extension codes");
    if (op === Op.NEXT_BUFFER) return needing("buffers");
    return new Malformed(`0x${op.toString(16)} is not an instruction`);
  }
}
