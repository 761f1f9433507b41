// What the views draw. They receive these through plain JSON plus typed arrays, and JSON has no NaN
// or infinity, so numbers that may be either are in typed arrays or text.

import type { Feature, ModelOrigin } from "../models/model.js";
import type { Scorer } from "../models/scorer.js";
import type { ImportanceMethod } from "../questions/options.js";
import type {
  BandKind,
  Confirmation,
  Drift,
  ExplanationData,
  Method,
  TreeGameName,
} from "../questions/results.js";
import type { RuleList, Rules } from "../questions/rules/types.js";
import type { Findings } from "./importance-words.js";

export interface TableFit {
  readonly path: string;
  /** How many of the model's features have a column. */
  readonly found: number;
  readonly missing: readonly string[];
  readonly columnCount: number;
  /** No names were compared, so the columns may be other ones or in another order. */
  readonly isByPosition?: boolean;
  /** Reading its names would take too long, so none is found or counted. */
  readonly isUnchecked?: boolean;
}

export interface SheetName {
  readonly name: string;
  readonly isVisible: boolean;
}

export interface TableColumn {
  readonly name: string;
  readonly isFeature: boolean;
  /** Of one that could be the outcome, where they are few. */
  readonly labels?: readonly string[];
}

export interface ShownRules extends RuleList {
  /** Only of rules that have just been fitted. A model's file does not hold it. */
  readonly fit?: Pick<Rules, "performance" | "fidelity" | "convergence">;
}

/** A model and a table that are known to fit each other. */
export interface Subject {
  readonly origin: ModelOrigin;
  readonly treeCount: number;
  /** For a model that is neither trees nor linear. */
  readonly structure?: Scorer["kind"];
  readonly ruleList?: ShownRules;
  readonly features: readonly string[];
  /** For a model without names: the header of each feature's column, where these tell them apart. */
  readonly columns?: readonly string[];
  readonly outputs: readonly string[];
  readonly scale: string;
  readonly predictionScale: string;
  readonly rowCount: number;
  /** Those that the model can play. The first is the usual one. */
  readonly games: readonly TreeGameName[];
  readonly tableColumns: readonly TableColumn[];
  readonly warnings: readonly string[];
}

/** What every view says of the model and the table. */
export interface Heading extends Omit<Subject, "features" | "columns" | "games" | "tableColumns"> {
  readonly featureCount: number;
}

export interface Computed {
  readonly method: Method;
  readonly seconds: number;
}

/** The rows that a summary covers. */
export interface Sample {
  readonly count: number;
  /** The rows in the table. */
  readonly of: number;
  readonly seed: number;
}

export interface Contribution {
  readonly feature: string;
  /** The row's cell, as the user would recognise it. A group has none. */
  readonly input?: string;
  readonly value: number;
  readonly halfWidth?: number;
}

export interface Step extends Omit<Contribution, "feature"> {
  readonly name: string;
  /** As against the sum of several, or a remainder. */
  readonly isFeature?: boolean;
  /** What an index that does not add up leaves over. */
  readonly isUnattributed?: boolean;
  readonly start: number;
  readonly end: number;
}

export interface Waterfall {
  readonly base: number;
  readonly margin: number;
  /** Every feature, from the largest to the smallest. */
  readonly contributions: readonly Contribution[];
  /** From the top: the first ends at the margin and the last starts at the base. */
  readonly steps: readonly Step[];
}

export interface Waterfalls extends Computed {
  readonly row: number;
  readonly byOutput: readonly Waterfall[];
  /** [output]: the margin after the link. */
  readonly prediction: Float64Array;
  /** [output]: the base after the link. */
  readonly basePrediction: Float64Array;
}

export interface Rank {
  /** A position in the model's features. */
  readonly feature: number;
  readonly value: number;
  readonly band?: { readonly low: number; readonly high: number };
  /** Whether the band overlaps that of the feature ranked just above. */
  readonly overlapsPrevious: boolean;
  /** By a test of the gap between the two, where there is one. */
  readonly tiesPrevious?: boolean;
  readonly p?: number;
}

export interface ShownFeature extends Pick<Feature, "name" | "kind"> {
  /** By code. */
  readonly labels?: Readonly<Record<number, string>>;
  /** Several features as one player, which has no one cell. */
  readonly isGroup?: boolean;
}

/** Explained rows, in a random order: the first few are a fair sample of them all. */
export interface Explained extends Computed {
  /** The players, by the names to show. A stored result may leave out some that matter little. */
  readonly features: readonly ShownFeature[];
  readonly featureCount: number;
  readonly sample: Sample;
  /** The table's row numbers. */
  readonly rows: Int32Array;
  readonly base: readonly number[];
  /** [output]: the base after the link. */
  readonly basePrediction: Float64Array;
  readonly band?: BandKind;
  /** [row][output]: what `top` and the options of robustness found, in words. */
  readonly remarks?: readonly (readonly string[])[];
  /** Of a panel's answers, whose heading was made before their game and their edits were known. */
  readonly warnings?: readonly string[];
  /** As in an explanation, except that `inputs` runs over `features`. */
  readonly arrays: ExplanationData["arrays"] & {
    /** [output][row]: the sum of the values that were left out, which are NaN or have no feature. */
    readonly leftOut?: Float64Array;
  };
}

