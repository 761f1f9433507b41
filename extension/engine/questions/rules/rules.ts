import { basename } from "node:path";
import { InputError } from "../../errors.js";
import { flagOf, formatCount, isDistinct } from "../../format.js";
import type { Model } from "../../models/model.js";
import { spellName } from "../../models/rules/conditions.js";
import { type FittedRules, ruleModel, rulesFile } from "../../models/rules/file.js";
import {
  RULE_METHODS,
  type RuleMethod,
  type RuleSet,
  ruleMargins,
} from "../../models/rules/rule-set.js";
import { randomFrom } from "../../stats/random.js";
import { meanOf, seriesIn, squaredGaps, varianceOf } from "../../stats/vectors.js";
import { spellsMissing } from "../../tables/cells.js";
import { quoteSome } from "../../tables/messages.js";
import type { Table } from "../../tables/table.js";
import { partOf, type WorkOptions } from "../../work.js";
import { rulesSolver } from "../any/rules.js";
import { RESULT_FORMAT } from "../results.js";
import { selectRows } from "../rows.js";
import {
  badOption,
  checkNames,
  choose,
  levelOf,
  machineFor,
  seedOf,
  wholeNumber,
} from "../settings.js";
import { type Lesson, lessonOf } from "./lesson.js";
import { listRules } from "./list.js";
import { type Sample, someOf } from "./row-sets.js";
import { ruleshap } from "./ruleshap.js";
import { sirus } from "./sirus.js";
import type { Rules, RulesOptions } from "./types.js";

const OPTIONS: (keyof RulesOptions)[] = [
  ...(["method", "model", "target", "class", "task", "features", "rows", "sample", "top"] as const),
  ...(["trees", "draws", "level", "seed", "threads", "signal", "onProgress"] as const),
];
const RULESHAP_ROWS = 5000;
const SUMMARISED_ROWS = 1000;
const HELD_OUT = 0.2;
const MOST_RULES = 100;

function checkRulesOptions(options: RulesOptions): RuleMethod {
  checkNames(options, OPTIONS);
  const named = choose("method", options.method, ["auto", ...RULE_METHODS]);
  const method = named === "auto" ? "sirus" : named;
  const { top, trees, draws, sample, model, task } = options;
  if (top !== undefined) wholeNumber("top", top, 1, method === "sirus" ? MOST_RULES : undefined);
  if (trees !== undefined) wholeNumber("trees", trees, 1, 100_000);
  if (draws !== undefined) wholeNumber("draws", draws, 20, 10_000_000);
  if (sample !== undefined) wholeNumber("sample", sample, 30);
  const unheeded = (["draws", "level"] as const).find((name) => options[name] !== undefined);
  if (method === "sirus" && unheeded) {
    throw new InputError(
      "bad-option",
      `${flagOf(unheeded)} does not apply to "sirus". Leave it out, or use --method ruleshap.`,
    );
  }
  if (model !== undefined && !model?.forest)
    throw badOption("model", model, "a model from loadModel");
  if (model && task !== undefined)
    throw badOption("task", task, "none with a model, whose predictions are numbers");
  if (task === "regression" && options.class !== undefined)
    throw badOption("class", options.class, "none with --task regression");
  levelOf(options);
  return method;
}

/** A model rejects missing cells where it has seen none, so a sample has one wherever the rows do. */
function sampleOf({ columns }: Table, shuffled: readonly number[], size: number): number[] {
  const firstGaps = columns.flatMap((column) => {
    if (column.kind === "number")
      return shuffled.find((row) => Number.isNaN(column.values[row])) ?? [];
    const isGap = column.labels.map((label) => !column.isLiteral && spellsMissing(label));
    return shuffled.find((row) => isGap[column.codes[row]] ?? true) ?? [];
  });
  return [...new Set([...shuffled.slice(0, size), ...firstGaps])].sort((a, b) => a - b);
}

function fidelityOn({ rows, outcome }: Sample, fitted: FittedRules): Rules["fidelity"] {
  const copied = ruleMargins(fitted, rows, 1).map((sum) => sum + fitted.intercept[0]);
  const error = squaredGaps(copied, outcome, 0) / (rows.count - 1);
  const sides = copied.map((chance, row) => Number(chance > 0.5 === outcome[row] > 0.5));
  return {
    rowCount: rows.count,
    r2: 1 - error / (varianceOf(outcome) || error || 1),
    ...(fitted.scale === "probability" && { agreement: meanOf(sides) }),
  };
}

