// Results as plain data. Bulk numbers stay in flat typed arrays with rows innermost, the form that
// kernels write, the protocol carries and plots read. `nested.ts` adds the JSON contract's view.
import type { SpectrumFit } from "../models/scorer.js";
import type { CORRECTIONS, IndexName, InstructionSet, Precision } from "./options.js";

export const RESULT_FORMAT = "shaplens/1";

export type TreeGameName = "path-dependent" | "interventional";
/** docs/any-model.md describes the second line, and docs/importance.md the third. */
export const GAMES = [
  ...(["path-dependent", "interventional"] as const),
  ...(["baseline", "conditional", "functional"] as const),
  ...(["independent", "projected", "refitted"] as const),
] as const;
export type Game = (typeof GAMES)[number];

export interface Method {
  readonly name: string;
  /** Where the method summarises values: the kernel that computed them. */
  readonly kernel?: string;
  readonly exact: boolean;
  /** Where the name and the game do not say it all: what was drawn or fitted, in words. */
  readonly details?: string;
  /** Why `auto` chose it, where there was a choice. */
  readonly reason?: string;
  /** For a method that calls the model: how many rows it has scored in all. */
  readonly calls?: number;
  readonly game: Game;
  /** With the interventional game. */
  readonly backgroundRows?: number;
  /** Where the explained table stood in for a tree's covers or a linear model's means: its rows. */
  readonly countedRows?: number;
  /** For a pipeline: all that its steps make of one column is one player. */
  readonly players?: "raw columns";
  readonly index: IndexName | "sub-sage" | "leave-one-out" | "lime";
  /** With the Beta index. */
  readonly beta?: readonly number[];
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
  readonly source: "rows" | "background" | "sampling" | "refit" | "population" | "posterior";
  /** Why the band may hold the truth less often than its level says. */
  readonly approximate?: string;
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

/** How far each row's values can move when the row or the model changes. */
export interface Robustness {
  readonly change: "row" | "model";
  /** False where `worth` was sampled, so that it may be too small. */
  readonly isBound: boolean;
  /** [row]: the most that a coalition's worth moves, that any one value does, and their vector. */
  readonly worth: readonly number[];
  readonly value: readonly number[];
  readonly length: readonly number[];
}

/** What only some methods and options add to an explanation. */
export interface ExplanationExtras {
  /** With `top`, for each row: its leading features by magnitude, in the output that is largest there. */
  readonly rankings?: readonly (VerifiedRanks & { readonly output: string })[];
  /** For the method "fourier". */
  readonly fit?: SpectrumFit;
  readonly robustness?: readonly Robustness[];
}

export interface ExplanationData extends RowsResult, ExplanationExtras {
  readonly question: "explain";
  /** The margin when no feature is known, per output. */
  readonly base: readonly number[];
  readonly predictionScale: string;
  /** Pointwise: for an estimate, and else with a background of two rows or more. */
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

/** Which of the leading ranks would survive more rows or more draws. */
export interface VerifiedRanks {
  readonly level: number;
  /** The features, from the most important down. */
  readonly order: readonly string[];
  /** So many of the first are each above all that follow. */
  readonly verified: number;
  /** The next one, and those that cannot be told from it. Empty if every rank holds. */
  readonly tied: readonly string[];
  /** For each of `order`. */
  readonly tiesPrevious: readonly boolean[];
}

export interface Estimates {
  readonly values: readonly number[];
  /** Pointwise. Both are absent where nothing varies, as with a single row. */
  readonly band?: Band;
  readonly ranking?: VerifiedRanks;
}

/** How much each feature lowers each row's loss. A negative value misleads the model there. */
export interface RowLosses {
  readonly rows: readonly number[];
  /** "squared error" or "log loss". */
  readonly scale: string;
  /** [row]: with no feature known, and with all. */
  readonly baseLoss: readonly number[];
  readonly loss: readonly number[];
  /** [row][feature] */
  readonly values: readonly (readonly number[])[];
  readonly halfWidth?: readonly (readonly number[])[];
  readonly band?: BandKind;
}

export interface Importance extends Omit<RowsResult, "rows">, Estimates {
  readonly question: "importance";
  readonly rowCount: number;
  /** Where `rowCount` is a random sample: of so many rows. */
  readonly sampledFrom?: number;
  /** Mean absolute values are added over outputs, and these are each one's. Other methods have one. */
  readonly byOutput: readonly Estimates[];
  readonly target?: string;
  /** What the values add up to, where they do. */
  readonly total?: number;
  /** For R² shares: the model's R² less `total`, which is no feature's. */
  readonly remainder?: number;
  /** With every feature known, and with none. */
  readonly performance?: {
    readonly measure: string;
    readonly value: number;
    readonly baseline: number;
  };
  /** For sampled orders: each value's standard error for these very rows. */
  readonly samplingError?: readonly number[];
  /** For SPVIM: of the one-sided tests of no importance, each on its own. */
  readonly pValues?: readonly number[];
  /** For an ensemble: the strongest pairs' relative contributions. */
  readonly pairs?: readonly { readonly features: readonly string[]; readonly value: number }[];
  readonly byRow?: RowLosses;
  /** For HSIC: of the features' kernel. */
  readonly gamma?: number;
}

/** One column in two tables. It has either `edges` or `labels`. */
export interface Distribution {
  readonly feature: string;
  /** Of the bins, each of which holds its lower one. The outer bins also take all beyond them. */
  readonly edges?: readonly number[];
  /** Categories, or a few distinct numbers. */
  readonly labels?: readonly string[];
  /** So many further categories have the last of `shares` together. */
  readonly otherLabels?: number;
  /** [table][bin or label]: of the table's rows. With `missing` they add up to 1. */
  readonly shares: readonly (readonly number[])[];
  /** [table] */
  readonly missing: readonly number[];
  /** [table], with `edges`. Null where every cell is missing. */
  readonly medians?: readonly (number | null)[];
}

export interface Drift extends Omit<RowsResult, "rows" | "outputs">, Estimates {
  readonly question: "drift";
  /** Their names, without folders. */
  readonly tables: readonly [string, string];
  readonly rowCounts: readonly [number, number];
  /** The unbiased squared MMD, which the values add up to. By chance it can be below 0. */
  readonly total: number;
  readonly gamma: number;
  /** Of the test that both tables are samples of one population. */
  readonly pValue: number;
  readonly permutations: number;
  /** `rowCounts`, unless the test took a random sample of a far longer table. */
  readonly testedRows: readonly [number, number];
  readonly level: number;
  /** Whether `pValue` is at most one less `level`. */
  readonly drifted: boolean;
  /** Of the leading features' columns, from the first down. */
  readonly distributions: readonly Distribution[];
}

export interface ScoreTest {
  /** One column, or a pair. */
  readonly features: readonly string[];
  /** Where categories were each held against the rest: the strongest, by the feature's place. */
  readonly categories?: readonly (string | null)[];
  /** The rows with all the cells that the test needs. */
  readonly rowCount: number;
  /** The score in standard errors. Positive where the outcome rises with the feature or product. */
  readonly z?: number;
  /** Two-sided. `normalP` is what the normal tail would have given. */
  readonly p?: number;
  readonly normalP?: number;
  readonly adjustedP?: number;
  readonly confirmed: boolean;
  /** Why there are no figures. */
  readonly untestable?: string;
}

export interface Confirmation {
  readonly format: typeof RESULT_FORMAT;
  readonly question: "confirm";
  /** The columns that the tests are of. */
  readonly features: readonly string[];
  readonly method: { readonly name: "double" | "single" | "normal" | "t"; readonly exact: false };
  readonly target: string;
  /** With classes: the label of a case, and how many there are. */
  readonly class?: string;
  readonly cases?: number;
  readonly covariates: readonly string[];
  readonly correction: (typeof CORRECTIONS)[number];
  readonly level: number;
  readonly rowCount: number;
  /** From the smallest p-value up. */
  readonly tests: readonly ScoreTest[];
  readonly seconds: number;
  readonly warnings: readonly string[];
}
