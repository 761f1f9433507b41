// How a table fits a model, judged by its first bytes and its column names.
import { stat } from "node:fs/promises";
import { InputError } from "../errors.js";
import { type FileHead, readFileHead } from "../file-head.js";
import { explainFailure } from "../files.js";
import type { Model } from "../models/model.js";
import { matchColumns } from "../tables/bind.js";
import { looksLikeLibsvm } from "../tables/libsvm/lines.js";
import { readColumnNames } from "../tables/load.js";
import type { TableFit } from "./data.js";

const MOST_UNPACKED_BYTES = 2 ** 22;
const BINARY = /^(PAR1|ARROW1|\xff{4}|\x93NUMPY)/;

/** A workbook's names lie among all of its strings, and a packed binary table is unpacked whole. */
async function isSlowToOpen(path: string, { head, isCompressed }: FileHead): Promise<boolean> {
  const isPackedBinary = isCompressed && BINARY.test(head);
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

/** What can be known of a table before there is a model. */
export interface Outline {
  readonly path: string;
  readonly form: "unchecked" | "libsvm" | "array" | "named";
  /** Absent where the model has a say: in the sheet, the line that is the header, or the separator. */
  readonly names?: readonly string[];
}

export async function outlineOf(path: string): Promise<Outline> {
  const start = await readFileHead(path, "table");
  const { head } = start;
  if (await isSlowToOpen(path, start)) return { path, form: "unchecked", names: [] };
  if (head.startsWith("PK\x03\x04")) return { path, form: "named" };
  if (looksLikeLibsvm(head)) return { path, form: "libsvm", names: await readColumnNames(path) };
  if (BINARY.test(head)) {
    const names = await readColumnNames(path);
    const isPlainArray = head.startsWith("\x93NUMPY") && names[0] === "0";
    return { path, form: isPlainArray ? "array" : "named", names };
  }
  const names = await readColumnNames(path).catch(ignoreBadInput);
  const firstLine = Buffer.from(head.split(/[\r\n]/, 1)[0], "latin1").toString();
  const isSettled = names && names.length > 1 && names.every((name) => firstLine.includes(name));
  return { path, form: "named", names: isSettled && /[,;|\t]/.test(firstLine) ? names : undefined };
}

/** A file that cannot be read is no candidate. Choosing it anyway shows the reason. */
export function ignoreBadInput(error: unknown): undefined {
  if (error instanceof InputError) return undefined;
  throw error;
}

/** @returns Undefined for a table that has nothing to do with the model. */
export async function fitOf(model: Model, outline: Outline): Promise<TableFit | undefined> {
  const { path, form } = outline;
  const features = model.features.map(({ name }) => name);
  const none = { path, found: 0, missing: features };
  if (form === "unchecked") return { ...none, columnCount: 0, isUnchecked: true };

  const names = outline.names ?? (await readColumnNames(path, { model }));
  const columnCount = names.length;
  const inOrder = { path, found: features.length, missing: [], columnCount, isByPosition: true };
  if (form === "libsvm") {
    return indicesFit(names.slice(1).map(Number), features.length) ? inOrder : undefined;
  }
  const isPlainArray = form === "array";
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
