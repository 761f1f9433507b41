export interface NumberColumn {
  readonly kind: "number";
  readonly name: string;
  /** NaN is a missing cell. */
  readonly values: Float64Array;
  /** The cells as the file spells them, since "007" and "NA" may be labels. */
  readonly asText?: () => TextColumn;
  /** Set when the file leaves open whether the mark in a cell such as "1,250" is decimal. */
  readonly doubtfulCell?: { readonly row: number; readonly text: string };
}

export interface TextColumn {
  readonly kind: "text";
  readonly name: string;
  /** Positions in `labels`; -1 is an empty cell. */
  readonly codes: Int32Array;
  readonly labels: readonly string[];
}

export type Column = NumberColumn | TextColumn;

export interface Table {
  /** The file's name as the user gave it. */
  readonly file: string;
  /** False when columns have no names of their own and are matched by position. */
  readonly hasHeader: boolean;
  readonly rowCount: number;
  readonly columns: readonly Column[];
  /** For a batch of a longer table: the number that its row 0 has there. */
  readonly firstRow?: number;
  /** The line, from 1, on which a row starts, where the table came from text. */
  readonly lineOf?: (row: number) => number;
  /** Such as a guessed encoding. */
  readonly warnings?: readonly string[];
}

/** Rows as a model reads them: its features, in its order, with categories as codes. */
export interface Matrix {
  readonly rowCount: number;
  /** Laid out as [feature][row]. NaN is a missing value. */
  readonly values: Float64Array;
  /** What the forest reads, as [column][row]: the same array, unless the model derives columns. */
  readonly forestValues: Float64Array;
  /** Such as a count of categories that the model never saw. */
  readonly warnings: readonly string[];
}
