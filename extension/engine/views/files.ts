// Which of many files are worth proposing. Only their first bytes are read.
import { dirname, relative, sep } from "node:path";
import { InputError } from "../errors.js";
import { looksLikeModel } from "../models/load.js";
import type { Model } from "../models/model.js";
import type { WorkOptions } from "../work.js";
import type { TableFit } from "./data.js";
import { fitOf } from "./table-fit.js";

/** A file that cannot be read is no candidate. Choosing it anyway shows the reason. */
async function survey<Found>(
  paths: readonly string[],
  { signal }: WorkOptions,
  examine: (path: string) => Promise<Found | undefined>,
): Promise<Found[]> {
  const all: Found[] = [];
  for (const path of paths) {
    signal?.throwIfAborted();
    try {
      const found = await examine(path);
      if (found !== undefined) all.push(found);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return all;
}

/** The files that begin as a model does. Loading one has the last word. */
export function keepModels(paths: readonly string[], work: WorkOptions): Promise<string[]> {
  return survey(paths, work, async (path) => ((await looksLikeModel(path)) ? path : undefined));
}

/** Best first: the fewest missing columns, by name before by position, the nearest, the narrowest. */
export async function rankTables(
  model: Model,
  paths: readonly string[],
  work: WorkOptions,
): Promise<TableFit[]> {
  const fits = await survey(paths, work, (path) => fitOf(model, path));
  const distance = ({ path }: TableFit) =>
    relative(dirname(model.origin.file), path).split(sep).length;
  return fits.sort(
    (a, b) =>
      a.missing.length - b.missing.length ||
      Number(a.isByPosition ?? false) - Number(b.isByPosition ?? false) ||
      distance(a) - distance(b) ||
      a.columnCount - b.columnCount,
  );
}
