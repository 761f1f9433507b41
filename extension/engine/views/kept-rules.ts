// Fitted rules as a kept result, with some rows explained so that a rule has rows to select.
import { InputError } from "../errors.js";
import { readModel } from "../models/load.js";
import { explain } from "../questions/explain/explain.js";
import { selectRows } from "../questions/rows.js";
import { rules } from "../questions/rules/rules.js";
import type { RulesOptions } from "../questions/rules/types.js";
import { affordableRows } from "../questions/study-size.js";
import type { Table } from "../tables/table.js";
import { partOf } from "../work.js";
import { type KeptResult, keep } from "./kept.js";
import { shuffledRows } from "./sample.js";

const MOST_ROWS = 2000;
const FITTING_SHARE = 0.9;

export async function keepRules(table: Table, options: RulesOptions): Promise<KeptResult> {
  // The copy has no `toJSON`, which would leave the model's file out.
  const result = { ...(await rules(table, { ...options, ...partOf(options, 0, FITTING_SHARE) })) };
  const model = readModel(result.arrays.file, "Rules");
  const { target, level, threads, seed = 0 } = options;
  const chosen = selectRows(table, options.rows);
  const count = Math.min(chosen.length, MOST_ROWS, affordableRows(model));
  const rows = shuffledRows(chosen.length, count, seed).map((place) => chosen[place]);
  const context = { ...keep(result, undefined, table).context, origin: model.origin };
  try {
    const work = partOf(options, FITTING_SHARE, 1);
    const explained = await explain(model, table, { rows, target, level, threads, ...work });
    const kept = keep(explained, model, table, target);
    const sample = { kept, of: chosen.length, seed };
    return { result, context: { ...context, predictionScale: model.predictionScale, sample } };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const warnings = [...result.warnings, `The rules cannot explain this table. ${error.message}`];
    return { result: { ...result, warnings }, context };
  }
}
