// The column that a model predicts, or that a learner is to predict.
import { InputError } from "../errors.js";
import { formatCount } from "../format.js";
import { parseCellOrBoolean, spellsMissing, tidy } from "./cells.js";
import { decodeAsNumbers } from "./decode.js";
import { findColumn } from "./match.js";
import { badCell, nameColumn, quote, quoteSome } from "./messages.js";
import type { Column, Table } from "./table.js";

const FEW_LABELS = 20;

export interface Classes {
  /** Sorted, as numbers if all are. */
  readonly labels: readonly string[];
  /** [row]: a position in `labels`. */
  readonly codes: Float64Array;
}

/** Whether two spellings are one label, such as "1", "1.0" and "True". */
export function isSameLabel(one: string, other: string): boolean {
  const number = parseCellOrBoolean(one);
  return (
    tidy(one) === tidy(other) || (number !== undefined && number === parseCellOrBoolean(other))
  );
}

/** Some rows of the outcome's column, none of them missing. */
export class Outcome {
  readonly column: Column;
  /** Undefined where some cell is no number. */
  private readonly numeric?: Float64Array;

  constructor(
    private readonly table: Table,
    target: string,
    private readonly rows: readonly number[],
  ) {
    const column = table.outcome ?? table.columns[findColumn(table, target)];
    this.column = column;
    if (column.fault) throw this.refusal(column.fault.problem);
    const all = numbersOf(column);
    this.numeric = all && Float64Array.from(rows, (row) => all[row]);
    const missing = rows.filter((row) => (all ? Number.isNaN(all[row]) : this.isBlank(row)));
    if (missing.length === rows.length) throw this.refusal("every outcome is missing.");
    if (missing.length === 0) return;
    const others =
      missing.length > 1 ? `, as in ${formatCount(missing.length - 1, "more row")}` : "";
    const remedy = "Fill it in, or leave such rows out of the table or of --rows.";
    throw badCell(table, column, missing[0], `the outcome is missing${others}. ${remedy}`);
  }

  get isNumeric(): boolean {
    return this.numeric !== undefined;
  }

  numbers(): Float64Array {
    const { table, column, rows, numeric } = this;
    if (column.kind === "number" && column.doubtfulCell) {
      const { row, text } = column.doubtfulCell;
      const problem = `the mark in ${quote(text)} could group thousands or be decimal.`;
      throw badCell(table, column, row, `${problem} Save the table with decimal points.`);
    }
    if (!numeric) {
      const row = rows.find((one) => parseCellOrBoolean(this.textAt(one)) === undefined) ?? rows[0];
      throw badCell(table, column, row, `${quote(this.textAt(row))} is not a number.`);
    }
    // Its squares, and theirs for a band, must stay finite.
    const at = numeric.findIndex((value) => !(Math.abs(value) < 1e40));
    if (at >= 0) throw badCell(table, column, rows[at], `${numeric[at]} is too large an outcome.`);
    return numeric;
  }

  classes(): Classes {
    const cells: (string | number)[] = this.numeric
      ? Array.from(this.numeric)
      : this.rows.map((row) => tidy(this.textAt(row)));
    const distinct = [...new Set(cells)].sort((a, b) => (a < b ? -1 : 1));
    const codeOf = new Map(distinct.map((cell, code) => [cell, code]));
    const isSpelled = this.column.kind === "text";
    const labels = distinct.map((cell) =>
      isSpelled ? tidy(this.textAt(this.rows[cells.indexOf(cell)])) : String(cell),
    );
    return { labels, codes: Float64Array.from(cells, (cell) => codeOf.get(cell) as number) };
  }

  /** The position of the label that the option "class" names. */
  findClass({ labels }: Classes, name: string): number {
    const found = labels.findIndex((label) => isSameLabel(label, name));
    if (found >= 0) return found;
    throw this.refusal(`no row is ${quote(name)}. Give --class one of ${quoteSome(labels, 8)}.`);
  }

  requireVariety(values: Float64Array, classes?: Classes): void {
    if (values.some((value) => value !== values[0])) return;
    const what = classes ? `of the class ${quote(classes.labels[0])}` : String(values[0]);
    const rows = this.rows.length === 1 ? "the only row is" : "every row is";
    throw this.refusal(`${rows} ${what}, so there is nothing to predict. Give rows that differ.`);
  }

  refusal(problem: string): InputError {
    const { table, column } = this;
    return new InputError("bad-value", `${table.file}, ${nameColumn(table, column)}: ${problem}`);
  }

  private textAt(row: number): string {
    const { column } = this;
    return column.kind === "text" ? (column.labels[column.codes[row]] ?? "") : "";
  }

  /** "None" and "NA" may be classes, which only strings in memory can show. */
  private isBlank(row: number): boolean {
    const { column } = this;
    const text = this.textAt(row);
    return column.kind === "text" && column.isLiteral ? column.codes[row] < 0 : spellsMissing(text);
  }
}

/** A column's labels, in order, if they are few enough to choose among. */
export function labelsOfFew(column: Column): string[] | undefined {
  const cells = column.kind === "text" ? column.labels : column.values;
  const found = new Set<string>();
  for (const cell of cells) {
    if (!spellsMissing(String(cell)) && found.add(tidy(String(cell))).size > FEW_LABELS)
      return undefined;
  }
  return [...found].sort();
}

/** @param apart A table whose only column holds the outcomes of `table`'s rows. */
export function withOutcome(table: Table, apart: Table): Table & { outcome: Column } {
  if (apart.columns.length !== 1 || apart.rowCount !== table.rowCount) {
    throw new InputError(
      "bad-option",
      `The outcome has ${formatCount(apart.rowCount, "row")} and ${formatCount(apart.columns.length, "column")}. ` +
        `Give one value for each of the ${formatCount(table.rowCount, "row")} of ${table.file}.`,
    );
  }
  return { ...table, outcome: apart.columns[0] };
}

/** Undefined if a cell is no number. */
export function numbersOf(column: Column): Float64Array | undefined {
  if (column.kind === "number") return column.values;
  if (column.asNumbers) return column.asNumbers();
  const { numbers } = decodeAsNumbers(column);
  if (numbers.includes(undefined)) return undefined;
  return Float64Array.from(column.codes, (code) => numbers[code] ?? Number.NaN);
}
