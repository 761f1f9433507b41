import { encodeText, once, parseCell } from "../cells.js";
import type { Column } from "../table.js";

/** A number is given as text where its spelling could matter, as in "1.0". */
export type Cell = number | string | { readonly problem: string };

export class ColumnBuilder {
  private readonly values: Float64Array;
  /** For the cells that came as text. */
  private texts: (string | undefined)[] | undefined;
  private fault: Column["fault"];

  constructor(
    private readonly rowCount: number,
    private readonly isNumeric: boolean,
  ) {
    this.values = new Float64Array(rowCount).fill(Number.NaN);
  }

  set(row: number, cell: Cell | undefined): void {
    if (typeof cell === "number") {
      this.values[row] = cell;
    } else if (typeof cell === "string") {
      this.texts ??= new Array(this.rowCount);
      this.texts[row] = cell;
      if (this.isNumeric) this.values[row] = parseCell(cell) ?? Number.NaN;
    } else if (cell) {
      this.fault ??= { row, problem: cell.problem };
    }
  }

  finish(name: string, role: Column["role"]): Column {
    const { values, texts, fault, rowCount } = this;
    const asText = once(() => encodeText(name, rowCount, (row) => texts?.[row] ?? values[row]));
    if (this.isNumeric) return { kind: "number", name, role, fault, values, asText };
    return { ...asText(), role, fault };
  }
}
