import { InputError } from "../errors.js";
import type { LinearLeaves } from "../models/forest.js";
import type { Model } from "../models/model.js";
import { quote } from "../tables/messages.js";

/** Rows as the model reads them, and how a message names one of them. */
export interface NamedRows {
  /** [feature][row] */
  readonly values: Float64Array;
  readonly rowCount: number;
  readonly place: (row: number) => string;
}

/**
 * Per output, a bound on what linear leaves can be worth. Margins do not show it: a mixture of two
 * rows can bring a large cell to a leaf that neither row reaches.
 */
export function linearMagnitudes(
  model: Model,
  linear: LinearLeaves,
  largest: ReadonlyMap<number, number>,
): number[] {
  const { treeStart, treeOutput } = model.forest;
  const magnitudes = model.outputs.map(() => 0);
  treeOutput.forEach((output, tree) => {
    let most = 0;
    for (let node = treeStart[tree]; node < treeStart[tree + 1]; node++) {
      let size = 0;
      for (let at = linear.start[node]; at < linear.start[node + 1]; at++) {
        size += Math.abs(linear.weight[at]) * (largest.get(linear.feature[at]) as number);
      }
      most = Math.max(most, size);
    }
    magnitudes[output] += most;
  });
  return magnitudes;
}

/** For each column that linear leaves read: the size of its largest cell, here or in `others`. */
export function largestCells(
  model: Model,
  linear: LinearLeaves,
  rows: NamedRows,
  others?: ReadonlyMap<number, number>,
): Map<number, number> {
  const largest = new Map<number, number>();
  for (const feature of new Set(linear.feature)) {
    largest.set(feature, Math.max(largestCell(model, feature, rows), others?.get(feature) ?? 0));
  }
  return largest;
}

/** Squares of cells enter the bands, and must stay finite too. */
const LARGEST_REGRESSOR = 1e100;

function largestCell(
  model: Model,
  feature: number,
  { values, rowCount, place }: NamedRows,
): number {
  let largest = 0;
  for (let row = 0; row < rowCount; row++) {
    const cell = values[feature * rowCount + row];
    if (Math.abs(cell) > largest) largest = Math.abs(cell);
    if (largest <= LARGEST_REGRESSOR) continue;
    const { name } = model.features[model.derived?.[feature].sources[0] ?? feature];
    throw new InputError(
      "bad-value",
      `${place(row)}: ${quote(name)} is ${cell}, too large for the ` +
        "model's linear terms to give a finite result. Empty the cell or leave the row out.",
    );
  }
  return largest;
}
