import { InputError } from "../errors.js";
import { formatCount } from "../format.js";
import type { Feature, LabelList, Model } from "../models/model.js";
import { parseCell } from "./cells.js";
import {
  type Decoding,
  decodeAsLabels,
  decodeAsNumbers,
  textAt,
  unknownRows,
  writeDecoded,
} from "./decode.js";
import { selectColumns } from "./match.js";
import { badCell, nameColumn, quote, quoteSome } from "./messages.js";
import { nearestName } from "./near-names.js";
import type { Column, Matrix, Table } from "./table.js";

export { matchColumns } from "./match.js";

export interface BindOptions {
  /** Row numbers within the table. Default: all. */
  rows?: readonly number[];
  /** A column that is never matched by position. */
  target?: string;
}

/** One feature, its column, and where its numbers go. */
interface Binding {
  readonly model: Model;
  readonly table: Table;
  readonly rows: readonly number[] | undefined;
  readonly feature: Feature;
  readonly column: Column;
  readonly out: Float64Array;
  readonly warnings: string[];
}

/** Turns a table's rows into the numbers that the training library would have made of them. */
export function bindTable(model: Model, table: Table, options: BindOptions = {}): Matrix {
  const { rows } = options;
  const selection = selectColumns(model, table, options.target);
  const warnings = [...(table.warnings ?? []), ...selection.warnings];
  const rowCount = rows?.length ?? table.rowCount;
  const values = allocate(table, rowCount, model.features.length);
  model.features.forEach((feature, f) => {
    const out = values.subarray(f * rowCount, (f + 1) * rowCount);
    const binding = { model, table, rows, feature, column: selection.columns[f], out, warnings };
    const list = feature.labels
      ? { labels: feature.labels, labelType: feature.labelType ?? "text" }
      : feature.possibleLabels && chooseLabels(binding, feature.possibleLabels, f);
    if (list) {
      bindLabels(binding, list);
    } else {
      bindNumbers(binding);
      if (feature.kind === "categorical") checkCodes(binding);
    }
  });
  return { rowCount, values, warnings };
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

function bindNumbers(binding: Binding): void {
  const { table, column, rows, out } = binding;
  if (column.kind === "text") {
    const decoding = decodeAsNumbers(column);
    // Any row counts, chosen or not: a word among numbers often means that cells have shifted.
    const words = unknownRows(decoding);
    if (words.length > 0) throw notANumber(binding, decoding, words);
    writeDecoded(decoding, rows, out);
  } else if (column.doubtfulCell) {
    const { row, text } = column.doubtfulCell;
    const [decimal, grouped] = [".", ""].map((mark) => text.trim().replace(/[.,]/, mark));
    throw badCell(
      table,
      column,
      row,
      `${quote(text)} could be ${grouped} or the decimal ${decimal}. Save the table with commas ` +
        "between cells, decimal points and no thousands separators.",
    );
  } else if (rows) {
    for (let r = 0; r < rows.length; r++) out[r] = column.values[rows[r]];
  } else {
    out.set(column.values);
  }
}

const NEEDS_CODES =
  "The model stored no labels for this categorical feature, so give the integer codes used in " +
  "training, or train on a pandas category column (with XGBoost, 3.1 or later).";

function notANumber(binding: Binding, decoding: Decoding, words: number[]): InputError {
  const { table, column, feature } = binding;
  // In a column with decimal commas, those are not what spoiled it.
  const row = words.find((r) => parseCell(textAt(decoding, r), ",") === undefined) ?? words[0];
  const text = textAt(decoding, row);
  let remedy = "Correct the cell, or leave it empty if the value is missing.";
  if (/^\s*[$€£(-]?\d[\d.,'\s]*([%€)-]|\s\p{L}+)?\s*$/u.test(text)) {
    remedy = "Write it like -1234.5, without units or thousands separators.";
  } else if (words.length === table.rowCount && table.rowCount > 1) {
    remedy = "The model reads this column as numbers, so encode it as it was for training.";
  }
  if (feature.kind === "categorical") remedy = feature.labelsLost ?? NEEDS_CODES;
  if (!table.hasHeader && row === 0) remedy += " If this line is a header, drop --no-header.";
  return badCell(table, column, row, `${quote(text)} is not a number. ${remedy}`);
}

function checkCodes({ table, column, rows, out, warnings }: Binding): void {
  let negatives = 0;
  for (let r = 0; r < out.length; r++) {
    if (!Number.isInteger(out[r]) && !Number.isNaN(out[r])) {
      throw badCell(table, column, rows?.[r] ?? r, `${out[r]} is not a code. ${NEEDS_CODES}`);
    }
    if (out[r] < 0) negatives++;
  }
  if (negatives === 0) return;
  warnings.push(
    `${table.file}, ${nameColumn(table, column)}: ${formatCount(negatives, "negative code")}, ` +
      "read as a category that no split lists. If they stand for missing, leave the cells empty.",
  );
}

function bindLabels(binding: Binding, list: LabelList): void {
  const { model, table, column, rows, out, warnings } = binding;
  const decoding = decodeAsLabels(column, list);
  writeDecoded(decoding, rows, out);
  const place = `${table.file}, ${nameColumn(table, column)}`;
  if (list.labels.includes("") && out.some(Number.isNaN)) {
    warnings.push(
      `${place}: empty cells are read as missing, although the model also has an empty label. ` +
        "Train with a visible label to tell the two apart.",
    );
  }

  const unseen = unknownRows(decoding, rows);
  if (unseen.length === 0) return;
  const text = textAt(decoding, unseen[0]);
  const known = `The model's labels are ${quoteSome(list.labels, 8)}.`;
  if (!table.hasHeader && unseen[0] === 0 && text.trim() === binding.feature.name) {
    throw badCell(table, column, 0, `${quote(text)} is the column's name. Drop --no-header.`);
  }
  if (column.kind === "number" && list.labelType === "text" && !hasKnownLabel(decoding)) {
    const remedy =
      "Give labels, not codes. If they are another column's labels, the model's file misplaces " +
      "them: train with every category column declared categorical.";
    const problem = `${quote(text)} is a number where a label is needed. ${known} ${remedy}`;
    throw badCell(table, column, unseen[0], problem);
  }
  if (model.unseenLabels !== "missing") {
    const near = nearestName(text, list.labels);
    throw badCell(
      table,
      column,
      unseen[0],
      `the model never saw the category ${quote(text)}, and ${model.origin.library} rejects ` +
        `such labels. ${near ? `Did you mean ${quote(near)}?` : known} Correct the cell, or ` +
        "leave it empty to explain it as missing.",
    );
  }
  const labels = [...new Set(unseen.map((row) => textAt(decoding, row)))];
  warnings.push(
    `${place}: ${formatCount(unseen.length, "row")} with a category that the model never saw ` +
      `(${quoteSome(labels)}), read as missing, as ${model.origin.library} does.`,
  );
}

function hasKnownLabel({ numbers }: Decoding): boolean {
  return numbers.some((number) => number !== undefined && !Number.isNaN(number));
}

/** Lets the cells settle which list is a feature's. Readings that they allow must all agree. */
function chooseLabels(
  { model, table, column, feature }: Binding,
  options: readonly (LabelList | null)[],
  featureIndex: number,
): LabelList | null {
  const readings = options.map((list) => {
    const decoding = list ? decodeAsLabels(column, list) : decodeAsNumbers(column);
    const values = new Float64Array(table.rowCount);
    writeDecoded(decoding, undefined, values);
    const fits = list ? hasKnownLabel(decoding) : !decoding.numbers.includes(undefined);
    return { list, values, fits };
  });
  const [first = readings[0], ...others] = readings.filter(({ fits }) => fits);
  const agree = others.every(({ values }) => values.every((x, r) => Object.is(x, first.values[r])));
  const { left, feature: splitFeature } = model.forest;
  if (agree || !splitFeature.some((f, node) => f === featureIndex && left[node] >= 0)) {
    return first.list;
  }
  const lists = options.flatMap((list) => (list ? [`[${quoteSome(list.labels)}]`] : []));
  throw new InputError(
    "unsupported-model",
    `${model.origin.file} does not record whether the category labels ${lists.join(" or ")} ` +
      `belong to ${quote(feature.name)}, and ${table.file} fits more than one reading. ` +
      "Train with text labels that differ between columns, or with integer codes.",
  );
}
