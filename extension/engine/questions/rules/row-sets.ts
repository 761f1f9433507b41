// The rows in which a rule holds, as bits.
import { countOnes, wordsFor } from "../../games/fourier/bits.js";
import { type Condition, passes } from "../../models/rules/conditions.js";
import { seriesIn } from "../../stats/vectors.js";
import type { RowRange } from "../../tables/table.js";

/** Remembers each condition's rows, since rules share them. */
export function rowSetsIn({
  values,
  count,
}: RowRange): (conditions: readonly Condition[]) => Int32Array {
  const known = new Map<string, Int32Array>();
  function passing(condition: Condition): Int32Array {
    const key = JSON.stringify(condition);
    let set = known.get(key);
    if (set) return set;
    set = new Int32Array(wordsFor(count));
    for (let row = 0; row < count; row++) {
      if (passes(condition, values[condition.feature * count + row])) set[row >> 5] |= 1 << row;
    }
    known.set(key, set);
    return set;
  }
  return (conditions) =>
    conditions.map(passing).reduce((all, set) => all.map((word, at) => word & set[at]));
}

export function overlapOf(one: Int32Array, other = one): number {
  let count = 0;
  for (let word = 0; word < one.length; word++) count += countOnes(one[word] & other[word]);
  return count;
}

export function eachRow(set: Int32Array, visit: (row: number) => void): void {
  for (let word = 0; word < set.length; word++) {
    for (let bits = set[word]; bits !== 0; bits &= bits - 1)
      visit(32 * word + 31 - Math.clz32(bits & -bits));
  }
}

/** Features and an outcome. */
export interface Sample {
  readonly rows: RowRange;
  /** [output][row] */
  readonly outcome: Float64Array;
}

export function someOf({ rows, outcome }: Sample, chosen: ArrayLike<number>): Sample {
  const { length } = chosen;
  const pick = (all: Float64Array) => {
    const picked = new Float64Array((all.length / rows.count) * length);
    for (const [at, cells] of seriesIn(all, rows.count).entries()) {
      for (let row = 0; row < length; row++) picked[at * length + row] = cells[chosen[row]];
    }
    return picked;
  };
  return {
    rows: { values: pick(rows.values), rowCount: length, first: 0, count: length },
    outcome: pick(outcome),
  };
}
