// Each way of measuring importance as a plain question, and what must be said of its answer.
import { formatCount, formatNumber } from "../format.js";
import type { ImportanceMethod } from "../questions/options.js";
import type { Importance, Method } from "../questions/results.js";

export interface Measured {
  readonly question: string;
  /** What the literature calls the values. */
  readonly name: string;
  readonly meaning: string;
}

export const MEASURED: Record<ImportanceMethod, Measured> = {
  "mean-abs": {
    question: "What matters overall?",
    name: "Mean absolute values",
    meaning: "how far each feature moves a prediction, whether rightly or not",
  },
  sage: {
    question: "What does the model rely on?",
    name: "SAGE values",
    meaning: "each feature's fair share of the loss that this model saves",
  },
  r2: {
    question: "How much of R² is each feature's?",
    name: "Q-SHAP values",
    meaning: "each feature's fair share of this model's R²",
  },
  "sub-sage": {
    question: "Does each feature help the model?",
    name: "Sub-SAGE values",
    meaning: "the loss that a feature saves this model alone, beside one other, and beside all",
  },
  "shapley-effects": {
    question: "What makes the predictions differ?",
    name: "Shapley Effects",
    meaning: "each feature's fair share of the spread of this model's predictions",
  },
  ensemble: {
    question: "What do the refitted models agree on?",
    name: "Relative contributions (ERFC)",
    meaning: "each feature's mean share of a prediction's size, over rows and models",
  },
  "sobol-mda": {
    question: "What would I lose without this feature?",
    name: "Sobol-MDA values",
    meaning:
      "what a model that learns without the feature loses. A feature that others can stand in for gets none",
  },
  shaff: {
    question: "How much of the outcome could each feature explain?",
    name: "SHAFF values",
    meaning:
      "each feature's fair share of what a model could explain. Features that can stand in for each other share theirs",
  },
  spvim: {
    question: "Which features matter in the population?",
    name: "SPVIM values",
    meaning:
      "each feature's fair share of what models refitted to subsets of the features achieve. Features that can stand in for each other share theirs",
  },
  hsic: {
    question: "What does the outcome depend on, in any way?",
    name: "HSIC shares",
    meaning:
      "each feature's fair share of a kernel measure of dependence, for which no model is fitted",
  },
};

/** What an importance result has beyond its values, unless those are mean absolute values. */
export type Findings = Pick<
  Importance,
  "scale" | "target" | "total" | "remainder" | "performance" | "pairs"
>;

export function findingsOf(result: Importance): Findings | undefined {
  const { method, scale, target, total, remainder, performance, pairs } = result;
  return method.name === "mean-abs"
    ? undefined
    : { scale, target, total, remainder, performance, pairs };
}

export const measuredBy = ({ name }: { name: string }): Measured =>
  MEASURED[name as ImportanceMethod] ?? MEASURED["mean-abs"];

export const needsOutcome = (question: string): boolean =>
  !["mean-abs", "shapley-effects", "ensemble"].includes(question);

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export function describeTotal({ total, remainder, performance }: Findings): string | undefined {
  const sum = total === undefined ? "" : `The values add up to ${formatNumber(total)}.`;
  if (!performance) return sum || undefined;
  const { measure, value, baseline } = performance;
  const without = baseline === 0 ? "" : `, against ${formatNumber(baseline)} with none`;
  const rest =
    remainder && Math.abs(remainder) >= 5e-4
      ? ` The other ${formatNumber(remainder)} is no feature's: it comes from the trees' own means.`
      : "";
  return `With every feature, ${measure} is ${formatNumber(value)}${without}. ${sum}${rest}`.trim();
}

export function describeRowsOf({ rowCount, sampledFrom }: Importance): string {
  if (sampledFrom === undefined) return formatCount(rowCount, "row");
  return `a random sample of ${rowCount.toLocaleString("en-US")} of ${formatCount(sampledFrom, "row")}`;
}

export const ABOUT_P =
  "p tests whether the feature has no importance, and is not corrected for the number of features.";

export const aboutNegative = ({ name }: { name: string }): string =>
  name === "hsic"
    ? "A negative value means that the feature blurs the dependence that the others show."
    : "A negative value means that the feature does more harm than good on these rows.";

/** What a band over rows takes as given. */
export function describeHeld({
  name,
  game,
  kernel,
}: Pick<Method, "name" | "game" | "kernel">): string {
  if (kernel === "rules") return ", for these rules as they were fitted and this one background";
  if (name === "hsic" || name === "mmd") return ", for this one kernel";
  return game === "interventional" ? ", for this one background" : "";
}
