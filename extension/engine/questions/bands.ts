// A band cannot see a kind of row that its sample lacks. docs/algorithms.md has the coverage that
// these limits follow from.
import { formatCount } from "../format.js";
import type { BandKind } from "./results.js";

/** A value can hang on the few background rows that reach a rare leaf, so it needs far more. */
const ENOUGH = { rows: 300, background: 5000 };
const NOUNS = { rows: "row", background: "background row" };

/** A sample of one has no band, so it needs no caution either. */
export function cautionIfFew(count: number, source: BandKind["source"]): string[] {
  if (source !== "rows" && source !== "background") return [];
  if (count < 2 || count >= ENOUGH[source]) return [];
  return [
    `With fewer than ${formatCount(ENOUGH[source], NOUNS[source])} the bands are approximate. ` +
      "They miss rare kinds of row that the sample lacks, so a narrow or empty band may be too sure.",
  ];
}
