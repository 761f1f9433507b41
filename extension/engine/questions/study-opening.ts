// Gives a question the study that suits its model and its options.
import type { Model } from "../models/model.js";
import { bindTable } from "../tables/bind.js";
import type { Table } from "../tables/table.js";
import { SolverStudy } from "./any/solver-study.js";
import { type GameOptions, TREE_METHODS } from "./options.js";
import { type ReferencedModel, referencedBy } from "./reference.js";
import { selectRows } from "./rows.js";
import { type BoundRows, type Settings, type Study, settingsOf, type Wish } from "./study.js";
import { TreeStudy } from "./tree-study.js";

export function playsOnTrees(
  { scorer }: Model,
  { removal }: GameOptions,
  { method = "auto" }: Wish = {},
): boolean {
  const isForTrees = method === "auto" || TREE_METHODS.some((name) => name === method);
  return !scorer && removal !== "conditional" && isForTrees;
}

/** Whether the table must supply the covers or the means that the model's file lacks. */
export function needsReference(model: Model, options: GameOptions, wish?: Wish): boolean {
  const { background, removal } = options;
  const isLinearMean = model.lacks === "means" && removal === "marginal";
  const isUnreferenced = background === undefined && (removal === undefined || isLinearMean);
  return model.lacks !== undefined && isUnreferenced && playsOnTrees(model, options, wish);
}

/** Whether rows of the explained table, beyond those that are explained, bear on the values. */
export function drawsOnTable(model: Model, options: GameOptions, wish: Wish): boolean {
  if (wish.method === "fourier") return true;
  const isRuled =
    model.scorer?.kind === "rules" &&
    (wish.method ?? "auto") === "auto" &&
    options.removal === undefined;
  if (isRuled || options.background !== undefined || needsReference(model, options, wish))
    return false;
  return options.removal !== undefined || !playsOnTrees(model, options, wish);
}

export async function openStudy(
  stored: Model,
  table: Table,
  options: GameOptions,
  wish: Wish = {},
): Promise<Study> {
  const started = performance.now();
  const { machine, index } = settingsOf(options, wish);
  const rows = selectRows(table, options.rows);
  const model = needsReference(stored, options, wish)
    ? await referencedBy(stored, table, options)
    : stored;
  const chosen = options.rows === undefined ? undefined : rows;
  const matrix = bindTable(model, table, { rows: chosen, target: options.target });
  const settings = { machine, index, wish, whole: table };
  return beginStudy(model, table, { rows, matrix }, options, settings, started);
}

/** @param table Any part of the table, for the names of its columns. */
export function beginStudy(
  model: ReferencedModel,
  table: Table,
  bound: BoundRows,
  options: GameOptions,
  settings: Settings,
  started: number,
): Promise<Study> {
  const kind = playsOnTrees(model, options, settings.wish) ? TreeStudy : SolverStudy;
  return kind.begin(model, table, bound, options, settings, started);
}
