// Pure formatting that every view shares. The webview imports it, so it needs nothing from Node.

import type { BandKind, Method, VerifiedRanks } from "./questions/results.js";
import type { Rules } from "./questions/rules/types.js";
import type { ShownFeature } from "./views/data.js";

const MINUS = "\u2212";
const MOST_LISTED = 8;

/** Three significant digits, but never fewer than the whole part has. */
export function formatNumber(value: number): string {
  if (Number.isNaN(value)) return "missing";
  const size = Math.abs(value);
  if (size === 0) return "0";
  let text: string;
  if (size === Number.POSITIVE_INFINITY) text = "\u221e";
  else if (size >= 1e9 || size < 1e-4) text = size.toExponential(2);
  else if (size >= 999.5) text = Math.round(size).toLocaleString("en-US");
  else text = size.toPrecision(3);
  return value < 0 ? MINUS + text : text;
}

export function formatSigned(value: number): string {
  return value > 0 ? `+${formatNumber(value)}` : formatNumber(value);
}

/** A cell as the user would recognise it: a category's label, or the number without padding. */
export function formatInput(feature: Pick<ShownFeature, "labels">, value: number): string {
  if (Number.isNaN(value)) return "missing";
  if (feature.labels) return feature.labels[value] ?? "unseen category";
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
}

let counts: Intl.NumberFormat | undefined;

export function formatCount(count: number, noun: string, plural = `${noun}s`): string {
  counts ??= new Intl.NumberFormat("en-US");
  return `${counts.format(count)} ${count === 1 ? noun : plural}`;
}

export function listSome(names: readonly string[]): string {
  if (names.length <= MOST_LISTED + 2) return names.join(", ");
  return `${names.slice(0, MOST_LISTED).join(", ")} and ${names.length - MOST_LISTED} more`;
}

/** The command line's name for one of the library's options. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

export const INDEX_NAMES: Record<Method["index"], string> = {
  shapley: "Shapley",
  banzhaf: "Banzhaf",
  beta: "Beta Shapley",
  lime: "LIME",
  "k-sii": "k-SII",
  fsi: "Faithful Shapley",
  "sub-sage": "Sub-SAGE",
  "leave-one-out": "leave-one-out",
};

const ISA_NAMES = { avx512: "AVX-512", avx2: "AVX2", neon: "NEON", baseline: "baseline SIMD" };

/** As against a kernel that has been pushed beyond what it computes exactly. */
const isEstimate = ({ details }: Method): boolean => details !== undefined;

/** Such as "exact, path-dependent, quadrature on AVX-512, double precision, 2 threads". */
export function describeMethod(method: Method): string {
  return [
    method.exact ? "exact" : isEstimate(method) ? "estimated" : "approximate",
    method.backgroundRows === undefined || method.game === "baseline"
      ? method.game
      : `${method.game} over ${describeReference(method)}`,
    ...(method.players ? ["one player for each raw column"] : []),
    ...(method.details ? [method.details] : []),
    ...(method.calls === undefined
      ? [
          `${method.kernel ?? method.name} on ${ISA_NAMES[method.isa]}`,
          `${method.precision} precision`,
          formatCount(method.threads, "thread"),
        ]
      : [`${method.kernel ?? method.name} with ${formatCount(method.calls, "model call")}`]),
  ].join(", ");
}

/** What a reader who is used to exact Shapley values would wrongly assume of this method's. */
export function cautionsAbout(method: Method): string[] {
  const { index, exact } = method;
  const cautions = [];
  if (index === "banzhaf" || index === "beta" || index === "lime") {
    cautions.push(`${INDEX_NAMES[index]} values do not add up to the prediction.`);
  }
  if (!exact && !isEstimate(method))
    cautions.push("These values are not exact, and may be far from the true ones.");
  return cautions;
}

export function describeReference({ backgroundRows, countedRows }: Method): string {
  if (countedRows !== undefined) return `the table's ${formatCount(countedRows, "row")}`;
  if (backgroundRows !== undefined) return formatCount(backgroundRows, "background row");
  return "its training rows, with the weights that the trees store";
}

