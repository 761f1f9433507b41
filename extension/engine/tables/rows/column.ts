import { type DecimalMark, encodeText, MAY_GROUP_THOUSANDS, once, parseCell } from "../cells.js";
import type { Column } from "../table.js";

/** A number is given as text where its spelling could matter, as in "1.0". */
export type Cell = number | string | { readonly problem: string };

/** What the cells of one column have shown so far. */
export class CellSurvey {
  isFilled = false;
  private fitsPoint = true;
  private fitsComma = true;
  private provesComma = false;

  /** That of the numbers which are stored as text. Undefined for a column of words. */
  get mark(): DecimalMark | undefined {
    if (this.fitsPoint) return ".";
    return this.fitsComma && this.provesComma ? "," : undefined;
  }

  examine(cell: Cell | undefined): void {
    this.isFilled ||= cell !== undefined;
    if (typeof cell !== "string") return;
    this.fitsPoint &&= parseCell(cell) !== undefined;
    this.fitsComma &&= parseCell(cell, ",") !== undefined;
    this.provesComma ||= this.fitsComma && cell.includes(",") && !MAY_GROUP_THOUSANDS.test(cell);
  }
}

export class ColumnBuilder {
  private readonly values: Float64Array;
  /** For the cells that came as text. */
  private texts: (string | undefined)[] | undefined;
  private fault: Column["fault"];

  constructor(
    private readonly rowCount: number,
    private readonly mark: DecimalMark | undefined,
  ) {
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
    const { values, texts, fault, rowCount } = this;
    const asText = once(() => encodeText(name, rowCount, (row) => texts?.[row] ?? values[row]));
    if (this.mark) return { kind: "number", name, role, fault, values, asText };
    return { ...asText(), role, fault };
  }
}