async function effectsOf(
  model: Model,
  lesson: Lesson,
  table: Table,
  options: RulesOptions,
  work: WorkOptions,
) {
  const count = Math.min(lesson.rows.count, SUMMARISED_ROWS);
  const chosen = Array.from({ length: count }, (_, at) =>
    Math.floor((at * lesson.rows.count) / count),
  );
  const { values: cells } = someOf(lesson, chosen).rows;
  const index = { name: "shapley", order: 1 } as const;
  const task = {
    model,
    table,
    options: { level: options.level },
    machine: machineFor(options),
    index,
    wish: {},
  };
  const matrix = { values: cells, forestValues: cells, rowCount: count, warnings: [] };
  const [{ values, halfWidth = values }] = (
    await rulesSolver(task, model.scorer as RuleSet).solve({ rows: chosen, matrix }, work)
  ).bySize;
  return seriesIn(values.map(Math.abs), count).map((sizes, at) => ({
    value: meanOf(sizes),
    distinct: meanOf(
      sizes.map((size, row) => Number(isDistinct(size, halfWidth[at * count + row]))),
    ),
  }));
}

/** Is there a small readable model? Fits rules to the outcome, or to another model's predictions. */
export async function rules(table: Table, options: RulesOptions = {}): Promise<Rules> {
  const started = performance.now();
  const name = checkRulesOptions(options);
  const [seed, { threads }] = [seedOf(options), machineFor(options)];
  const random = randomFrom(seed, 21);
  const all = selectRows(table, options.rows);
  const most = options.sample ?? (name === "ruleshap" ? RULESHAP_ROWS : all.length);
  const chosen = all.length > most ? sampleOf(table, random.shuffle([...all]), most) : all;
  const { lesson: whole, outputs, scale, warnings } = await lessonOf(table, chosen, options);
  if (name === "ruleshap" && outputs.length > 1) {
    throw new InputError(
      "bad-option",
      `RuleSHAP tells one class from the rest. Choose one of ${quoteSome(whole.classes ?? [])} with --class.`,
    );
  }
  const order = options.model && random.shuffle([...chosen.keys()]);
  const heldOut = Math.ceil(HELD_OUT * chosen.length);
  const seen = order && someOf(whole, order.slice(heldOut));
  const lesson = seen ? { ...whole, ...seen, target: seen.outcome } : whole;

  const run = { seed, threads, ...partOf(options, 0, 0.9) };
  const learnt = await { sirus, ruleshap }[name](lesson, options, run);
  const fitted: FittedRules = {
    method: name,
    target: options.model
      ? `the predictions of ${basename(options.model.origin.file)}`
      : spellName(options.target as string),
    rowCount: lesson.rows.count,
    features: lesson.features.map((feature) => ({ name: feature.name, labels: feature.labels })),
    hasFeatureNames: table.hasHeader,
    incomplete: seriesIn(whole.rows.values, chosen.length).flatMap((cells, at) =>
      cells.some(Number.isNaN) ? [at] : [],
    ),
    outputs,
    scale: name === "ruleshap" && lesson.classes ? "log-odds" : scale,
    isLogistic: name === "ruleshap" && lesson.classes !== undefined,
    warnings: learnt.doubts,
    ...learnt.set,
  };
  const model = ruleModel(fitted, "The rule model");
  const effects =
    fitted.posterior && (await effectsOf(model, lesson, table, options, partOf(options, 0.9, 1)));
  const sampled = `${formatCount(most, "random row")} of ${all.length.toLocaleString("en-US")} were learnt from, for time. Raise --sample to use more.`;
  options.onProgress?.(1);
  return withoutFileInJson({
    format: RESULT_FORMAT,
    question: "rules",
    features: lesson.features.map((feature) => feature.name),
    method: { name, exact: false, threads },
    outputs,
    scale: fitted.scale,
    ...listRules(model, model.scorer as RuleSet, options),
    ...learnt.figures,
    ...(effects && { effects }),
    ...(order && { fidelity: fidelityOn(someOf(whole, order.slice(0, heldOut)), fitted) }),
    seconds: (performance.now() - started) / 1000,
    warnings: [
      ...warnings,
      ...(chosen !== all && options.sample === undefined ? [sampled] : []),
      ...learnt.warnings,
      ...learnt.doubts,
    ],
    arrays: { file: rulesFile(fitted) },
  });
}

function withoutFileInJson(result: Rules): Rules {
  const { arrays: _, ...fields } = result;
  return Object.defineProperty(result, "toJSON", { value: () => fields });
}
