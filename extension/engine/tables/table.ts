export interface NumberColumn {
  readonly kind: "number";
  readonly name: string;
  /** NaN is a missing cell. */
  readonly values: Float64Array;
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
}

/** Rows as a model reads them: its features, in its order, with categories as codes. */
export interface Matrix {
  readonly rowCount: number;
  /** Laid out as [feature][row]. NaN is a missing value. */
  readonly values: Float64Array;
  /** Such as a count of categories that the model never saw. */
  readonly warnings: readonly string[];
}
