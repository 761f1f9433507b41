import { setImmediate } from "node:timers/promises";
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import { namedColumns, readColumns } from "../../learner/columns.js";
import { classesOf, taskOf } from "../../learner/dataset.js";
import { adjust } from "../../stats/corrections.js";
import { seriesIn, sumOf } from "../../stats/vectors.js";
import { quote, quoteSome } from "../../tables/messages.js";
import { Outcome } from "../../tables/outcome.js";
import type { Column, Table } from "../../tables/table.js";
import { partOf } from "../../work.js";
import { cautionIfTrainedOn, requireTarget } from "../importance/loss-study.js";
import { CORRECTIONS, type ConfirmOptions, TAIL_METHODS } from "../options.js";
import { type Confirmation, RESULT_FORMAT, type ScoreTest } from "../results.js";
import { selectRows } from "../rows.js";
import { badOption, checkNames, choose, levelOf } from "../settings.js";
import { candidatesOf } from "./candidates.js";
import { MOST_CATEGORIES, scoreTest, type Variable } from "./score-test.js";

const OPTIONS: (keyof ConfirmOptions)[] = [
  ...([
    "target",
    "features",
    "pairs",
    "model",
    "top",
    "covariates",
    "class",
    "task",
    "rows",
  ] as const),
  ...(["method", "correction", "level", "seed", "threads", "signal", "onProgress"] as const),
];
const FEWEST_ROWS = 10;

function outcomeOf(given: Outcome, options: ConfirmOptions) {
  const found = classesOf(given, options);
  const method = choose("method", options.method, ["auto", ...TAIL_METHODS]);
  if (!found.labels) {
    if (method === "double" || method === "single") {
      throw badOption("method", method, "it only for two classes. Numbers take Student's test");
    }
    given.requireVariety(given.numbers());
    return { values: given.numbers(), method: "t" as const, warnings: found.warnings };
  }
  if (found.labels.length > 2) {
    throw given.refusal(
      `a test takes one class against the rest. Give --class one of ${quoteSome(found.labels, 8)}.`,
    );
  }
  const about = { class: found.labels[1], cases: sumOf(found.codes) };
  return {
    values: found.codes,
    method: method === "auto" ? "double" : method,
    about,
    warnings: [],
  };
}

/** Does a finding hold on fresh data? Score tests of features and pairs, corrected for their number. */
export async function confirm(table: Table, options: ConfirmOptions = {}): Promise<Confirmation> {
  const started = performance.now();
  checkNames(options, OPTIONS);
  const { model, signal } = options;
  if (options.top !== undefined && !model)
    throw badOption("top", options.top, "it only with a model that screens");
  const [level, correction] = [
    levelOf(options),
    choose("correction", options.correction, CORRECTIONS),
  ];
  const target = requireTarget({ target: options.target });
  const rows = selectRows(table, options.rows);
  const given = new Outcome(table, target, rows);
  if (rows.length < FEWEST_ROWS) {
    throw new InputError(
      "damaged-table",
      `${table.file}: ${formatCount(rows.length, "row")} can confirm nothing. Give at least ${FEWEST_ROWS}.`,
    );
  }
  if (new Set(rows).size < rows.length)
    throw new InputError("bad-option", "--rows names a row twice. Name each once.");
  const outcome = outcomeOf(given, { ...options, task: options.task ?? taskOf(model) });
  const covariates = namedColumns(table, options.covariates ?? [], "--covariates");
  const early = model ? 0.3 : 0;
  const { sets, warnings } = await candidatesOf(
    table,
    rows,
    [given.column, ...covariates],
    options,
    partOf(options, 0, early),
  );
  const tested = [...new Set(sets.flat())];
  const used = [...new Set([...tested, ...covariates])];
  if (used.includes(given.column)) {
    throw new InputError(
      "bad-option",
      `The target ${quote(target)} cannot also be tested or adjusted for.`,
    );
  }
  if (sets.length === 0)
    throw new InputError(
      "bad-option",
      "Screening found nothing to test. Name columns with --features.",
    );

  const {
    model: { features },
    matrix,
  } = readColumns(table, used, rows);
  const series = seriesIn(matrix.values, rows.length);
  const variableOf = (column: Column): Variable => ({
    feature: features[used.indexOf(column)],
    cells: series[used.indexOf(column)],
  });
  const found: Omit<ScoreTest, "confirmed">[] = [];
  for (const set of sets) {
    await setImmediate();
    signal?.throwIfAborted();
    found.push(
      scoreTest(set.map(variableOf), covariates.map(variableOf), outcome.values, outcome.method),
    );
    options.onProgress?.(early + ((1 - early) * found.length) / sets.length);
  }
  found.sort((a, b) => (a.p ?? 2) - (b.p ?? 2) || Math.abs(b.z ?? 0) - Math.abs(a.z ?? 0));
  const adjusted = adjust(
    found.flatMap(({ p }) => p ?? []),
    correction,
  );
  const tests = found.map((test, at) =>
    at < adjusted.length
      ? { ...test, adjustedP: adjusted[at], confirmed: adjusted[at] <= 1 - level }
      : { ...test, confirmed: false },
  );

  const shortened = tests.filter((test) => test.rowCount < rows.length).length;
  const lumped = covariates.filter(
    (column) => (variableOf(column).feature.labels?.length ?? 0) > MOST_CATEGORIES.adjusted,
  );
  return {
    format: RESULT_FORMAT,
    question: "confirm",
    features: tested.map(({ name }) => name),
    method: { name: outcome.method, exact: false },
    target,
    ...outcome.about,
    covariates: covariates.map(({ name }) => name),
    ...{ correction, level, rowCount: rows.length, tests },
    seconds: (performance.now() - started) / 1000,
    warnings: [
      ...new Set([...warnings, ...matrix.warnings, ...outcome.warnings]),
      ...(model ? cautionIfTrainedOn(model, table) : []),
      ...(shortened > 0
        ? [`${formatCount(shortened, "test")} left out the rows with a missing cell.`]
        : []),
      ...(lumped.length > 0
        ? [
            `The rarer categories of ${quoteSome(lumped.map(({ name }) => name))} were adjusted for as one.`,
          ]
        : []),
    ],
  };
}
