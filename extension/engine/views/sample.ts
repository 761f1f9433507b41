import { uniformInt } from "pure-rand/distribution/uniformInt";
import { mersenne } from "pure-rand/generator/mersenne";
import type { Sample } from "./data.js";

/** All rows, or if there are more than `limit`, a uniform sample of them, in ascending order. */
export function sampleRows(rowCount: number, limit: number, seed = 0): [number[], Sample] {
  const count = Math.min(rowCount, limit);
  const random = mersenne(seed);
  // Floyd's algorithm: its time does not grow with the table.
  const chosen = new Set<number>();
  for (let last = rowCount - count; last < rowCount; last++) {
    const row = uniformInt(random, 0, last);
    chosen.add(chosen.has(row) ? last : row);
  }
  return [[...chosen].sort((a, b) => a - b), { count, of: rowCount, seed }];
}

/** The start of a random order of all rows. It is the same start whatever the `limit`. */
export function shuffledRows(rowCount: number, limit: number, seed = 0): number[] {
  const random = mersenne(seed);
  // Fisher and Yates's shuffle, which here remembers only the places that it has changed.
  const moved = new Map<number, number>();
  return Array.from({ length: Math.min(rowCount, limit) }, (_, place) => {
    const other = uniformInt(random, place, rowCount - 1);
    const row = moved.get(other) ?? other;
    moved.set(other, moved.get(place) ?? place);
    return row;
  });
}
