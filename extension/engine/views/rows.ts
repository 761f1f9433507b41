// A table's rows for a panel: one at once, and all of them a part at a time.
import { InputError } from "../errors.js";
import { applyLink } from "../models/link.js";
import type { Model } from "../models/model.js";
import { checkExplainOptions, explain, explainStudy } from "../questions/explain/explain.js";
import { MeanAbsolute } from "../questions/importance/mean-abs.js";
import type { ExplainOptions } from "../questions/options.js";
import type { ExplanationData } from "../questions/results.js";
import { levelOf } from "../questions/settings.js";
import { openStudy } from "../questions/study-opening.js";
import { affordableRows } from "../questions/study-size.js";
import { bindTable } from "../tables/bind.js";
import { Tally } from "../tables/bind-tally.js";
import type { Table } from "../tables/table.js";
import type { Explained, RowsPart, Sample } from "./data.js";
import { labelledFeatures } from "./labels.js";
import { shuffledRows } from "./sample.js";
import { explainedOf, rankingOf } from "./shown.js";
import { borrowedNames } from "./subject.js";
import { withoutGaps } from "./swarm.js";

/** The panel holds every value and input. A very wide model gets fewer rows instead of all memory. */
const MOST_VALUES = 2 ** 24;
const MOST_VALUES_IN_A_PART = 2 ** 21;
/** The first part is there at once, and each later one multiplies the rows by five. */
const FIRST_PART = { trees: 1000, posterior: 200, called: 12 };
const GROWTH = 4;

function firstPartOf({ scorer }: Model): number {
  if (scorer?.kind === "rules") return scorer.posterior ? FIRST_PART.posterior : FIRST_PART.trees;
  return scorer ? FIRST_PART.called : FIRST_PART.trees;
}

function shown(
  model: Model,
  table: Table,
  result: ExplanationData,
  sample: Sample,
  target?: string,
) {
  const context = {
    inputs: labelledFeatures(model, table, result, target).map(withoutGaps),
    columns: borrowedNames(model, table, target),
    basePrediction: applyLink(model.link, Float64Array.from(result.base), result.base.length),
  };
  return { context, explained: explainedOf(result, context, sample) };
}

/** Text in place of a row's cell. */
export interface Edit {
  readonly feature: number;
  readonly text: string;
}

const ALONE = { count: 1, of: 1, seed: 0 };

export async function explainRow(
  model: Model,
  table: Table,
  row: number,
  options: ExplainOptions,
): Promise<Explained> {
  const result = await explain(model, table, { ...options, rows: [row] });
  return shown(model, table, result, ALONE, options.target).explained;
}

/** The game stays that of the table as it is, so the base does not move with the edits. */
export async function explainEditedRow(
  model: Model,
  table: Table,
  { row, edits }: { row: number; edits: readonly Edit[] },
  options: ExplainOptions,
): Promise<Explained> {
  if (edits.some(({ feature }) => feature >= model.features.length)) {
    throw new InputError("bad-option", "An edit is of a feature that the model lacks.");
  }
  const started = performance.now();
  const [rows, { target }] = [[row], options];
  const texts = new Map(edits.map(({ feature, text }) => [feature, text]));
  const study = await openStudy(model, table, { ...options, rows }, checkExplainOptions(options));
  const tally = new Tally();
  const matrix = bindTable(model, table, { rows, target, edits: texts, tally });
  const result = await explainStudy(model, study.over({ rows, matrix }, started), options);
  const { explained } = shown(model, table, result, ALONE, target);
  // Labels that come from the cells would be those of the row as it was.
  const features = explained.features.map((feature, at) => {
    const [text, code] = [texts.get(at), matrix.values[at]];
    if (text === undefined) return feature;
    return { ...feature, labels: Number(text) === code ? undefined : { [code]: text } };
  });
  return { ...explained, features, warnings: tally.warnings() };
}

/** @param soFar The `summary` of the part that ended at `from`. */
export async function explainPartOfRows(
  model: Model,
  table: Table,
  { from, soFar, rowLimit }: { from: number; soFar?: Float64Array; rowLimit: number },
  options: ExplainOptions,
): Promise<RowsPart & { summary: Float64Array }> {
  if (from > 0 && !soFar) {
    throw new InputError("bad-option", "A later part needs the summary of the one before.");
  }
  const { features, outputs } = model;
  const perRow = features.length * (outputs.length + 1);
  const total = Math.min(
    table.rowCount,
    rowLimit,
    affordableRows(model),
    Math.ceil(MOST_VALUES / perRow),
  );
  const size = Math.min(
    Math.max(firstPartOf(model), GROWTH * from),
    Math.ceil(MOST_VALUES_IN_A_PART / perRow),
  );
  const to = Math.min(total, from + size);
  const { seed = 0 } = options;
  const rows = shuffledRows(table.rowCount, to, seed).slice(from);
  const result = await explain(model, table, { ...options, rows });

  const importance = new MeanAbsolute(features.length, outputs.length, levelOf(options));
  if (soFar) importance.merge(soFar, from);
  importance.add(result);
  const sample = { count: to, of: table.rowCount, seed };
  const { context, explained } = shown(model, table, result, sample, options.target);
  const ranking = rankingOf(importance.result(result), context, sample);
  return { explained, ranking, total, summary: importance.state };
}
