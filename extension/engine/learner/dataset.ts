// Features and an outcome, as a learner takes them.
import { InputError } from "../errors.js";
import { formatCount } from "../format.js";
import type { Model } from "../models/model.js";
import { type ImportanceOptions, TASKS } from "../questions/options.js";
import { selectRows } from "../questions/rows.js";
import { choose } from "../questions/settings.js";
import { seriesIn } from "../stats/vectors.js";
import { selectColumns } from "../tables/match.js";
import { quote, quoteSome } from "../tables/messages.js";
import { type Classes, Outcome } from "../tables/outcome.js";
import type { Column, Table } from "../tables/table.js";
import { type Columns, lumpRare, namedColumns, otherColumns, readColumns } from "./columns.js";

/** As in native/learner/binned.h. */
const MOST_CATEGORIES = 255;
const MOST_CLASSES = 50;
const FEWEST_ROWS = 30;
const FEWEST_IN_CLASS = 5;
const FEW_VALUES = 10;

export interface Dataset extends Columns {
  readonly rows: readonly number[];
  /** [row]: a number, or a position in `classes`. */
  readonly target: Float64Array;
  readonly classes?: readonly string[];
  /** [output][row]: the number, or an indicator for each class, or for the second of two. */
  readonly outcome: Float64Array;
  readonly warnings: readonly string[];
}

type Wanted = Pick<ImportanceOptions, "task" | "class">;

/** The outcome's classes, or undefined if it is to be read as numbers. With `class`, that one against the rest. */
export function classesOf(
  given: Outcome,
  { task, class: name }: Wanted,
): (Classes & { warnings?: never }) | { labels?: never; warnings: string[] } {
  if (task !== undefined && choose("task", task, TASKS) === "regression") return { warnings: [] };
  const distinct = given.isNumeric ? new Set(given.numbers()) : undefined;
  if (distinct && distinct.size > 2 && task === undefined && name === undefined) {
    const mayBeCodes = distinct.size <= FEW_VALUES && [...distinct].every(Number.isInteger);
    const warning = `${quote(given.column.name)} was read as numbers. If its ${distinct.size} values are classes, use --task classification.`;
    return { warnings: mayBeCodes ? [warning] : [] };
  }
  const classes = given.classes();
  if (given.isNumeric) given.requireVariety(given.numbers());
  else given.requireVariety(classes.codes, classes);
  if (name !== undefined) {
    const chosen = given.findClass(classes, name);
    return {
      labels: ["the rest", classes.labels[chosen]],
      codes: classes.codes.map((code) => Number(code === chosen)),
    };
  }
  if (classes.labels.length <= MOST_CLASSES) return classes;
  // Most likely a word among numbers, which this then names.
  given.numbers();
  throw given.refusal(
    `its ${classes.labels.length} labels are too many for classes. Leave out --task.`,
  );
}

function outcomeOf(given: Outcome, wanted: Wanted) {
  const found = classesOf(given, wanted);
  if (!found.labels) {
    const numbers = given.numbers();
    given.requireVariety(numbers);
    return { target: numbers, outcome: numbers, warnings: found.warnings };
  }
  const { labels, codes } = found;
  const counts = labels.map((_, at) => codes.reduce((sum, code) => sum + Number(code === at), 0));
  if (counts.filter((count) => count >= FEWEST_IN_CLASS).length < 2) {
    throw given.refusal(
      `a learner needs two classes with ${FEWEST_IN_CLASS} rows each, and ${quoteSome(labels)} have ${counts.slice(0, 5).join(", ")}.`,
    );
  }
  const outcome = labels.length === 2 ? codes : new Float64Array(labels.length * codes.length);
  if (labels.length > 2)
    for (const [row, code] of codes.entries()) outcome[code * codes.length + row] = 1;
  return { target: codes, classes: labels, outcome, warnings: [] };
}

/** Copies share their credit, or each have none, which would puzzle without a word. */
function aboutCopies(names: readonly string[], columns: readonly Float64Array[]): string[] {
  const isSame = (one: Float64Array, other: Float64Array) =>
    one.every((cell, row) => Object.is(cell, other[row]));
  const varying = [...columns.keys()].filter((at) =>
    columns[at].some((cell) => !Object.is(cell, columns[at][0])),
  );
  const copies = varying.flatMap((at, place) => {
    const first = varying.slice(0, place).find((other) => isSame(columns[other], columns[at]));
    return first === undefined ? [] : [`${quote(names[at])} repeats ${quote(names[first])}`];
  });
  if (copies.length === 0) return [];
  return [
    `${copies.slice(0, 3).join(", ")}${copies.length > 3 ? ", and more do" : ""}. Each can stand in for the other: count them as one with --group.`,
  ];
}

export const taskOf = (model?: Model) =>
  model?.outputs.every((name) => name.startsWith("class "))
    ? ("classification" as const)
    : undefined;

export function featureColumns(
  model: Model | undefined,
  table: Table,
  outcome: Column,
  { features, target }: ImportanceOptions,
) {
  if (features !== undefined)
    return { columns: namedColumns(table, features, "--features"), warnings: [] };
  return model ? selectColumns(model, table, target) : otherColumns(table, [outcome]);
}

export function datasetOf(
  model: Model | undefined,
  table: Table,
  target: string,
  options: ImportanceOptions,
): Dataset {
  const rows = selectRows(table, options.rows);
  const given = new Outcome(table, target, rows);
  if (rows.length < FEWEST_ROWS) {
    throw new InputError(
      "damaged-table",
      `${table.file}: ${formatCount(rows.length, "row")} cannot teach a learner anything. Give at least ${FEWEST_ROWS}, and better a few thousand.`,
    );
  }
  // A row that is there twice would be learned from and then judged on.
  if (new Set(rows).size < rows.length)
    throw new InputError("bad-option", "--rows names a row twice. Name each once.");
  const { task = taskOf(model) } = options;
  const { warnings, ...outcome } = outcomeOf(given, { ...options, task });
  const chosen = featureColumns(model, table, given.column, options);
  if (chosen.columns.length === 0 || chosen.columns.includes(given.column)) {
    throw new InputError(
      "bad-option",
      `Give one feature or more, without the target ${quote(target)}.`,
    );
  }
  const columns = readColumns(table, chosen.columns, rows);
  const { features } = columns.model;
  const series = seriesIn(columns.matrix.values, rows.length);
  const names = features.map(({ name }) => name);
  const lumped = names.filter(
    (_, at) => features[at].labels && lumpRare(series[at], MOST_CATEGORIES).isLumped,
  );
  return {
    ...columns,
    ...outcome,
    rows,
    warnings: [
      ...new Set([...chosen.warnings, ...columns.matrix.warnings]),
      ...warnings,
      ...(lumped.length > 0
        ? [
            `Beyond the ${MOST_CATEGORIES - 1} most frequent, the categories of ${quoteSome(lumped)} count as one.`,
          ]
        : []),
      ...names
        .filter((_, at) => series[at].every((cell, row) => cell === outcome.target[row]))
        .map(
          (name) =>
            `${quote(name)} repeats the target, so no other feature can add to it. Leave it out with --features.`,
        ),
      ...(options.groups ? [] : aboutCopies(names, series)),
    ],
  };
}
