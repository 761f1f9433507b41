import type { Model } from "../models/model.js";
import { ruleListOf } from "../models/summary.js";
import { withJointsShared } from "../questions/joints.js";
import type { GameOptions } from "../questions/options.js";
import { playersOf } from "../questions/players.js";
import { referencedBy } from "../questions/reference.js";
import { bindInSteps } from "../tables/bind-steps.js";
import { Tally } from "../tables/bind-tally.js";
import { selectColumns } from "../tables/match.js";
import { labelsOfFew } from "../tables/outcome.js";
import type { Table } from "../tables/table.js";
import type { Subject, TableColumn } from "./data.js";
import { gamesOf } from "./game.js";

export function borrowedNames(model: Model, table: Table, target?: string): string[] | undefined {
  if (model.hasFeatureNames || !table.hasHeader || table.sparse) return undefined;
  const names = selectColumns(model, table, target).columns.map(({ name }) => name.trim());
  const areWords = names.every((name) => !/^\d*$/.test(name));
  return areWords && new Set(names).size === names.length ? names : undefined;
}

/** What can be chosen as the outcome, or be adjusted for. */
function tableColumnsOf(model: Model, table: Table, target?: string): TableColumn[] {
  if (table.sparse) return [];
  const used = new Set(selectColumns(model, table, target).columns.map(({ name }) => name));
  return table.columns
    .filter(({ role, fault }) => !role && !fault)
    .map((column) =>
      used.has(column.name)
        ? { name: column.name, isFeature: true }
        : { name: column.name, isFeature: false, labels: labelsOfFew(column) },
    );
}

/** Reads every row as the model would, so that a bad cell is reported once, whatever is sampled. */
export async function subject(model: Model, table: Table, options: GameOptions): Promise<Subject> {
  const tally = new Tally();
  let warnings: readonly string[] = [];
  for await (const matrix of bindInSteps(model, table, { ...options, tally })) {
    warnings = matrix.warnings;
  }
  const referenced =
    model.lacks && !options.background ? await referencedBy(model, table, options) : model;
  return {
    origin: model.origin,
    treeCount: model.lacks === "means" ? 0 : model.forest.treeOutput.length,
    structure: model.scorer?.kind,
    ruleList: ruleListOf(model, options.level),
    features: model.features.map(({ name }) => name),
    columns: borrowedNames(model, table, options.target),
    outputs: model.outputs,
    scale: model.scale,
    predictionScale: model.predictionScale,
    rowCount: table.rowCount,
    games: gamesOf(model),
    tableColumns: tableColumnsOf(model, table, options.target),
    warnings: [
      ...referenced.warnings,
      ...withJointsShared(playersOf(model, undefined)).warnings,
      ...warnings,
      ...tally.warnings(),
    ],
  };
}