export interface NamedRank extends Rank {
  readonly name: string;
}

export interface Ranking extends Computed {
  readonly featureCount: number;
  readonly sample: Sample;
  readonly band?: BandKind;
  /** From the most important feature down. A stored result may stop early. */
  readonly byOutput: readonly (readonly NamedRank[])[];
  /** With several outputs: their values added up. */
  readonly overall?: readonly NamedRank[];
  /** How many of their ranks hold, in words. */
  readonly verdicts?: { readonly byOutput: readonly string[]; readonly overall?: string };
  /** Without them, the values are mean absolute ones. With them there is one list, for all outputs. */
  readonly findings?: Findings;
}

export interface Losses {
  readonly scale: string;
  readonly band?: BandKind;
  /** Of how many rows these are the worst. */
  readonly rowCount: number;
  readonly worst: readonly {
    readonly row: number;
    /** With no feature known, and with all. */
    readonly base: number;
    readonly loss: number;
    /** What each feature adds to the loss, from the largest to the smallest. */
    readonly contributions: readonly Contribution[];
  }[];
}

/** One of a panel's questions beyond the values. */
export interface Asked {
  readonly question: Exclude<ImportanceMethod, "mean-abs"> | "loss" | "confirm";
  /** The outcome's column, and its label that a binary model's output stands for. */
  readonly outcome?: string;
  readonly label?: string;
  readonly output?: number;
  /** Whose loss is split. */
  readonly row?: number;
  readonly covariates?: string[];
}

export interface Found extends Pick<Snapshot, "ranking" | "losses" | "confirmation"> {
  readonly question: Asked["question"];
  readonly warnings: readonly string[];
  readonly seconds: number;
}

/** Some rows of a table, with the ranking over those and all before them. */
export interface RowsPart {
  readonly explained: Explained;
  readonly ranking: Ranking;
  /** How many rows all parts have together. */
  readonly total: number;
}

export interface Term {
  readonly features: readonly string[];
  /** The mean absolute value, or for a single row the value itself. */
  readonly value: number;
  readonly halfWidth?: number;
}

/** Mean absolute values of pairs. Only the lower half counts, and null is a cell without a term. */
export interface Matrix {
  readonly names: readonly string[];
  readonly cells: readonly (readonly (number | null)[])[];
}

export interface OutputTerms {
  readonly strongest: readonly Term[];
  readonly matrix?: Matrix;
  /** The terms that a chart can lead to, with their value in each of `Terms.rows`. */
  readonly plotted?: readonly {
    readonly features: readonly string[];
    readonly values: Float32Array;
  }[];
  /** For pairs: each feature, and the one with which it acts most strongly. */
  readonly partners?: readonly (readonly [string, string])[];
}

export interface Terms extends Computed {
  readonly order: number;
  readonly sample: Sample;
  /** Where the values are one row's, with their signs. */
  readonly row?: number;
  readonly band?: BandKind;
  /** The table's row numbers. */
  readonly rows?: Int32Array;
  readonly byOutput: readonly OutputTerms[];
}

/** A result that needs neither its model nor the engine to be shown. */
export interface Snapshot {
  readonly heading: Heading;
  readonly explained?: Explained;
  readonly ranking?: Ranking;
  readonly terms?: Terms;
  readonly losses?: Losses;
  readonly confirmation?: Confirmation;
  readonly drift?: Drift;
  /** The output to show first. */
  readonly output: number;
  /** How many features or terms to draw. */
  readonly top?: number;
}

/** One feature's dots. Arrays run over the sample's rows. */
export interface Swarm {
  readonly feature: ShownFeature;
  readonly values: Float64Array;
  readonly inputs: Float64Array;
  /** From -1 to 1, across the feature's lane. */
  readonly offsets: Float32Array;
  /**
   * For a number, from 0 (low) to 1 (high). For a category, its position in `categories`, or their
   * count for any other. NaN where missing.
   */
  readonly shades: Float32Array;
  /** The most frequent categories' names. */
  readonly categories?: readonly string[];
  readonly hasOtherCategories: boolean;
  readonly hasMissing: boolean;
  /** The least value, the median and the greatest. */
  readonly spread: readonly [number, number, number];
}

export interface OutputOverview {
  /** Every feature, from the most important to the least. */
  readonly ranking: readonly Rank[];
  /** For the first features of the ranking. */
  readonly swarms: readonly Swarm[];
}

export interface Overview extends Computed {
  readonly sample: Sample;
  /** The table's row numbers, in the order of the swarms' arrays. */
  readonly rows: Int32Array;
  readonly band?: BandKind;
  readonly byOutput: readonly OutputOverview[];
}

export interface Pair {
  readonly features: readonly [number, number];
  readonly strength: number;
}

export interface Heatmap {
  /** The features on both axes. */
  readonly features: readonly number[];
  /** Mean absolute values: a whole pair's index off the diagonal, and main effects on it. */
  readonly cells: readonly (readonly number[])[];
  /** Among all features, from the strongest down. */
  readonly strongest: readonly Pair[];
}

export interface Heatmaps extends Computed {
  readonly sample: Sample;
  readonly byOutput: readonly Heatmap[];
}
