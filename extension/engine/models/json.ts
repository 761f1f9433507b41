// JSON as XGBoost, CatBoost and Python write it: with bare NaN and Infinity, and with integers that
// a double cannot hold, which become strings. It is read from bytes, so a file may be longer than a
// string can be, and without recursion.
import { checkLimit } from "../limits.js";
import { Cost, compact } from "./allowance.js";
import { JsonTokens } from "./json-tokens.js";
import { PackedList } from "./packed-list.js";

const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT, COMMA, COLON] = Buffer.from("[]{},:");

/** A typed array takes more memory than a plain one of fewer numbers. */
const SHORTEST_TYPED = 32;

type Container = unknown[] | Record<string, unknown>;

/** A list of many numbers and nothing else becomes an `Int32Array` or a `Float64Array`. */
export function parseJsonFile(content: Buffer, file: string): unknown {
  return parse(new JsonTokens(content, file), file, typedList);
}

/**
 * For small texts. Every list is a plain array.
 * @param part Names the part of the file that the text is, unless it is the whole.
 */
export function parseJson(text: string, file: string, part?: string): unknown {
  return parse(new JsonTokens(Buffer.from(text), file, part), file, plainList);
}

function parse(
  tokens: JsonTokens,
  file: string,
  listOfNumbers: (tokens: JsonTokens, count: number) => unknown,
): unknown {
  const { allowance } = tokens;
  const open: Container[] = [];
  /** For each open object, the key that awaits its value. */
  const keys: string[] = [];
  for (;;) {
    let value: unknown;
    let opened: Container | undefined;
    const byte = tokens.peek();
    if (byte === OPEN_OBJECT) {
      allowance.spend(Cost.object, tokens.at++);
      if (tokens.skip(CLOSE_OBJECT)) value = {};
      else opened = {};
    } else if (byte === OPEN_LIST) {
      allowance.spend(Cost.list, tokens.at++);
      const count = tokens.peek() === CLOSE_LIST ? 0 : tokens.numbers();
      if (tokens.skip(CLOSE_LIST)) value = count > 0 ? listOfNumbers(tokens, count) : [];
      else if (count === 0 || tokens.skip(COMMA)) opened = plainList(tokens, count);
      else throw tokens.fault('"," or "]"');
    } else {
      value = tokens.scalar();
    }
    if (opened) {
      checkLimit(file, "levels of nesting", open.push(opened));
      keys.push(Array.isArray(opened) ? "" : readKey(tokens));
      continue;
    }

    // The value goes into its container, which may be complete with it, and so on outwards.
    for (let depth = open.length - 1; ; depth--) {
      if (depth < 0) {
        if (tokens.peek() >= 0) throw tokens.invalid("the end");
        return value;
      }
      const container = open[depth];
      const inList = Array.isArray(container);
      allowance.spend(Cost.slot, tokens.at);
      if (inList) allowance.checkEntries(container.push(value));
      else allowance.store(container, keys[depth], value, tokens.at);
      if (tokens.skip(COMMA)) {
        if (!inList) keys[depth] = readKey(tokens);
        break;
      }
      if (!tokens.skip(inList ? CLOSE_LIST : CLOSE_OBJECT)) {
        throw tokens.fault(inList ? '"," or "]"' : '"," or "}"');
      }
      keys.pop();
      open.pop();
      value = inList ? compact(container) : container;
    }
  }
}

function readKey(tokens: JsonTokens): string {
  const key = tokens.string(Cost.newKey);
  if (!tokens.skip(COLON)) throw tokens.fault('":"');
  return key;
}

function plainList({ run, allowance, at }: JsonTokens, count: number): unknown[] {
  allowance.spend(count * Cost.slot, at);
  const list: unknown[] = [];
  for (let i = 0; i < count; i++) list.push(run[i]);
  return list;
}

function typedList(tokens: JsonTokens, count: number): ArrayLike<unknown> {
  if (count < SHORTEST_TYPED) return compact(plainList(tokens, count));
  const { run, allowance, at } = tokens;
  allowance.spend(Cost.typedList, at);
  let whole = 0;
  while (whole < count && Object.is(run[whole] | 0, run[whole])) whole++;
  return whole === count ? new Int32Array(run.subarray(0, count)) : run.slice(0, count);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === "object" &&
    value !== null &&
    !Array.isArray(value) &&
    !ArrayBuffer.isView(value) &&
    !(value instanceof PackedList)
  );
}

/** A list of a parsed document, typed or not. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}
