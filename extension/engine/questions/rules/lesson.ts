// What a rule model is to learn: a table's outcome, or another model's predictions for it.
import { basename } from "node:path";
import { InputError } from "../../errors.js";
import { namedColumns, readColumns, requireFinite } from "../../learner/columns.js";
import { type Dataset, datasetOf } from "../../learner/dataset.js";
import { applyLink } from "../../models/link.js";
import type { Feature, Model } from "../../models/model.js";
import { classOutput, findOutput, TARGET_UNITS } from "../../models/outputs.js";
import type { FittedRules } from "../../models/rules/file.js";
import { seriesIn } from "../../stats/vectors.js";
import { bindTable } from "../../tables/bind.js";
import { selectColumns } from "../../tables/match.js";
import { quoteSome } from "../../tables/messages.js";
import type { Table } from "../../tables/table.js";
import { marginsOf, rangeOf } from "../any/margins.js";
import { requireTarget } from "../importance/loss-study.js";
import { machineFor } from "../settings.js";
import type { Sample } from "./row-sets.js";
import type { RuleFigures, RulesOptions } from "./types.js";

export interface Lesson extends Sample, Pick<Dataset, "target" | "classes"> {
  readonly features: readonly Feature[];
}

export interface Learnt {
  readonly set: Pick<FittedRules, "lines" | "rules" | "intercept" | "posterior">;
  readonly figures: RuleFigures;
  /** They stay with the model, and come with whatever is computed from it. */
  readonly doubts: readonly string[];
  readonly warnings: readonly string[];
}

async function predictionsOf(
  model: Model,
  table: Table,
  rows: readonly number[],
  options: RulesOptions,
) {
  const { outputs, origin, link } = model;
  if (outputs.length > 1 && options.class === undefined) {
    throw new InputError(
      "bad-option",
      `${origin.file} has several outputs. Choose one of ${quoteSome(outputs)} with --class.`,
    );
  }
  const output = options.class === undefined ? 0 : findOutput(outputs, options.class);
  const { forestValues, warnings } = bindTable(model, table, { rows, target: options.target });
  const margins = await marginsOf(
    model,
    rangeOf(forestValues, rows.length),
    machineFor(options),
    options,
  );
  const own = seriesIn(applyLink(link, margins, outputs.length), rows.length)[output];
  if (own.every((prediction) => prediction === own[0])) {
    throw new InputError(
      "bad-value",
      `${origin.file} predicts the same for every row of ${table.file}, so there is nothing to learn.`,
    );
  }
  const values = new Float64Array(table.rowCount);
  for (const [at, row] of rows.entries()) values[row] = own[at];
  const doubts = model.warnings.map((text) => `Of ${basename(origin.file)}: ${text}`);
  return { values, output: outputs[output], warnings: [...doubts, ...warnings] };
}

/** A model without names finds its columns again by their order alone. */
function inTablesOrder(table: Table, names: readonly string[]): string[] {
  const chosen = namedColumns(table, names, "--features");
  return table.columns.filter((column) => chosen.includes(column)).map(({ name }) => name);
}

/** @param rows The table's. The lesson has them in this order. */
export async function lessonOf(table: Table, rows: readonly number[], options: RulesOptions) {
  const { model, target } = options;
  const named = options.features && inTablesOrder(table, options.features);
  const taught = model && (await predictionsOf(model, table, rows, options));
  let data: Dataset;
  if (model && taught) {
    const outcome = {
      name: `the predictions of ${model.origin.file}`,
      kind: "number",
      values: taught.values,
    } as const;
    const features = named ?? selectColumns(model, table, target).columns.map(({ name }) => name);
    data = datasetOf(undefined, { ...table, outcome }, outcome.name, {
      rows,
      features,
      task: "regression",
    });
  } else {
    const { task, class: label } = options;
    data = datasetOf(undefined, table, requireTarget({ target, method: "rules" }), {
      rows,
      features: named,
      task,
      class: label,
    });
  }
  // The learner's own categories are numbered anew, and so have lost their labels.
  const columns = data.positions.map((at) => table.columns[at]);
  const { values } = readColumns(table, columns, rows).matrix;
  for (const [at, cells] of seriesIn(values, rows.length).entries())
    requireFinite(table, columns[at], cells, rows);
  const { classes, outcome } = data;
  const lesson: Lesson = {
    features: data.model.features,
    rows: rangeOf(values, rows.length),
    outcome,
    target: data.target,
    classes,
  };
  const outputs = classes
    ? classes.slice(classes.length === 2 ? 1 : 0).map(classOutput)
    : [taught?.output ?? "prediction"];
  return {
    lesson,
    outputs,
    scale: model?.predictionScale ?? (classes ? "probability" : TARGET_UNITS.scale),
    warnings: [
      ...(taught?.warnings ?? []),
      ...data.warnings.map((text) => text.replace(": count them as one with --group", "")),
    ],
  };
}
