// The npm library. The engine never imports "vscode" or touches the DOM, so the editor, the command
// line and library users all get the same numbers.
export { InputError, type InputErrorCode } from "./errors.js";
export type { ReadOptions } from "./models/format.js";
export { type FunctionModelOptions, modelFromFunction } from "./models/function.js";
export { type LoadModelOptions, loadModel, readModel } from "./models/load.js";
export type { Feature, Model, ModelOrigin } from "./models/model.js";
export { inspect, type ModelSummary } from "./models/summary.js";
export { confirm } from "./questions/confirm/confirm.js";
export { drift } from "./questions/drift/drift.js";
export { explainBatches } from "./questions/explain/batches.js";
export { explain } from "./questions/explain/explain.js";
export { importanceOfBatches } from "./questions/importance/batches.js";
export { importanceOf } from "./questions/importance/importance.js";
export { importance } from "./questions/importance/methods.js";
export { interactions } from "./questions/interactions/interactions.js";
export type { Explanation, Interactions, Term } from "./questions/nested.js";
export type * from "./questions/options.js";
export type {
  Band,
  BandKind,
  Confirmation,
  Distribution,
  Drift,
  Group,
  Importance,
  Method,
  Robustness,
  RowLosses,
  ScoreTest,
  VerifiedRanks,
} from "./questions/results.js";
export { rules } from "./questions/rules/rules.js";
export type { ListedRule, Rules, RulesOptions } from "./questions/rules/types.js";
export { instructionSets } from "./questions/settings.js";
export { valuesOf } from "./questions/values.js";
export { tableFromColumns } from "./tables/from-columns.js";
export { type LoadTableOptions, loadTable } from "./tables/load.js";
export { openTable, type TableStream } from "./tables/stream.js";
export type { Table } from "./tables/table.js";
export type { WorkOptions } from "./work.js";
