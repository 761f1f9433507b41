import { InputError } from "../errors.js";
import type { Model } from "../models/model.js";
import type { WorkOptions } from "../work.js";
import { machineFor } from "./settings.js";
import { openGame } from "./tree-game.js";

const NO_TABLE = { file: "", hasHeader: false, rowCount: 0, columns: [] };

/** Per output: the base value of the path-dependent game, which no table bears on. */
export async function storedBase(model: Model, work: WorkOptions): Promise<readonly number[]> {
  if (model.lacks || model.scorer) {
    throw new InputError(
      "bad-option",
      `${model.origin.file} does not store which values are usual, so its base value depends on a table.`,
    );
  }
  return (await openGame(model, NO_TABLE, machineFor({}), work)).base;
}
