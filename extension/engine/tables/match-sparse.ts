// What a LIBSVM file leaves to the model: where its indices start and what an absent entry is.
import { InputError } from "../errors.js";
import { formatCount } from "../format.js";
import type { Model } from "../models/model.js";
import { checkTableLimit } from "./limits.js";
import type { Column, SparseEntries, Table } from "./table.js";

export function selectSparse(
  model: Model,
  { file, rowCount }: Table,
  sparse: SparseEntries,
): { columns: Column[]; warnings: string[] } {
  const warnings: string[] = [];
  const count = model.features.length;
  if (sparse.columnCount !== undefined && sparse.columnCount !== count) {
    throw new InputError(
      "missing-column",
      `${file} has ${formatCount(sparse.columnCount, "column")}, but the model needs ${count}. ` +
        "Give exactly the columns of training, in their order.",
    );
  }
  const first = sparse.firstIndex ?? inferFirstIndex(model, file, sparse, warnings);
  const stray = sparse.lowestIndex < first ? sparse.lowestIndex : sparse.highestIndex;
  if (stray < first || stray >= first + count) {
    throw new InputError(
      "missing-column",
      `${file} has the index ${stray}, but the model's ${formatCount(count, "feature")} are numbered ` +
        `${first} to ${first + count - 1}. Give the columns of training, in their order.`,
    );
  }

  const absent = sparse.absent ?? model.absentEntries ?? "zero";
  // Zeros are left out of such a file, but XGBoost tells a zero from no entry.
  if (!sparse.absent && absent === "missing" && sparse.fewestEntries < count) {
    warnings.push(
      `${file}: entries that a row leaves out are read as missing, as ${model.origin.library} reads ` +
        "sparse data. If the model was trained on a dense table with zeros, pass --absent zero.",
    );
  }
  checkTableLimit(file, "cells held at once", rowCount * Math.min(count, sparse.indexCount));
  const value = absent === "missing" ? Number.NaN : 0;
  return { columns: model.features.map((_, f) => sparse.column(first + f, value)), warnings };
}

function inferFirstIndex(
  model: Model,
  file: string,
  { lowestIndex, highestIndex }: SparseEntries,
  warnings: string[],
): 0 | 1 {
  const count = model.features.length;
  if (lowestIndex === 0) return 0;
  if (highestIndex > count) return 1;
  const assume = (first: 0 | 1, reason: string) => {
    warnings.push(
      `${file}: indices were taken to start at ${first}, since ${reason}. If they start at ` +
        `${1 - first}, pass --first-index ${1 - first}.`,
    );
    return first;
  };
  if (highestIndex === count)
    return assume(1, `they reach ${count}, the model's count of features`);
  // XGBoost and LightGBM keep an empty column 0 when they train on a file that starts at 1.
  if (highestIndex === count - 1 && !mayUseFirstFeature(model)) {
    return assume(0, "they reach the model's last feature and it never uses its first");
  }
  throw new InputError(
    "missing-column",
    `${file} has indices from ${lowestIndex} to ${highestIndex}, which fit the model's ` +
      `${formatCount(count, "feature")} whether they start at 0 or at 1. Pass --first-index 0, as ` +
      "XGBoost, LightGBM and scikit-learn write them, or --first-index 1, as LIBSVM does.",
  );
}

function mayUseFirstFeature({ derived, forest: { left, feature, linear } }: Model): boolean {
  const isSplitOn = feature.some((split, node) => split === 0 && left[node] >= 0);
  return derived !== undefined || isSplitOn || (linear?.feature.includes(0) ?? false);
}
