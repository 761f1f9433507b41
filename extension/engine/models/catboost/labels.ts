// CatBoost stores hashes of labels, as Python spelled them in training. A table may spell them
// otherwise, and has missing cells where CatBoost takes none. What the model has seen settles both.
import { spellsMissing, tidy } from "../../tables/cells.js";
import { quote, quoteSome } from "../../tables/messages.js";
import { RejectedCell } from "../derived.js";
import type { OtherLabels } from "../model.js";
import { hashLabel } from "./city-hash.js";
import { labelFinder, opacityOf } from "./keys.js";
import type { CtrTable } from "./stored.js";

/** What people put in the place of missing cells before training. */
const STAND_INS = [
  ...["", "nan", "NaN", "None", "NA", "N/A", "<NA>", "null", "NULL", "?"],
  ...["missing", "Missing", "MISSING"],
];
const MOST_TABLES_ASKED = 16;
const TRUTHS = [
  ["0", "False", "false", "FALSE", "0.0"],
  ["1", "True", "true", "TRUE", "1.0"],
];

/** The ways in which pandas, a spreadsheet or a CSV file may have changed a label. */
function otherSpellings(label: string): string[] {
  const text = tidy(label);
  const spellings = [text];
  const whole = /^([+-]?\d{1,40})(?:[.,]0*)?$/.exec(text)?.[1];
  if (whole) spellings.push(`${BigInt(whole)}`, `${BigInt(whole)}.0`);
  spellings.push(...(TRUTHS.find((truth) => truth.includes(text)) ?? []));
  return spellings.filter((spelling) => spelling !== label);
}

/** One categorical feature's labels. A code is a label's hash without sign. */
export class HashedLabels implements OtherLabels {
  readonly fate = "given the statistics of a category without rows, as CatBoost does";
  /** The hashes that one-hot splits and tests name. */
  readonly tested = new Set<number>();
  /** The CTR tables whose keys hold this feature's hash. */
  readonly tables = new Set<CtrTable>();
  private finders?: ((hash: number) => boolean)[];
  private standIns?: string[];

  constructor(
    private readonly name: string,
    private readonly index: number,
  ) {}

  codeOf(label: string, isLiteral = false): number {
    const hash = hashLabel(label);
    if (isLiteral || this.wasSeen(hash)) return hash;
    const spelling = this.seenSpelling(label);
    return spelling === undefined ? hash : hashLabel(spelling);
  }

  wasSeen(code: number): boolean | undefined {
    if (this.tested.has(code)) return true;
    const finders = this.findersOfTables();
    return finders.length > 0 ? finders.some((finds) => finds(code)) : undefined;
  }

  /** The signed hashes of some rows' codes, with the model's own label for a missing cell. */
  hashesOf(codes: Float64Array): Int32Array {
    const hashes = new Int32Array(codes.length);
    let standIn: number | undefined;
    for (let row = 0; row < codes.length; row++) {
      if (Number.isNaN(codes[row])) {
        standIn ??= this.hashOfMissing(row);
        hashes[row] = standIn;
      } else hashes[row] = codes[row];
    }
    return hashes;
  }

  review(cells: readonly string[]): string[] {
    if (this.tested.size + this.tables.size === 0) return [];
    const strange = cells.filter((cell) => !this.wasSeen(hashLabel(cell)));
    return [
      this.reviewMissing(strange.filter(spellsMissing)),
      this.reviewSpellings(strange),
      strange.length === cells.length ? this.reviewUntested(cells) : undefined,
    ].filter((remark) => remark !== undefined);
  }

  private reviewMissing(cells: string[]): string | undefined {
    if (cells.length === 0) return undefined;
    const standIns = this.seenStandIns();
    const canTell = this.findersOfTables().length > 0;
    // Where the model does not show all its labels, a spelled cell may be one of them.
    const spelled = canTell ? [] : cells.filter((cell) => cell !== "");
    const remarks: string[] = [];
    if (standIns.length === 0) {
      return (
        `CatBoost takes no missing categories, and the model shows no label that stood for them. ` +
        `Cells such as ${quoteSome(cells)} are read as labels like any other. If training ` +
        "filled them with some label, write that label in the table."
      );
    }
    if (spelled.length < cells.length && standIns.length === 1) {
      remarks.push(
        `missing cells are read as the label ${quote(standIns[0])}, which the model saw in ` +
          "training. If another label stood for them, write that one in the table.",
      );
    }
    if (spelled.length > 0) {
      remarks.push(
        `${remarks.length > 0 ? "Cells" : "cells"} such as ${quoteSome(spelled)} are read as they ` +
          `are spelled. If they were ${quoteSome(standIns)} in training, write that in the table.`,
      );
    }
    return remarks.join(" ") || undefined;
  }

  private reviewSpellings(cells: string[]): string | undefined {
    for (const cell of cells) {
      const spelling = this.seenSpelling(cell);
      if (spelling === undefined) continue;
      return `labels are read as the model saw them spelled, such as ${quote(cell)} as ${quote(spelling)}.`;
    }
    const isOpaque = this.tables.size > 0 && this.findersOfTables().length === 0;
    const doubtful = isOpaque && cells.find((cell) => /^\s|\s$|^-?\d+\.0+$|^0\d+$/.test(cell));
    if (!doubtful) return undefined;
    return (
      `the model does not show how its labels were spelled, so ${quote(doubtful)} is read as it ` +
      `stands. If it was ${quote(otherSpellings(doubtful)[0])} in training, write that in the table.`
    );
  }

  /** One-hot splits name some labels only, so no single label can be called unseen. */
  private reviewUntested(cells: readonly string[]): string | undefined {
    const labels = cells.filter((cell) => cell !== "");
    if (this.tables.size > 0 || labels.length < 2) return undefined;
    if (labels.some((label) => this.seenSpelling(label) !== undefined)) return undefined;
    if (labels.length < cells.length && this.seenStandIns().length > 0) return undefined;
    return (
      `the model tests for none of these labels (${quoteSome(labels)}), so it treats them all ` +
      "alike. Check that they are spelled as in training."
    );
  }

  private seenSpelling(label: string): string | undefined {
    return otherSpellings(label).find((spelling) => this.wasSeen(hashLabel(spelling)));
  }

  /** An empty label needs no choice: it is what an empty cell spells. */
  private seenStandIns(): string[] {
    this.standIns ??= STAND_INS.filter((label) => this.wasSeen(hashLabel(label)));
    return this.standIns.includes("") ? [""] : this.standIns;
  }

  private hashOfMissing(row: number): number {
    const standIns = this.seenStandIns();
    if (standIns.length <= 1) return hashLabel(standIns[0] ?? "");
    throw new RejectedCell(
      row,
      `the category of ${quote(this.name)} is missing, which CatBoost does not take, and the model ` +
        `has several labels that could stand for that (${quoteSome(standIns)}). Write the one ` +
        "that training used.",
    );
  }

  /** Each table has seen every label, unless models were summed. So the simplest ones will do. */
  private findersOfTables(): ((hash: number) => boolean)[] {
    if (!this.finders) {
      const tables = [...this.tables].filter((table) => Number.isFinite(opacityOf(table)));
      const least = tables.reduce((low, table) => Math.min(low, opacityOf(table)), Infinity);
      this.finders = tables
        .filter((table) => opacityOf(table) === least)
        .slice(0, MOST_TABLES_ASKED)
        .map((table) => labelFinder(table, this.index));
    }
    return this.finders;
  }
}
