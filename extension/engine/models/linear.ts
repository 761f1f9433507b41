import { checkLimit } from "../limits.js";
import { ForestBuilder } from "./builder.js";
import { columnsOf, type DerivedColumn, RejectedCell, withDerivedColumns } from "./derived.js";
import type { Forest } from "./forest.js";
import type { Model } from "./model.js";

/**
 * A linear model as trees of one linear leaf each, so that every question works on it as it is. A
 * missing cell adds nothing. The model that holds this forest lacks "means".
 * @param weightOf Zero leaves the term out.
 */
export function linearForest(
  file: string,
  shape: { readonly featureCount: number; readonly outputCount: number },
  weightOf: (feature: number, output: number) => number,
): Forest {
  const { featureCount, outputCount } = shape;
  checkLimit(file, "nodes", featureCount * outputCount);
  let nodeCapacity = 0;
  for (let cell = 0; cell < featureCount * outputCount; cell++) {
    if (weightOf(cell % featureCount, Math.floor(cell / featureCount)) !== 0) nodeCapacity++;
  }
  const builder = new ForestBuilder(file, { featureCount, outputCount, nodeCapacity });
  const leaf = { left: [-1], right: [-1], feature: [-1], flags: [0], value: [0], cover: [1] };
  const categories = new Map();
  for (let output = 0; output < outputCount; output++) {
    for (let feature = 0; feature < featureCount; feature++) {
      const weight = weightOf(feature, output);
      if (weight === 0) continue;
      const formula = { constant: 0, features: [feature], weights: [weight] };
      builder.add({ ...leaf, output, categories, linear: new Map([[0, formula]]) });
    }
  }
  return builder.finish();
}

interface Term {
  readonly column: DerivedColumn;
  readonly weight: number;
}

/**
 * Adds up the terms that a linear model derives from one feature, so that a feature with thousands
 * of one-hot columns takes the memory of one.
 */
export function withOneTermPerFeature(model: Model): Model {
  const { linear, treeOutput, outputCount } = model.forest;
  const columns = columnsOf(model);
  if (!linear || columns.some(({ sources }) => sources.length > 1)) return model;
  const sums = new Map<number, Term[]>();
  for (const [tree, output] of treeOutput.entries()) {
    const column = columns[linear.feature[tree]];
    const key = column.sources[0] * outputCount + output;
    const terms = sums.get(key) ?? [];
    terms.push({ column, weight: linear.weight[tree] });
    sums.set(key, terms);
  }
  const keys = [...sums.keys()];
  const shape = { featureCount: keys.length, outputCount };
  const forest = linearForest(model.origin.file, shape, (sum, output) =>
    Number(keys[sum] % outputCount === output),
  );
  return withDerivedColumns({ ...model, forest }, [...sums.values()].map(sumOf));
}

/** Works on each distinct cell once, since categories repeat. */
function sumOf(terms: readonly Term[]): DerivedColumn {
  const { sources } = terms[0].column;
  return {
    sources,
    fill(out, inputs) {
      const cells = inputs(sources[0]);
      const distinct = terms.length > 2 ? Float64Array.from(new Set(cells)) : cells;
      const part = new Float64Array(distinct.length);
      const totals = new Float64Array(distinct.length);
      for (const { column, weight } of terms) {
        try {
          column.fill(part, () => distinct);
        } catch (error) {
          if (!(error instanceof RejectedCell)) throw error;
          const cell = distinct[error.row];
          const row = cells.findIndex((other) => other === cell || Object.is(other, cell));
          throw new RejectedCell(row, error.message);
        }
        for (let at = 0; at < part.length; at++) {
          if (!Number.isNaN(part[at])) totals[at] += weight * part[at];
          // Infinities that cancel must not pass for a missing cell.
          if (Number.isNaN(totals[at])) totals[at] = Number.POSITIVE_INFINITY;
        }
      }
      if (distinct === cells) return out.set(totals);
      const byCell = new Map(Array.from(distinct, (cell, at) => [cell, totals[at]]));
      for (let row = 0; row < out.length; row++) out[row] = byCell.get(cells[row]) as number;
    },
  };
}
