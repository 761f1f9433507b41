// Any model's margins for rows that a method makes up.
import { InputError } from "../../errors.js";
import type { Scoring } from "../../games/calls.js";
import { spectrumMargins } from "../../games/fourier/bits.js";
import { runProducts } from "../../kernels/products.js";
import { type Machine, TreeKernels } from "../../kernels/trees.js";
import { columnsOf, deriveColumns } from "../../models/derived.js";
import type { Model } from "../../models/model.js";
import { ruleMargins } from "../../models/rules/rule-set.js";
import type { KernelMachine, Predict } from "../../models/scorer.js";
import { transpose } from "../../stats/transpose.js";
import { addScaled } from "../../stats/vectors.js";
import type { RowRange } from "../../tables/table.js";
import type { WorkOptions } from "../../work.js";
import { playersOf } from "../players.js";

export const rangeOf = (values: Float64Array, rowCount: number): RowRange => ({
  values,
  rowCount,
  first: 0,
  count: rowCount,
});

/** A kernel would take a missing cell for a perfect match, and an infinite one for no number. */
export function requireFinite({ origin }: Model, { values }: RowRange): void {
  if (values.every(Number.isFinite)) return;
  throw new InputError(
    "bad-value",
    `${origin.file} takes only finite numbers, and a row has another. Correct the cell, or leave the row out.`,
  );
}

async function kernelMargins(
  model: Model,
  scorer: KernelMachine,
  rows: RowRange,
  machine: Machine,
  work: WorkOptions,
) {
  requireFinite(model, rows);
  const stored = rangeOf(scorer.stored, scorer.storedCount);
  const margin = new Float64Array(model.outputs.length * rows.count);
  for (const kernel of scorer.kernels) {
    addScaled(margin, 1, (await runProducts({ ...machine, stored, kernel, rows }, work)).margin);
  }
  return margin;
}

/** From the columns that the model reads, as [column][row], to [output][row]. */
export async function marginsOf(
  model: Model,
  rows: RowRange,
  machine: Machine,
  { signal }: WorkOptions,
): Promise<Float64Array> {
  const { scorer, intercept } = model;
  if (!scorer) {
    const kernels = await TreeKernels.of(model, playersOf(model, undefined), machine.threads, {
      signal,
    });
    return (await kernels.run({ ...machine, method: "margin", rows }, { signal })).margin;
  }
  let margin: Float64Array;
  if (scorer.kind === "kernels")
    margin = await kernelMargins(model, scorer, rows, machine, { signal });
  else if (scorer.kind === "rules") margin = ruleMargins(scorer, rows, intercept.length);
  else if (scorer.kind === "spectrum") margin = spectrumMargins(scorer, rows, intercept.length);
  else {
    const byRow = transpose(rows.values, rows.values.length / rows.count);
    margin = transpose(await scorer.predict(byRow, { signal }), rows.count);
  }
  return margin.map((score, at) => score + intercept[Math.floor(at / rows.count)]);
}

/** @param isRaw Rows hold the model's features, and not the columns that it derives from them. */
export function scoringOf(model: Model, machine: Machine, isRaw: boolean): Scoring {
  const { scorer, intercept, derived } = model;
  const width = isRaw ? model.features.length : columnsOf(model).length;
  const outputs = intercept.length;
  if (
    scorer?.kind === "function" &&
    !(isRaw && derived) &&
    intercept.every((shift) => shift === 0)
  ) {
    return { predict: scorer.predict, width, outputs, place: scorer.place };
  }
  const predict: Predict = async (rows, work) => {
    const count = rows.length / width;
    const cells = transpose(rows, count);
    const range = rangeOf(isRaw ? deriveColumns(model, cells) : cells, count);
    return transpose(await marginsOf(model, range, machine, work), outputs);
  };
  return { predict, width, outputs };
}
