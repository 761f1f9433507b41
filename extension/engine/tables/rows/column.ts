import { type DecimalMark, encodeText, MAY_GROUP_THOUSANDS, once, parseCell } from "../cells.js";
import { NotationSurvey, parseGrouped } from "../notation.js";
import type { Column } from "../table.js";

/** A number is given as text where its spelling could matter, as in "1.0". */
export type Cell = number | string | { readonly problem: string };

/** What the cells of one column have shown so far. */
export class CellSurvey {
  isFilled = false;
  /** For text that spells numbers in a spreadsheet's way: their decimal mark. */
  textMark: DecimalMark | undefined;
  readonly notation = new NotationSurvey();
  private fitsPoint = true;
  private fitsComma = true;
  private provesComma = false;

  /** That of the numbers which are stored as text. Undefined for a column of words. */
  get mark(): DecimalMark | undefined {
    const groupsWithPoints = this.textMark === "," && !this.notation.mark;
    if (this.fitsPoint && !groupsWithPoints) return ".";
    return this.fitsComma && this.provesComma ? "," : undefined;
  }

  examine(cell: Cell | undefined): void {
    this.isFilled ||= cell !== undefined;
    if (typeof cell !== "string") return;
    this.fitsPoint &&= parseCell(cell) !== undefined;
    if (!this.fitsPoint || (this.notation.marks.length > 1 && cell.includes(".")))
      this.notation.examine(cell);
    this.fitsComma &&= parseCell(cell, ",") !== undefined;
    this.provesComma ||= this.fitsComma && cell.includes(",") && !MAY_GROUP_THOUSANDS.test(cell);
  }
}

/**
 * A column of cells like "1.250" follows those with cells like "1.234,50".
 * @param hasPointsOnly For a format whose own numbers may come as text.
 */
export function settleTextMarks(surveys: readonly CellSurvey[], hasPointsOnly: boolean): void {
  const shown = new Set(
    surveys.flatMap(({ notation }) => (notation.showsBoth && notation.provenMark) || []),
  );
  const [tableMark] = shown.size === 1 ? shown : [];
  for (const survey of surveys) {
    const mark = survey.notation.mark ?? survey.notation.marks.find((one) => one === tableMark);
    if (mark === "." || !hasPointsOnly) survey.textMark = mark;
  }
}

export class ColumnBuilder {
  private readonly values: Float64Array;
  /** For the cells that came as text. */
  private texts: (string | undefined)[] | undefined;
  private fault: Column["fault"];
  private readonly mark: DecimalMark | undefined;
  private readonly textMark: DecimalMark | undefined;

  constructor(
    private readonly rowCount: number,
    { mark, textMark }: CellSurvey,
  ) {
    this.mark = mark;
    this.textMark = textMark;
    this.values = new Float64Array(rowCount).fill(Number.NaN);
  }

  set(row: number, cell: Cell | undefined): void {
    if (typeof cell === "number") {
      this.values[row] = cell;
    } else if (typeof cell === "string") {
      this.texts ??= new Array(this.rowCount);
      this.texts[row] = cell;
      if (this.mark) this.values[row] = parseCell(cell, this.mark) ?? Number.NaN;
    } else if (cell) {
      this.fault ??= { row, problem: cell.problem };
    }
  }

  finish(name: string, role: Column["role"]): Column {
    const { values, texts, fault, rowCount, textMark } = this;
    const asText = once(() => encodeText(name, rowCount, (row) => texts?.[row] ?? values[row]));
    if (this.mark) return { kind: "number", name, role, fault, values, asText };
    const readAll = (mark: DecimalMark) =>
      values.map((value, row) =>
        texts?.[row] ? (parseGrouped(texts[row], mark) ?? Number.NaN) : value,
      );
    return { ...asText(), role, fault, asNumbers: textMark && once(() => readAll(textMark)) };
  }
}
