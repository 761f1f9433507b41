import { InputError } from "../errors.js";
import { formatCount } from "../format.js";
import { RejectedCell } from "../models/derived.js";
import type { Feature, LabelList, Model } from "../models/model.js";
import { LabelChoice, type Survey, wantsWords } from "./bind-survey.js";
import { type Oddities, Tally } from "./bind-tally.js";
import { type DecimalMark, encodeText, parseCell } from "./cells.js";
import {
  cellsAmong,
  type Decoding,
  decodeAsLabels,
  decodeAsNumbers,
  decodeByCodes,
  hasKnownLabel,
  takesCodes,
  textAt,
  unknownRows,
  writeDecoded,
} from "./decode.js";
import { selectColumns } from "./match.js";
import { badCell, nameColumn, quote, quoteSome } from "./messages.js";
import { nearestName } from "./near-names.js";
import { parseGrouped } from "./notation.js";
import type { Column, Matrix, Table } from "./table.js";

export { matchColumns } from "./match.js";

export interface BindOptions {
  /** Row numbers within the table. Default: all. */
  rows?: readonly number[];
  /** A column that is never matched by position. */
  target?: string;
  /** For a batch of a longer table. */
  survey?: Survey;
  /** Takes the warnings that count cells, which the matrix then leaves out. */
  tally?: Tally;
  /** With a single row: text to read in place of its cell, by the feature's position. */
  edits?: ReadonlyMap<number, string>;
}

/** One feature and its column. */
interface Source {
  readonly model: Model;
  readonly table: Table;
  readonly feature: Feature;
  readonly column: Column;
  /** The feature's, in the model. */
  readonly position: number;
  readonly survey: Survey | undefined;
}

/** How a source's cells become numbers, whichever rows are asked for. */
type Reading = Source &
  (
    | { readonly kind: "numbers"; readonly numbers: Float64Array }
    | { readonly kind: "spelled numbers"; readonly decoding: Decoding }
    | { readonly kind: "labels"; readonly decoding: Decoding; readonly list: LabelList }
  );

interface Plan {
  readonly target: string | undefined;
  readonly survey: Survey | undefined;
  readonly columns: readonly Column[];
  /** Filled as features are bound, so that the first column at fault is the one reported. */
  readonly readings: Reading[];
  readonly warnings: readonly string[];
}

/** The rows that are asked for, and where one feature's numbers go. */
interface Destination {
  readonly rows: readonly number[] | undefined;
  readonly out: Float64Array;
  readonly tally: Tally;
}

/** Matching names and labels would take longer than explaining the one row of a hover. */
const plans = new WeakMap<Model, WeakMap<Table, Plan>>();

/** Turns a table's rows into the numbers that the training library would have made of them. */
export function bindTable(model: Model, table: Table, options: BindOptions = {}): Matrix {
  const { rows, survey, tally = new Tally() } = options;
  const plan = planFor(model, table, options);
  const rowCount = rows?.length ?? table.rowCount;
  const values = allocate(table, rowCount, model.features.length);
  plan.columns.forEach((column, f) => {
    plan.readings[f] ??= read({
      model,
      table,
      feature: model.features[f],
      column,
      position: f,
      survey,
    });
    const typed = options.edits?.get(f);
    const isTyped = typed !== undefined;
    const reading = isTyped ? readInstead(plan.readings[f], typed, rows?.[0]) : plan.readings[f];
    const start = f * rowCount;
    if (reading.kind === "numbers") {
      copyNumbers(reading.numbers, rows, values, start);
      if (reading.feature.kind === "numeric") return;
    }
    const out = values.subarray(start, start + rowCount);
    const destination = { rows: isTyped ? undefined : rows, out, tally };
    if (reading.kind !== "numbers") writeDecoded(reading.decoding, destination.rows, out);
    if (reading.kind === "labels") checkLabels(reading, destination);
    else if (reading.feature.kind === "categorical") checkCodes(reading, destination);
  });
  const forestValues = derive(model, table, plan.columns, values, rows);
  const warnings = options.tally ? plan.warnings : [...plan.warnings, ...tally.warnings()];
  return { rowCount, values, forestValues, warnings };
}

