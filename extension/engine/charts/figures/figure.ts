import type { Heading } from "../../views/data.js";
import type { Drawing, Look } from "../look.js";

export interface FigureTable {
  readonly name: string;
  readonly columns: readonly string[];
  /** Each row's first cell is its heading. */
  readonly rows: readonly (readonly string[])[];
}

/** A chart with all that must be said of it, wherever it is shown. */
export interface Figure<Drawn extends Drawing = Drawing> {
  readonly title: string;
  /** The finding, in a sentence. */
  readonly lead?: string;
  readonly caption: string;
  draw(width: number, look: Look): Drawn;
  /** The same numbers, for those who cannot see the chart or want to read them off. */
  table(): FigureTable;
}

export interface Setting {
  readonly heading: Heading;
  readonly output: number;
  /** How many features or terms to draw. */
  readonly top?: number;
}
