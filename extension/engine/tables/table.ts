interface NamedColumn {
  readonly name: string;
  /** A data frame's row index, or the nameless and empty column that a stray separator makes. */
  readonly role?: "index" | "padding";
  /** Why no model can read the column. It does no harm until one needs it. */
  readonly fault?: { readonly row?: number; readonly problem: string };
}

export interface NumberColumn extends NamedColumn {
  readonly kind: "number";
  /** NaN is a missing cell. */
  readonly values: Float64Array;
  /** The cells as the file spells them, since "007" and "NA" may be labels. */
  readonly asText?: () => TextColumn;
  /**
   * Set when the file leaves open whether the mark in a cell such as "1,250" is decimal. The row may
   * lie outside a batch, whose `lineOf` then knows it.
   */
  readonly doubtfulCell?: { readonly row: number; readonly text: string };
}

export interface TextColumn extends NamedColumn {
  readonly kind: "text";
  /** Positions in `labels`; -1 is an empty cell. */
  readonly codes: Int32Array;
  readonly labels: readonly string[];
  /** Where all cells spell numbers in one spreadsheet's way, such as "1,234.50": those numbers. */
  readonly asNumbers?: () => Float64Array;
  /** The labels were strings in memory. No file has respelled them, so they match only as they are. */
  readonly isLiteral?: boolean;
  /** The codes are a data frame's own. */
  readonly isCategory?: boolean;
  /** Per label: the model's code, or -1 where it has none. Set by a client that knows them. */
  readonly modelCodes?: Int32Array;
}

export type Column = NumberColumn | TextColumn;

export interface Table {
  /** The file's name as the user gave it. */
  readonly file: string;
  /** False when columns have no names of their own and are matched by position. */
  readonly hasHeader: boolean;
  /** True where the names are merely the file's first row, which `header: false` makes data. */
  readonly headerMayBeData?: boolean;
  /** True where the format has no names to give, so that nobody chose matching by position. */
  readonly isNameless?: boolean;
  /** True for arrays in memory, whose numbers are codes to a model that `takesCodes`. */
  readonly holdsCodes?: boolean;
  readonly rowCount: number;
  readonly columns: readonly Column[];
  /** The outcome, where it came apart from the columns. The option `target` then only names it. */
  readonly outcome?: Column;
  /** For a batch of a longer table: the number that its row 0 has there. */
  readonly firstRow?: number;
  /** The line, from 1, on which a row starts, where the table came from text. */
  readonly lineOf?: (row: number) => number;
  /** What messages call a line, such as a sheet's row. Default: "line". */
  readonly lineName?: string;
  /** For LIBSVM and sparse matrices, whose columns depend on the model. */
  readonly sparse?: SparseEntries;
  /** Such as a guessed encoding. */
  readonly warnings?: readonly string[];
}

/** All but `column` describe the whole file, also in a batch. */
export interface SparseEntries {
  /** Where the table has a shape, as a matrix in memory does and a LIBSVM file does not. */
  readonly columnCount?: number;
  readonly lowestIndex: number;
  readonly highestIndex: number;
  /** How many different indices occur. */
  readonly indexCount: number;
  /** The fewest entries that a row has. */
  readonly fewestEntries: number;
  /** The first feature's index, where the user or the file says. */
  readonly firstIndex?: 0 | 1;
  /** What an absent entry is, where the user says. */
  readonly absent?: "zero" | "missing";
  column(index: number, absentValue: number): Column;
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

/** `count` rows from `first` on, within a matrix laid out as [feature][row]. */
export interface RowRange {
  values: Float64Array;
  rowCount: number;
  first: number;
  count: number;
}
