// The cells of one sheet.
import { parseNumber } from "../../numbers.js";
import { spellsMissing } from "../cells.js";
import { checkTableLimit } from "../limits.js";
import { quote } from "../messages.js";
import type { Report } from "../reader.js";
import type { Cell } from "../rows/column.js";
import type { Row } from "../rows/read.js";
import { spellDate } from "./dates.js";
import { StringVisitor, withoutEscapes } from "./strings.js";
import type { Sheet, Workbook } from "./workbook.js";
import { attribute, badWorkbook, scanXml, type XmlVisitor } from "./xml.js";

const MOST_COLUMNS = 16_384;
const UNCALCULATED: Cell = {
  problem:
    "the cell has a formula whose result was not saved. Open the workbook in a spreadsheet " +
    "program, recalculate it and save it.",
};

/** The rows that have a cell that is not empty. */
export async function* readSheet(
  book: Workbook,
  sheet: Sheet,
  report: Report,
): AsyncGenerator<Row[]> {
  if (!sheet.open) return;
  const visitor = new SheetVisitor(book);
  for await (const _ of scanXml(sheet.open(), visitor, report)) yield visitor.rows.splice(0);
}

class SheetVisitor implements XmlVisitor {
  readonly rows: Row[] = [];
  private readonly inline: StringVisitor;
  private line = 0;
  private cells: (Cell | undefined)[] = [];
  private column = -1;
  /** Those of the cell that is open. */
  private attributes = "";
  private value = "";
  private isInValue = false;
  private hasValue = false;
  private hasFormula = false;
  private isInData = false;

  constructor(private readonly book: Workbook) {
    this.inline = new StringVisitor(book.file);
  }

  open(name: string, attributes: string): void {
    if (name === "sheetData") this.isInData = true;
    if (!this.isInData) return;
    if (name === "c") {
      this.column = this.advance(this.column, columnOf(attribute(attributes, "r")), MOST_COLUMNS);
      this.attributes = attributes;
      this.value = "";
      this.hasValue = false;
      this.hasFormula = false;
    } else if (name === "v") {
      this.isInValue = true;
      this.hasValue = true;
    } else if (name === "f") {
      this.hasFormula = true;
    } else if (name === "row") {
      const number = attribute(attributes, "r");
      this.line = this.advance(this.line, number === undefined ? number : Number(number), 2 ** 31);
      this.cells = [];
      this.column = -1;
    } else {
      this.inline.open(name);
    }
  }

  text(text: string): void {
    if (this.isInValue) this.value += text;
    else this.inline.text(text);
    checkTableLimit(this.book.file, "characters in one XML tag or text", this.value.length);
  }

  close(name: string): void {
    if (name === "sheetData") this.isInData = false;
    if (!this.isInData) return;
    this.isInValue = false;
    if (name === "c") {
      const cell = this.cell();
      if (cell !== undefined && cell !== "") this.cells[this.column] = cell;
    } else if (name === "row") {
      const isBlank = this.cells.every((cell) => typeof cell === "string" && cell.trim() === "");
      if (!isBlank) this.rows.push({ line: this.line, cells: this.cells });
      this.cells = [];
    } else {
      this.inline.close(name);
    }
  }

  /** Rows and cells may leave their place unsaid. */
  private advance(last: number, given: number | undefined, end: number): number {
    const next = given ?? last + 1;
    if (Number.isInteger(next) && next > last && next < end) return next;
    throw badWorkbook(this.book.file, `a row or a cell is out of place after row ${this.line}`);
  }

  private cell(): Cell | undefined {
    const { book, value, hasFormula } = this;
    const type = attribute(this.attributes, "t") ?? "n";
    if (type === "inlineStr") return this.inline.take() || withoutEscapes(value);
    if (type === "str" && this.hasValue) return withoutEscapes(value);
    if (value === "") return hasFormula ? UNCALCULATED : undefined;
    if (type === "b") return value === "0" || value === "false" ? "False" : "True";
    if (type === "d") return value.replace("T", " ").replace(/( 00:00:00(\.0+)?)?Z?$/, "");
    if (type === "e") {
      if (spellsMissing(value)) return undefined;
      return {
        problem: `the cell holds the error ${quote(value)}. Correct it, or leave it empty.`,
      };
    }
    const number = parseNumber(value.trim());
    const cell = type === "s" ? book.strings[number ?? -1] : number;
    if (cell === undefined || (type !== "s" && type !== "n")) {
      throw badWorkbook(book.file, `a cell of row ${this.line} has no valid value`);
    }
    if (typeof cell === "string") return cell;
    // XlsxWriter saves 0 for every formula.
    if (hasFormula && cell === 0 && book.awaitsCalculation) return UNCALCULATED;
    if (book.dateStyles[Number(attribute(this.attributes, "s") ?? 0)]) {
      return spellDate(cell, book.startsIn1904);
    }
    return Math.abs(cell) > Number.MAX_SAFE_INTEGER ? value : cell;
  }
}

/** "AB7" is 27. */
function columnOf(reference: string | undefined): number | undefined {
  if (reference === undefined) return undefined;
  let number = 0;
  for (let at = 0; reference.charCodeAt(at) >= 0x41; at++) {
    number = 26 * number + (reference.charCodeAt(at) & 0x1f);
  }
  return number - 1;
}
