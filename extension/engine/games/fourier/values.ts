// A spectrum's values under marginal removal. Against one background row, a term changes its sign
// with each player in whose bits the two rows differ an odd number of times.

import type { Rule } from "../../kernels/addon.js";
import { sumOf } from "../../stats/vectors.js";
import type { RowRange } from "../../tables/table.js";
import { countOnes, holds, pack, type Terms, wordsFor } from "./bits.js";

export class SpectrumValues {
  /** [word]: the rows that it holds, and their group. Each group has words of its own. */
  private readonly filled: Int32Array;
  private readonly groupOf: number[] = [];
  private readonly packed: Int32Array[];
  /** By how many players differ: what each gets of the term. */
  private readonly shares: number[];

  /** @param ruleFor Is exact for so many players. */
  constructor(
    private readonly terms: Terms,
    private readonly background: { rows: RowRange; groups: Uint8Array; groupCount: number },
    private readonly players: { ofFeature: Int32Array; count: number; outputs: number },
    ruleFor: (players: number) => Rule,
  ) {
    const { rows, groups, groupCount } = background;
    const places = new Int32Array(rows.count);
    for (let group = 0; group < groupCount; group++) {
      const own = [...groups.keys()].filter((row) => groups[row] === group);
      for (const [at, row] of own.entries()) places[row] = 32 * this.groupOf.length + at;
      this.groupOf.push(...Array.from({ length: wordsFor(own.length) }, () => group));
    }
    this.filled = new Int32Array(this.groupOf.length);
    for (const place of places) this.filled[place >> 5] |= 1 << place;
    this.packed = terms.bits.map((bit) => pack(bit, rows, this.filled.length, places));
    const degree = terms.start.reduce(
      (most, first, term) => Math.max(most, (terms.start[term + 1] ?? 0) - first),
      0,
    );
    const { points, weights } = ruleFor(degree);
    this.shares = Array.from(
      { length: degree + 1 },
      (_, differing) =>
        2 * sumOf(points.map((t, at) => weights[at] * (2 * t - 1) ** Math.max(0, differing - 1))),
    );
  }

  /** @param row [feature] @returns [group][output][player], summed over each group's rows. */
  of(row: Float64Array): Float64Array {
    const { filled, groupOf, packed, shares } = this;
    const { bits, start, members, coefficients } = this.terms;
    const { ofFeature, count, outputs } = this.players;
    const sums = new Float64Array(this.background.groupCount * outputs * count);
    const own = Int32Array.from(bits, (bit) => -Number(holds(bit, row[bit.feature])));
    const [met, slotOf, differ, bySize] = Array.from(
      { length: 4 },
      () => new Int32Array(shares.length),
    );
    for (let term = 0; term + 1 < start.length; term++) {
      const first = start[term];
      const degree = start[term + 1] - first;
      let size = 0;
      let sign = 1;
      for (let at = 0; at < degree; at++) {
        const player = ofFeature[bits[members[first + at]].feature];
        let slot = 0;
        while (slot < size && met[slot] !== player) slot++;
        if (slot === size) met[size++] = player;
        slotOf[at] = slot;
        if (own[members[first + at]]) sign = -sign;
      }
      for (let word = 0; word < filled.length; word++) {
        for (let slot = 0; slot <= size; slot++) differ[slot] = bySize[slot] = 0;
        for (let at = 0; at < degree; at++)
          differ[slotOf[at]] ^= packed[members[first + at]][word] ^ own[members[first + at]];
        bySize[0] = filled[word];
        for (let slot = 0; slot < size; slot++) {
          for (let many = slot + 1; many > 0; many--) {
            bySize[many] = (bySize[many] & ~differ[slot]) | (bySize[many - 1] & differ[slot]);
          }
          bySize[0] &= ~differ[slot];
        }
        for (let slot = 0; slot < size; slot++) {
          let share = 0;
          for (let many = 1; many <= size; many++)
            share += shares[many] * countOnes(bySize[many] & differ[slot]);
          for (let output = 0; output < outputs; output++) {
            sums[(groupOf[word] * outputs + output) * count + met[slot]] +=
              sign * share * coefficients[term * outputs + output];
          }
        }
      }
    }
    return sums;
  }
}
