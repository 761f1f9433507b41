// How a table fits a model, judged by its first bytes and its column names.
import { stat } from "node:fs/promises";
import { type FileHead, readFileHead } from "../file-head.js";
import { explainFailure } from "../files.js";
import type { Model } from "../models/model.js";
import { matchColumns } from "../tables/bind.js";
import { looksLikeLibsvm } from "../tables/libsvm/lines.js";
import { readColumnNames } from "../tables/load.js";
import type { TableFit } from "./data.js";

const MOST_UNPACKED_BYTES = 2 ** 22;

/** A workbook's names lie among all of its strings, and a packed binary table is unpacked whole. */
async function isSlowToOpen(path: string, { head, isCompressed }: FileHead): Promise<boolean> {
  const isPackedBinary = isCompressed && /^(PAR1|ARROW1|\xff{4}|\x93NUMPY)/.test(head);
  if (!isPackedBinary && !head.startsWith("PK\x03\x04")) return false;
  const { size } = await stat(path).catch((error) => {
    throw explainFailure(error, path, "table");
  });
  return size > MOST_UNPACKED_BYTES;
}

/** The first rows need not reach the last feature, but those of another table would stop far short. */
function indicesFit(indices: readonly number[], featureCount: number): boolean {
  const reach = indices[indices.length - 1] + Number(indices[0] === 0);
  return reach <= featureCount && 2 * reach > featureCount;
}

/** @returns Undefined for a table that has nothing to do with the model. */
export async function fitOf(model: Model, path: string): Promise<TableFit | undefined> {
  const features = model.features.map(({ name }) => name);
  const start = await readFileHead(path, "table");
  const none = { path, found: 0, missing: features };
  if (await isSlowToOpen(path, start)) return { ...none, columnCount: 0, isUnchecked: true };

  const names = await readColumnNames(path, { model });
  const columnCount = names.length;
  const inOrder = { path, found: features.length, missing: [], columnCount, isByPosition: true };
  if (looksLikeLibsvm(start.head)) {
    return indicesFit(names.slice(1).map(Number), features.length) ? inOrder : undefined;
  }
  const isPlainArray = start.head.startsWith("\x93NUMPY") && names[0] === "0";
  if (isPlainArray && columnCount === features.length) return inOrder;

  const { found, missing } = matchColumns(model, names);
  if (found > 0) {
    const isByPosition = !model.hasFeatureNames && !missing.length && !names.includes(features[0]);
    return { path, found, missing, columnCount, isByPosition };
  }
  // Where names cannot help, one column too many may be the outcome, which the user can say.
  const mayFit = (isPlainArray || !model.hasFeatureNames) && columnCount === features.length + 1;
  return mayFit ? { ...none, columnCount } : undefined;
}
