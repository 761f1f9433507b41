import type { SourceTree } from "../builder.js";
import type { Forest } from "../forest.js";

/** What training saw of a feature. */
export interface Seen {
  readonly categorical: boolean;
  /** The fewest labels that would explain its values as codes; infinite if they are not codes. */
  readonly labelsNeeded: number;
  /** Set where only the splits tell, so that it may have had any number more. */
  readonly isPartial?: boolean;
}

/** What a text file and a JSON dump both say. */
export interface LightgbmSource {
  readonly file: string;
  readonly encoding: string;
  readonly version: string;
  readonly featureNames: readonly string[];
  readonly outputCount: number;
  /** The name and its settings, such as "binary sigmoid:1". A custom one has none. */
  readonly objective?: string;
  readonly isAveraged: boolean;
  readonly isDart: boolean;
  /** The parsed `pandas_categorical`. */
  readonly labelLists: unknown;
  readonly treeCount: number;
  /** No fewer than the first so many trees have. */
  countNodes(trees: number): number;
  /** @param divisor The number of rounds in a random forest, otherwise 1. */
  readTree(index: number, output: number, divisor: number): SourceTree;
  /** With what the file's form leaves in doubt. */
  describe(forest: Forest): { seen: readonly Seen[]; warnings: readonly string[] };
}

/** @param values A number's least and greatest value, or a category's codes. */
export function seenIn(values: Iterable<number>, categorical: boolean): Seen {
  let largest = Number.NEGATIVE_INFINITY;
  for (const value of values) {
    const isCode = Number.isInteger(value) && (categorical || value >= 0);
    largest = isCode ? Math.max(largest, value) : Number.POSITIVE_INFINITY;
  }
  return { categorical, labelsNeeded: largest + 1 };
}
