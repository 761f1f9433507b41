// The order of a table of explained rows.
import { formatInput } from "../format.js";
import { valuesOf } from "../questions/values.js";
import type { Explained } from "./data.js";
import { seriesAt } from "./series.js";

export interface Sorting {
  readonly by: "row" | "prediction" | "cell" | "value";
  /** With `cell` and `value`. */
  readonly feature?: string;
  readonly isDescending: boolean;
}

/** Categories sort by their labels, which their codes say nothing of. */
function cellKeys({ features, arrays, rows }: Explained, at: number): Float64Array {
  const cells = seriesAt(arrays.inputs, at, rows.length);
  if (!features[at].labels) return cells;
  const { compare } = new Intl.Collator("en", { numeric: true });
  const codes = [...new Set(cells)]
    .filter((code) => !Number.isNaN(code))
    .sort((a, b) => compare(formatInput(features[at], a), formatInput(features[at], b)));
  const ranks = new Map(codes.map((code, rank) => [code, rank]));
  return cells.map((code) => ranks.get(code) ?? Number.NaN);
}

function keysOf(explained: Explained, { by, feature }: Sorting, output: number): ArrayLike<number> {
  const { features, arrays, rows } = explained;
  if (by === "prediction") return seriesAt(arrays.prediction, output, rows.length);
  const at = features.findIndex(({ name }) => name === feature);
  if (by === "row" || at < 0) return rows;
  return by === "cell" ? cellKeys(explained, at) : valuesOf(explained, at, output);
}

/** The places of the rows. Missing cells come last either way, and ties go by row. */
export function sortedPlaces(explained: Explained, sorting: Sorting, output: number): Int32Array {
  const { rows } = explained;
  const keys = keysOf(explained, sorting, output);
  const sign = sorting.isDescending ? -1 : 1;
  const isMissing = (place: number) => Number(Number.isNaN(keys[place]));
  return Int32Array.from(rows.keys()).sort(
    (a, b) => sign * (keys[a] - keys[b]) || isMissing(a) - isMissing(b) || rows[a] - rows[b],
  );
}
