import { checkLimit } from "../../limits.js";
import { Malformed, PyDict, PyInstance, type PyValue } from "./values.js";

/** A pickle's working memory: its stack, the marks on it, and the memo. */
export class Stack {
  private readonly values: PyValue[] = [];
  private readonly marks: number[] = [];
  private readonly memo: PyValue[] = [];

  constructor(private readonly file: string) {}

  push(value: PyValue): void {
    this.values.push(value);
  }

  top(): PyValue {
    this.need(1);
    return this.values[this.values.length - 1];
  }

  pop(): PyValue {
    this.need(1);
    return this.values.pop() as PyValue;
  }

  popSome(count: number): PyValue[] {
    this.need(count);
    return this.values.splice(this.values.length - count);
  }

  /** With nothing above it, the mark itself is dropped. */
  discard(): void {
    if (this.marks.at(-1) === this.values.length) this.marks.pop();
    else this.pop();
  }

  mark(): void {
    checkLimit(this.file, "levels of nesting", this.marks.push(this.values.length));
  }

  popToMark(): PyValue[] {
    const mark = this.marks.pop();
    if (mark === undefined) throw new Malformed("a sequence ends that never began");
    return this.values.splice(mark);
  }

  remember(key = this.memo.length): void {
    // Picklers count up from 0, or in Python 2 from 1.
    if (!(key >= 0 && key <= this.memo.length + 1)) {
      throw new Malformed(`an object is numbered ${key} out of turn`);
    }
    this.memo[key] = this.top();
  }

  recall(key: number): PyValue {
    const value = this.memo[key];
    if (value === undefined) throw new Malformed(`object ${key} is used before it is made`);
    return value;
  }

  /** @returns The list's new length. */
  append(items: PyValue[]): number {
    let list = this.top();
    if (list instanceof PyInstance) list = list.items ??= [];
    if (!Array.isArray(list)) throw new Malformed("items are added to something that is no list");
    for (const item of items) list.push(item);
    return list.length;
  }

  setItems(flat: PyValue[]): void {
    let dict = this.top();
    if (dict instanceof PyInstance) dict = dict.entries ??= new PyDict();
    if (!(dict instanceof PyDict)) throw new Malformed("keys are set in something that is no dict");
    if (flat.length % 2 !== 0) throw new Malformed("a key lacks its value");
    dict.add(flat);
  }

  private need(count: number): void {
    const floor = this.marks.length > 0 ? this.marks[this.marks.length - 1] : 0;
    if (this.values.length - floor < count) throw new Malformed("an instruction lacks its operand");
  }
}