const STARTS: Partial<Record<Method["game"], string>> = {
  baseline: "the model\u2019s output for the baseline row",
  functional: "the model\u2019s output with every kernel factor at 1, which is no average",
};

/** What the values start from. */
export function describeStart(method: Method): string {
  return STARTS[method.game] ?? `the model\u2019s average over ${describeReference(method)}`;
}

export function describeBase(method: Method): string {
  return `The base is ${STARTS[method.game] ?? `the model's mean output over ${describeReference(method)}`}.`;
}

const BAND_SOURCES: Record<BandKind["source"], string> = {
  rows: "where each figure lies for the population that these rows are a sample of",
  background: "where each figure lies for the population that the background is a sample of",
  sampling: "where each figure would lie after endless draws",
  refit: "where each figure lies on average when the model is trained again",
  posterior: "where each figure is believed to lie, given the training rows and the prior",
  population: "where each figure lies for the population, with the learner refitted to it",
};

export const formatLevel = (level: number): string => `${Number((level * 100).toPrecision(6))}%`;

export function formatP(p: number): string {
  if (p < 1e-300) return "<1e-300";
  return p < 1e-3 ? p.toExponential(1) : p.toPrecision(2);
}

export function describeBand(band: BandKind): string {
  const caution = band.approximate ? ` (approximate, since ${band.approximate})` : "";
  return `${formatLevel(band.level)} pointwise bands: ${BAND_SOURCES[band.source]}${caution}`;
}

export function describeRanks(ranks: Pick<VerifiedRanks, "level" | "verified" | "tied">): string {
  const { verified, tied } = ranks;
  const level = `at the ${formatLevel(ranks.level)} level`;
  if (tied.length === 0) return `Every rank holds ${level}.`;
  const held =
    ["No rank holds", "The first rank holds"][verified] ?? `The first ${verified} ranks hold`;
  return `${held} ${level}. Tied for rank ${verified + 1}: ${listSome(tied)}.`;
}

/** Whether a band excludes 0. One that ends there, as where most draws are 0, does not. */
export const isDistinct = (value: number, halfWidth: number): boolean =>
  Math.abs(value) > halfWidth * (1 + 1e-6);

/** How well fitted rules did, in a sentence for each figure. */
export function describeRuleFit({
  performance,
  fidelity,
  convergence,
}: Pick<Rules, "performance" | "fidelity" | "convergence">): string[] {
  // Rounding must not make a copy look perfect.
  const percent = (share: number) => `${Math.floor(1000 * share + 1e-9) / 10}%`;
  const said: string[] = [];
  if (fidelity) {
    const { r2, rowCount, agreement } = fidelity;
    const sides =
      agreement === undefined
        ? ""
        : `, and ${percent(agreement)} fall on the same side of one half`;
    const fit = r2 >= 0.9995 && r2 < 1 ? "over 0.999" : formatNumber(r2);
    said.push(
      `Fidelity to the model: R\u00b2 of ${fit} on ${formatCount(rowCount, "held-out row")}${sides}.`,
    );
  }
  if (performance) {
    const { measure, value, stability } = performance;
    said.push(
      `Cross-validated error: ${formatNumber(value)} (${measure.replace("-", MINUS)}).`,
      `Stability: two folds share ${percent(stability)} of their rules.`,
    );
  }
  if (convergence) {
    const { converged, chains, rHat, effectiveDraws } = convergence;
    said.push(
      `The ${chains} chains have ${converged ? "" : "not "}converged (R-hat ${rHat.toFixed(3)}, ${formatCount(Math.round(effectiveDraws), "effective draw")}).`,
    );
  }
  return said;
}

/** One decimal would round 99.96% to all rows. */
export function formatSupport(share: number): string {
  if (share > 0 && share < 0.001) return "<0.1%";
  if (share < 1 && share > 0.999) return ">99.9%";
  return `${(100 * share).toFixed(1)}%`;
}
