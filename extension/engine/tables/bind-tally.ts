// The warnings that count cells. One tally can span every batch of a table.
import { formatCount } from "../format.js";
import type { Model, OtherLabels } from "../models/model.js";
import { spellsMissing } from "./cells.js";
import { quoteSome } from "./messages.js";

/** A column of identifiers would otherwise fill the memory with labels that are only counted. */
const MOST_LABELS = 100_000;

/** One feature's oddities as plain data, to be merged with those of other rows. */
export interface OddityCounts {
  readonly feature: number;
  readonly place: string;
  readonly negativeCodes: number;
  readonly hasEmptyCells: boolean;
  readonly unseenRows: number;
  readonly fate: string;
  readonly labels: readonly string[];
  readonly hasMoreLabels: boolean;
  /** Those that are to be reviewed. */
  readonly cells: readonly string[];
}

/** What was odd about one feature's cells. */
export class Oddities {
  negativeCodes = 0;
  hasEmptyCells = false;
  private unseenRows = 0;
  private fate = "";
  /** Each unseen label, with the rank of the rows in which it comes first. */
  private readonly labels = new Map<string, number>();
  private hasMoreLabels = false;
  private readonly cells = new Set<string>();
  private reviewer?: OtherLabels;

  constructor(private readonly place: string) {}

  addUnseen(rowCount: number, labels: Iterable<string>, fate: string, rank: number): void {
    this.unseenRows += rowCount;
    this.fate = fate;
    for (const label of labels) {
      const known = this.labels.get(label);
      if (known === undefined && this.labels.size === MOST_LABELS) this.hasMoreLabels = true;
      else if (known === undefined || rank < known) {
        this.labels.delete(label);
        this.labels.set(label, rank);
      }
    }
  }

  addForReview(cells: readonly string[], reviewer: OtherLabels): void {
    this.reviewer = reviewer;
    for (const cell of cells) {
      if (this.cells.size < MOST_LABELS || spellsMissing(cell)) this.cells.add(cell);
    }
  }

  get counts(): Omit<OddityCounts, "feature"> {
    const { place, negativeCodes, hasEmptyCells, unseenRows, fate, hasMoreLabels } = this;
    const lists = { labels: [...this.labels.keys()], cells: [...this.cells] };
    return { place, negativeCodes, hasEmptyCells, unseenRows, fate, hasMoreLabels, ...lists };
  }

  merge(later: OddityCounts, reviewer: OtherLabels | undefined): void {
    this.negativeCodes += later.negativeCodes;
    this.hasEmptyCells ||= later.hasEmptyCells;
    this.hasMoreLabels ||= later.hasMoreLabels;
    if (later.unseenRows > 0) this.addUnseen(later.unseenRows, later.labels, later.fate, 0);
    if (reviewer && later.cells.length > 0) this.addForReview(later.cells, reviewer);
  }

  *warnings(): Generator<string> {
    const { place, negativeCodes, unseenRows } = this;
    if (negativeCodes > 0) {
      yield `${place}: ${formatCount(negativeCodes, "negative code")}, read as a category that no ` +
        "split lists. If they stand for missing, leave the cells empty.";
    }
    if (this.hasEmptyCells) {
      yield `${place}: empty cells are read as missing, although the model also has an empty label. ` +
        "Train with a visible label to tell the two apart.";
    }
    for (const remark of this.reviewer?.review?.([...this.cells].sort()) ?? []) {
      yield `${place}: ${remark}`;
    }
    if (unseenRows === 0) return;
    const labels = [...this.labels].sort((a, b) => a[1] - b[1]).map(([label]) => label);
    yield `${place}: ${formatCount(unseenRows, "row")} with a category that the model never saw ` +
      `(${quoteSome(labels)}${this.hasMoreLabels ? " at least" : ""}), ${this.fate}.`;
  }
}

export class Tally {
  /**
   * Where the rows now being bound come among those asked for. A table is read in its own order, and
   * labels are named in that of the result.
   */
  rank = 0;
  private readonly byFeature = new Map<number, Oddities>();

  /** @param place The file and the column, as warnings begin. */
  of(feature: number, place: string): Oddities {
    const oddities = this.byFeature.get(feature) ?? new Oddities(place);
    this.byFeature.set(feature, oddities);
    return oddities;
  }

  get counts(): OddityCounts[] {
    return Array.from(this.byFeature, ([feature, { counts }]) => ({ feature, ...counts }));
  }

  /** Takes in the `counts` of later rows. */
  merge(later: readonly OddityCounts[], { features }: Model): this {
    for (const counts of later) {
      this.of(counts.feature, counts.place).merge(counts, features[counts.feature].otherLabels);
    }
    return this;
  }

  warnings(): string[] {
    if (this.byFeature.size === 0) return [];
    const inOrder = [...this.byFeature].sort((a, b) => a[0] - b[0]);
    return inOrder.flatMap(([, oddities]) => [...oddities.warnings()]);
  }
}
