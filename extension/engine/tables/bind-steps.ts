import { setImmediate } from "node:timers/promises";
import type { Model } from "../models/model.js";
import type { WorkOptions } from "../work.js";
import { type BindOptions, bindTable } from "./bind.js";
import type { Matrix, Table } from "./table.js";

const CELLS_PER_STEP = 2 ** 20;
const FEWEST_ROWS = 64;

/** Every row, a few at a time, since a model may derive hundreds of columns from each. */
export async function* bindInSteps(
  model: Model,
  table: Table,
  { target, survey, tally, signal }: Omit<BindOptions, "rows"> & WorkOptions,
): AsyncGenerator<Matrix> {
  const { featureCount, treeOutput } = model.forest;
  // Whoever takes a step may walk every tree with it before a cancellation can arrive.
  const widest = Math.max(featureCount, treeOutput.length);
  const size = Math.max(FEWEST_ROWS, Math.floor(CELLS_PER_STEP / widest));
  for (let first = 0; first < table.rowCount; first += size) {
    const length = Math.min(size, table.rowCount - first);
    const rows = Array.from({ length }, (_, row) => first + row);
    yield bindTable(model, table, { rows, target, survey, tally });
    await setImmediate();
    signal?.throwIfAborted();
  }
}
