// The columns that the forest reads. The features come first, so that a graph without steps or
// categories needs no derived columns at all.
import { copyOf, type DerivedColumn } from "../derived.js";
import type { Features } from "./features.js";
import type { Column } from "./values.js";

export interface MemberSlot {
  readonly slot: number;
  codeOf(member: number): number;
}

export class Slots {
  readonly columns: DerivedColumn[];
  private readonly numbers = new Map<Column, number>();
  private readonly members = new Map<Column, MemberSlot>();

  constructor(private readonly features: Features) {
    this.columns = features.list.map((_, feature) => copyOf(feature));
  }

  ofNumbers(column: Column): number {
    if (this.features.isPlain(column)) return column.feature;
    let slot = this.numbers.get(column);
    if (slot === undefined) {
      slot = this.columns.push(this.features.derived(column)) - 1;
      this.numbers.set(column, slot);
    }
    return slot;
  }

  /** A forest lists only whole codes, and a graph tests for any number. So each gets a code. */
  ofMembers(column: Column, isSingle: boolean): MemberSlot {
    const known = this.members.get(column);
    if (known) return known;
    const OTHER = 0;
    const codes = new Map<number, number>();
    const numbers = this.features.derived(column);
    const coded: DerivedColumn = {
      sources: numbers.sources,
      fill(out, inputs) {
        numbers.fill(out, inputs);
        for (let row = 0; row < out.length; row++) {
          if (Number.isNaN(out[row])) continue;
          out[row] = codes.get(isSingle ? Math.fround(out[row]) : out[row]) ?? OTHER;
        }
      },
    };
    const codeOf = (member: number) => {
      if (!codes.has(member)) codes.set(member, codes.size + 1);
      return codes.get(member) as number;
    };
    const made = { slot: this.columns.push(coded) - 1, codeOf };
    this.members.set(column, made);
    return made;
  }
}
