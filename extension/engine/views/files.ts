// Which of many files are worth proposing. Only their first bytes are read.
import { dirname, relative, sep } from "node:path";
import { InputError } from "../errors.js";
import { looksLikeModel } from "../models/load.js";
import type { Model } from "../models/model.js";
import { matchColumns } from "../tables/bind.js";
import { readColumnNames } from "../tables/load.js";
import type { WorkOptions } from "../work.js";
import type { TableFit } from "./data.js";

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

/** Best first: the fewest missing columns, then the nearest to the model, then the narrowest. */
export async function rankTables(
  model: Model,
  paths: readonly string[],
  work: WorkOptions,
): Promise<TableFit[]> {
  const fits = await survey(paths, work, async (path) => {
    const names = await readColumnNames(path);
    const { missing } = matchColumns(model, names);
    const found = model.features.length - missing.length;
    // One column more than a model without names needs may be the outcome, which the user can say.
    const mayFit = !model.hasFeatureNames && names.length === model.features.length + 1;
    return found > 0 || mayFit ? { path, found, missing, columnCount: names.length } : undefined;
  });
  const distance = ({ path }: TableFit) =>
    relative(dirname(model.origin.file), path).split(sep).length;
  return fits.sort(
    (a, b) =>
      a.missing.length - b.missing.length ||
      distance(a) - distance(b) ||
      a.columnCount - b.columnCount,
  );
}
