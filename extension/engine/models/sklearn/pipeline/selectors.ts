// Steps that keep some of their columns.
import type { Pickled } from "../../pickle/pickled.js";
import type { Step } from "./frame.js";

function keeping(maskOf: (step: Pickled, count: number) => (at: number) => boolean): Step {
  return (step, frame) => {
    const isKept = maskOf(step, frame.lanes.length);
    for (const { raw, isRaw } of frame.lanes) if (isRaw) raw.useAsNumber();
    return { ...frame, lanes: frame.lanes.filter((_, at) => isKept(at)) };
  };
}

const bySupport = keeping((step, count) => {
  const support = step.get("support_").numbers(count);
  return (at) => support[at] !== 0;
});

const byVariance = keeping((step, count) => {
  const variances = step.get("variances_").numbers(count);
  const threshold = step.get("threshold").number();
  return (at) => variances[at] > threshold;
});

/** Of equal scores, the later columns win. */
const byScore = keeping((step, count) => {
  const wanted = step.get("k").scalar() === "all" ? count : step.get("k").integer();
  const scores = step
    .get("scores_")
    .numbers(count)
    .map((score) => (Number.isNaN(score) ? -Number.MAX_VALUE : score));
  const ranked = [...scores.keys()].sort((a, b) => scores[b] - scores[a] || b - a);
  const kept = new Set(ranked.slice(0, wanted));
  return (at) => kept.has(at);
});

export const SELECTORS: Record<string, Step> = {
  VarianceThreshold: byVariance,
  SelectKBest: byScore,
  RFE: bySupport,
  RFECV: bySupport,
  SequentialFeatureSelector: bySupport,
};
