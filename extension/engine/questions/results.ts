// Results as plain data. Bulk numbers stay in flat typed arrays with rows innermost, the form that
// kernels write, the protocol carries and plots read. `nested.ts` adds the JSON contract's view.
import type { IndexName, InstructionSet, Precision } from "./options.js";

export const RESULT_FORMAT = "shaplens/1";

export interface Method {
  readonly name: string;
  /** Where the method summarises values: the kernel that computed them. */
  readonly kernel?: string;
  readonly exact: boolean;
  readonly game: "path-dependent" | "interventional";
  /** With the interventional game. */
  readonly backgroundRows?: number;
  /** Where the explained table stood in for a tree's covers or a linear model's means: its rows. */
  readonly countedRows?: number;
  /** For a pipeline: all that its steps make of one column is one player. */
  readonly players?: "raw columns";
  readonly index: IndexName;
  /** With the Banzhaf index. */
  readonly weight?: number;
  /** Whether the values add up to the margin less the base value. For terms: those of all orders. */
  readonly additive: boolean;
  /** With quadrature: what a vector's lanes hold. */
  readonly lanes?: "rows" | "points";
  /** The one that was used. Some kernels always work in double precision. */
  readonly precision: Precision;
  readonly isa: InstructionSet;
  readonly threads: number;
}

export interface BandKind {
  readonly level: number;
  /** What varies. */
  readonly source: "rows" | "background";
}

export interface Band extends BandKind {
  readonly low: readonly number[];
  readonly high: readonly number[];
}

export interface Group {
  readonly name: string;
  readonly features: readonly string[];
  /** A combination that the model splits on. Its features are players of their own too. */
  readonly joint?: true;
}

export interface RowsResult {
  readonly format: typeof RESULT_FORMAT;
  /** Names, in the model's order. A group stands in the place of its first feature. */
  readonly features: readonly string[];
  /** Those of `features` that stand for several of the model's: groups, and CatBoost's combinations. */
  readonly groups?: readonly Group[];
  readonly method: Method;
  readonly outputs: readonly string[];
  /** The unit of the values, such as "log-odds". */
  readonly scale: string;
  /** The table's row numbers, from 0, in the order of the result's rows. */
  readonly rows: readonly number[];
  /** Computing only, with the model's preparation. */
  readonly seconds: number;
  readonly warnings: readonly string[];
}

export interface ExplanationData extends RowsResult {
  readonly question: "explain";
  /** The margin when no feature is known, per output. */
  readonly base: readonly number[];
  readonly predictionScale: string;
  /** Pointwise, with a background of two rows or more. */
  readonly band?: BandKind;
  readonly arrays: {
    /** [model's feature][row], as the model read them: NaN is missing and categories are codes. */
    readonly inputs: Float64Array;
    /**
     * [output][feature]: which series of `values` holds it, counting up, or -1 where the output's
     * trees never use the feature, so that it is zero. `valuesOf` follows it.
     */
    readonly featureSeries: Int32Array;
    /** [series][row] */
    readonly values: Float64Array;
    /** With `band`: how far it reaches to either side of each value. */
    readonly halfWidth?: Float64Array;
    /** [output][row] */
    readonly margin: Float64Array;
    /** [output][row] */
    readonly prediction: Float64Array;
  };
}

/**
 * Terms run from the strongest to the weakest. A term has one series of values for each output in
 * whose trees its features share a path; for other outputs it is zero.
 */
export interface TermArrays {
  /** [term][order]: positions in `features`, ascending. */
  readonly termFeatures: Int32Array;
  /** [term]: the mean absolute value over rows, added over outputs. */
  readonly termStrength: Float64Array;
  /** [term][output]: which series of `values` holds it, or -1 where it is zero. */
  readonly termSeries: Int32Array;
  /** [series][row]: the whole index of the set, not the half that `shap` puts in each cell. */
  readonly values: Float64Array;
  /** With `band`, for the order that was asked for: how far it reaches to either side. */
  readonly halfWidth?: Float64Array;
}

export interface InteractionsData extends RowsResult {
  readonly question: "interactions";
  readonly order: number;
  readonly base: readonly number[];
  readonly band?: BandKind;
  readonly arrays: TermArrays & {
    /** [output][row] */
    readonly margin: Float64Array;
    /** For k-SII and FSI, which define them together with the highest: orders 1, 2 and so on. */
    readonly lower?: readonly TermArrays[];
  };
}

export interface Importance extends Omit<RowsResult, "rows"> {
  readonly question: "importance";
  readonly rowCount: number;
  /** Per feature: the mean absolute value over rows, added over outputs. */
  readonly values: readonly number[];
  /** Pointwise. Absent for a single row. */
  readonly band?: Band;
  /** The same for each output alone. */
  readonly byOutput: readonly { readonly values: readonly number[]; readonly band?: Band }[];
}
