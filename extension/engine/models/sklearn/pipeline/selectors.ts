// Steps that keep some of their columns.
import type { Pickled } from "../../pickle/pickled.js";
import type { Step } from "./frame.js";
import { percentile, readImportances } from "./importances.js";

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

function readScores(step: Pickled, count: number): Float64Array {
  const scores = step.get("scores_").numbers(count);
  return scores.map((score) => (Number.isNaN(score) ? -Number.MAX_VALUE : score));
}

/** Of equal scores, the later columns win. */
const byScore = keeping((step, count) => {
  const wanted = step.get("k").scalar() === "all" ? count : step.get("k").integer();
  const scores = readScores(step, count);
  const ranked = [...scores.keys()].sort((a, b) => scores[b] - scores[a] || b - a);
  const kept = new Set(ranked.slice(0, wanted));
  return (at) => kept.has(at);
});

/** Of scores on the border, the earlier columns win. */
const byPercentile = keeping((step, count) => {
  const percent = step.get("percentile").number();
  if (percent === 100) return () => true;
  const scores = readScores(step, count);
  const border = percentile(scores, 100 - percent);
  const room =
    Math.floor((count * percent) / 100) - scores.filter((score) => score > border).length;
  const ties = new Set([...scores.keys()].filter((at) => scores[at] === border).slice(0, room));
  return (at) => scores[at] > border || ties.has(at);
});

const byImportance = keeping((step, count) => {
  const { scores, least } = readImportances(step, count);
  const most = (step.optional("max_features_") ?? step.optional("max_features"))?.integer();
  const ranked = [...scores.keys()].sort((a, b) => scores[b] - scores[a] || a - b);
  const kept = new Set(ranked.slice(0, most));
  return (at) => kept.has(at) && scores[at] >= least;
});

export const SELECTORS: Record<string, Step> = {
  VarianceThreshold: byVariance,
  SelectKBest: byScore,
  SelectPercentile: byPercentile,
  SelectFromModel: byImportance,
  RFE: bySupport,
  RFECV: bySupport,
  SequentialFeatureSelector: bySupport,
};
