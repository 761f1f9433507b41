// Real models of simulated rows.
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadModel, type Model, type Table } from "../../extension/engine/index.js";
import { datasetOf } from "../../extension/engine/learner/dataset.js";
import { type ForestSettings, RandomForest } from "../../extension/engine/learner/learner.js";
import { runPython } from "../support/python.js";
import type { Columns } from "./simulations.js";

export async function inScratch<Found>(work: (folder: string) => Promise<Found>): Promise<Found> {
  const folder = await mkdtemp(join(tmpdir(), "shaplens-study-"));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** @param settings XGBoost's own with `rounds`, or the `units` of a scikit-learn network. */
export function train(columns: Columns, settings: object): Promise<Model> {
  return inScratch(async (folder) => {
    const [request, model] = ["request.json", "model.json"].map((name) => join(folder, name));
    await writeFile(request, JSON.stringify({ columns, settings }));
    await runPython("test/study/train.py", request, model);
    return loadModel(model);
  });
}

/** The built-in learner's forest, as a model like any other. */
export async function growForest(
  table: Table,
  settings: ForestSettings,
  seed: number,
  threads = 1,
) {
  const data = datasetOf(undefined, table, "y", {});
  const grown = await RandomForest.grow(data, settings, { seed, threads });
  return { ...data.model, forest: await grown.trees() } satisfies Model;
}