function derive(
  { derived }: Model,
  table: Table,
  columns: readonly Column[],
  values: Float64Array,
  rows: readonly number[] | undefined,
): Float64Array {
  if (!derived) return values;
  const rowCount = rows?.length ?? table.rowCount;
  const columnOf = (all: Float64Array, at: number) =>
    all.subarray(at * rowCount, (at + 1) * rowCount);
  const out = allocate(table, rowCount, derived.length);
  const inputs = (feature: number) => columnOf(values, feature);
  for (const [at, column] of derived.entries()) {
    try {
      column.fill(columnOf(out, at), inputs);
    } catch (error) {
      if (!(error instanceof RejectedCell)) throw error;
      const row = rows?.[error.row] ?? error.row;
      const missing = column.sources.find((source) => Number.isNaN(inputs(source)[error.row]));
      throw badCell(table, columns[missing ?? column.sources[0]], row, error.message);
    }
  }
  return out;
}

function planFor(model: Model, table: Table, { target, survey }: BindOptions): Plan {
  const byTable = plans.get(model) ?? new WeakMap<Table, Plan>();
  const known = byTable.get(table);
  if (known && known.target === target && known.survey === survey) return known;
  const { columns, warnings } = selectColumns(model, table, target);
  const plan = {
    target,
    survey,
    columns,
    readings: [],
    warnings: [...(table.warnings ?? []), ...warnings],
  };
  plans.set(model, byTable.set(table, plan));
  return plan;
}

function read(source: Source): Reading {
  const { model, table, feature, column } = source;
  const { labels, labelType = "text", possibleLabels, otherLabels } = feature;
  const coded = decodeByCodes(model, feature, column);
  if (coded) {
    return {
      kind: "labels",
      list: { labels: labels ?? [], labelType },
      decoding: coded,
      ...source,
    };
  }
  if (table.holdsCodes && column.kind === "number" && takesCodes(model))
    return readAsNumbers(source);
  const list =
    labels || otherLabels
      ? { labels: labels ?? [], labelType }
      : possibleLabels && chooseLabels(source, possibleLabels);
  if (!list) return readAsNumbers(source);
  const decoding = decodeAsLabels(source.column, list, otherLabels);
  return { kind: "labels", list, decoding, ...source };
}

/** Reads one typed cell by what the whole column has settled, such as which labels are meant. */
function readInstead(reading: Reading, text: string, firstRow?: number): Reading {
  const table = { file: "What if", hasHeader: true, rowCount: 1, columns: [], firstRow };
  const column = encodeText(reading.column.name, 1, () => (text.trim() ? text : null));
  if (reading.kind !== "labels") {
    const { model, feature, position, survey } = reading;
    return readAsNumbers({ model, table, feature, column, position, survey });
  }
  const { cells, numbers, otherCodes } = reading.decoding;
  const typed = { ...column, isLiteral: cells.isLiteral };
  const at = cells.labels.indexOf(text);
  const decoding =
    at < 0
      ? decodeAsLabels(typed, reading.list, reading.feature.otherLabels)
      : { cells: typed, numbers: [numbers[at]], otherCodes: otherCodes && [otherCodes[at]] };
  return { ...reading, table, column, decoding };
}

function copyNumbers(
  from: Float64Array,
  rows: readonly number[] | undefined,
  to: Float64Array,
  start: number,
): void {
  if (rows) for (let r = 0; r < rows.length; r++) to[start + r] = from[rows[r]];
  else to.set(from, start);
}

function allocate(table: Table, rowCount: number, featureCount: number): Float64Array {
  try {
    return new Float64Array(rowCount * featureCount);
  } catch {
    throw new InputError(
      "too-large",
      `${table.file}: ${formatCount(rowCount, "row")} of ${formatCount(featureCount, "feature")} ` +
        "do not fit in memory. Choose fewer with --rows.",
    );
  }
}

function readAsNumbers(source: Source): Reading {
  const { table, column } = source;
  if (column.kind === "text") {
    const decoding = decodeAsNumbers(column);
    // Any row counts, chosen or not: a word among numbers often means that cells have shifted.
    const words = unknownRows(decoding);
    if (words.length > 0) throw notANumber(source, decoding, words);
    return { kind: "spelled numbers", decoding, ...source };
  }
  if (column.doubtfulCell) {
    const { row, text } = column.doubtfulCell;
    const [decimal, grouped] = [".", ""].map((mark) => text.trim().replace(/[.,]/, mark));
    throw badCell(
      table,
      column,
      row,
      `${quote(text)} could be ${grouped} or the decimal ${decimal}. Save the table with commas ` +
        "between cells, decimal points and no thousands separators.",
    );
  }
  return { kind: "numbers", numbers: column.values, ...source };
}

const NEEDS_CODES =
  "The model stored no labels for this categorical feature, so give the integer codes used in " +
  "training, or train on a pandas category column (with XGBoost, 3.1 or later).";

