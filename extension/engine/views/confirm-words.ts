// What every view of `confirm` says.
import { formatCount, formatLevel, listSome } from "../format.js";
import type { Confirmation, ScoreTest } from "../questions/results.js";

export const CONFIRM_QUESTION = "Does it hold on fresh data?";

const TAILS: Record<Confirmation["method"]["name"], string> = {
  double: "double saddlepoint p-values",
  single: "single saddlepoint p-values",
  normal: "normal p-values, which can be far too small for rare outcomes",
  t: "Student's p-values, made robust where the outcome's spread varies",
};

const CORRECTED: Record<Confirmation["correction"], string> = {
  holm: "Holm's correction keeps the chance of any false finding under",
  bonferroni: "Bonferroni's correction keeps the chance of any false finding under",
  bh: "Benjamini and Hochberg's correction keeps the expected share of false findings under",
  none: "Without a correction, each test's chance of a false finding is",
};

/** Each feature, with the category that was held against the rest. */
export const testedNames = ({ features, categories }: ScoreTest): string[] =>
  features.map((name, at) => (categories?.[at] == null ? name : `${name} = ${categories[at]}`));

export function describeVerdict({ tests, level }: Confirmation): string {
  const count = tests.filter(({ confirmed }) => confirmed).length;
  return `${count} of ${formatCount(tests.length, "finding")} ${count === 1 ? "is" : "are"} confirmed at the ${formatLevel(level)} level.`;
}

export function describeTests(result: Confirmation): string {
  const {
    target,
    class: label,
    cases = 0,
    rowCount,
    method,
    covariates,
    correction,
    level,
    tests,
  } = result;
  const outcome =
    label === undefined ? target : `${target} = ${label} (${formatCount(cases, "case")})`;
  const adjusted = covariates.length > 0 ? `, adjusted for ${listSome(covariates)}` : "";
  const hasPairs = tests.some(({ features }) => features.length > 1);
  return (
    `Two-sided score tests of ${outcome} on ${formatCount(rowCount, "row")}${adjusted}, with ${TAILS[method.name]}. ` +
    `${CORRECTED[correction]} ${formatLevel(1 - level)}. ` +
    `A test sees a steady rise or fall${hasPairs ? ", and for a pair that of the product beyond each one's own curve" : ""}: ` +
    "it may miss other shapes, and shows no cause. It holds only on rows that did not suggest it."
  );
}

/** The length of a test's bar: the zeros in its adjusted p-value, up to a dozen. */
export const evidenceOf = (p: number): number => Math.min(12, Math.max(0, -Math.log10(p)));