function notANumber(
  { table, column, feature }: Source,
  decoding: Decoding,
  words: number[],
): InputError {
  // In a column with decimal commas or thousands separators, those are not what spoiled it.
  const spoils = (parse: typeof parseGrouped, marks: DecimalMark[]) =>
    words.find((r) => marks.every((mark) => parse(textAt(decoding, r), mark) === undefined));
  const row = spoils(parseGrouped, [".", ","]) ?? spoils(parseCell, [","]) ?? words[0];
  const text = textAt(decoding, row);
  let remedy = "Correct the cell, or leave it empty if the value is missing.";
  if (/\d\s*%\s*$/.test(text)) {
    remedy = "Write it without units, on the scale of training: 30% may be 0.3 or 30.";
  } else if (/^\s*[$€£(-]?\d[\d.,'\s]*([€)-]|\s\p{L}+)?\s*$/u.test(text)) {
    remedy = "Write it like -1234.5, without units or thousands separators.";
  } else if (words.length === table.rowCount && table.rowCount > 1) {
    remedy = "The model reads this column as numbers, so encode it as it was for training.";
  }
  if (feature.kind === "categorical") remedy = feature.labelsLost ?? NEEDS_CODES;
  if (couldBeHeader(table, row)) remedy += " If this line is a header, drop --no-header.";
  return badCell(table, column, row, `${quote(text)} is not a number. ${remedy}`);
}

function couldBeHeader({ hasHeader, holdsCodes, firstRow = 0 }: Table, row: number): boolean {
  return !hasHeader && !holdsCodes && firstRow + row === 0;
}

function odditiesOf({ table, column, position }: Source, tally: Tally): Oddities {
  return tally.of(position, `${table.file}, ${nameColumn(table, column)}`);
}

function checkCodes(source: Source, { rows, out, tally }: Destination): void {
  const { table, column } = source;
  let negatives = 0;
  for (let r = 0; r < out.length; r++) {
    if (!Number.isInteger(out[r]) && !Number.isNaN(out[r])) {
      throw badCell(table, column, rows?.[r] ?? r, `${out[r]} is not a code. ${NEEDS_CODES}`);
    }
    if (out[r] < 0) negatives++;
  }
  if (negatives > 0) odditiesOf(source, tally).negativeCodes += negatives;
}

function checkLabels(
  reading: Reading & { kind: "labels" },
  { rows, out, tally }: Destination,
): void {
  const { model, table, feature, column, decoding, list, position, survey } = reading;
  if (list.labels.includes("") && out.some(Number.isNaN)) {
    odditiesOf(reading, tally).hasEmptyCells = true;
  }
  if (feature.otherLabels?.review) {
    odditiesOf(reading, tally).addForReview(cellsAmong(decoding, rows), feature.otherLabels);
  }

  const unseen = unknownRows(decoding, rows);
  if (unseen.length === 0) return;
  const text = textAt(decoding, unseen[0]);
  const known = `The model's labels are ${quoteSome(list.labels, 8)}.`;
  if (couldBeHeader(table, unseen[0]) && text.trim() === feature.name) {
    throw badCell(table, column, 0, `${quote(text)} is the column's name. Drop --no-header.`);
  }
  const mayHoldCodes = column.kind === "number" && !survey?.labelled.has(position);
  if (mayHoldCodes && wantsWords(list) && !hasKnownLabel(decoding)) {
    const remedy =
      "Give labels, not codes. If they are another column's labels, the model's file misplaces " +
      "them: train with every category column declared categorical.";
    const problem = `${quote(text)} is a number where a label is needed. ${known} ${remedy}`;
    throw badCell(table, column, unseen[0], problem);
  }
  if (feature.rejectedBy || (!feature.otherLabels && model.unseenLabels !== "missing")) {
    const near = nearestName(text, list.labels);
    throw badCell(
      table,
      column,
      unseen[0],
      `the model never saw the category ${quote(text)}, and ${feature.rejectedBy ?? model.origin.library} rejects ` +
        `such labels. ${near ? `Did you mean ${quote(near)}?` : known} Correct the cell, or ` +
        (feature.rejectedBy ? "leave the row out." : "leave it empty to explain it as missing."),
    );
  }
  const labels = unseen.map((row) => textAt(decoding, row));
  const fate = feature.otherLabels?.fate ?? `read as missing, as ${model.origin.library} does`;
  odditiesOf(reading, tally).addUnseen(unseen.length, labels, fate, tally.rank);
}

function chooseLabels(
  { model, table, column, position, survey }: Source,
  options: readonly (LabelList | null)[],
): LabelList | null {
  if (survey) return survey.lists.get(position) ?? null;
  return new LabelChoice(model, position, options).see(column, table.rowCount).choose(table.file);
}
