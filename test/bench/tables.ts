// Results as rows of text, for the terminal and for Markdown alike.
import { formatDuration } from "../../extension/cli/views/text.js";
import { formatCount } from "../../extension/engine/format.js";
import {
  type Comparison,
  type MemoryUse,
  median,
  type Series,
  type Setting,
  type Summary,
} from "./results.js";

export type SeriesHead = Omit<Series, "comparisons" | "summaries">;

export const MEMORY_TITLE = "Peak memory beyond model, input and output, with the preparation";
export const MEMORY_HEADER = ["case", "nodes", "rows", "threads", "memory"];

export function formatRatio(ratio: number): string {
  return ratio >= 100 ? ratio.toFixed(0) : ratio.toFixed(ratio >= 10 ? 1 : 2);
}

export function settingLines(setting: Setting): string[] {
  const { processor, cores, isa, node, data, peers } = setting;
  return [
    `Processor: ${processor}, ${formatCount(cores, "core")}. ShapLens on ${isa} and Node ${node}.`,
    ...peers.map(({ name, version, algorithm }) => `${name} ${version}: ${algorithm}.`),
    `Data: ${data}.`,
    "Times are medians of alternating runs, after a warm-up. A ratio is the baseline's " +
      "time over ours, with the least and greatest ratio of a single turn.",
    "The error is the largest difference between the answers, over the largest value.",
    "A table's -codes twin has integer codes for categories, and its -complete twin no missing " +
      "cells either. A peer's reading of the model and the rows is not timed.",
    'Where rounds read "16 of 1000", both sides got the first 16. Fashion-MNIST is trained for ' +
      "20 rounds (large) and 10 (sparse), not the paper's 1,000 and 100. Time grows in " +
      "proportion to the trees, so the ratios carry over.",
  ];
}

export function describeWork({ rows, backgroundRows, threads, againstPeer }: SeriesHead): string {
  const background = backgroundRows ? ` by ${formatCount(backgroundRows, "background row")}` : "";
  const threadCount = againstPeer ? `, ${formatCount(threads, "thread")}` : "";
  return formatCount(rows, "row") + background + threadCount;
}

export function seriesTitle(series: SeriesHead): string {
  const against = series.againstPeer ? `, against ${series.baseline}` : "";
  return `${series.title}${against}: ${describeWork(series)}`;
}

export function seriesHeader({ baseline, labels }: SeriesHead): string[] {
  const contenders = labels.flatMap((label) => [label, "ratio", "error"]);
  return ["case", "rounds", "nodes", "runs", baseline, ...contenders];
}

export function comparisonRow({ labels }: SeriesHead, comparison: Comparison): string[] {
  const { rounds, trainedRounds, nodes, baselineSeconds, baselineProblem } = comparison;
  const contenders = labels.flatMap((label) => {
    const contender = comparison.contenders.find((each) => each.label === label);
    if (!contender) return ["", "", ""];
    if ("refusal" in contender) return ["refused", "", ""];
    const { seconds, ratio, error, agrees } = contender;
    const spread = `${formatRatio(ratio.low)}–${formatRatio(ratio.high)}`;
    return [
      formatDuration(median(seconds)),
      agrees ? `${formatRatio(ratio.median)}× (${spread})` : "ANSWERS DIFFER",
      // JSON holds NaN as null.
      error?.toExponential(0) ?? "NaN",
    ];
  });
  return [
    comparison.case,
    rounds < trainedRounds ? `${rounds} of ${trainedRounds}` : String(rounds),
    nodes.toLocaleString("en-US"),
    String(baselineSeconds.length),
    baselineProblem ? "cannot run" : formatDuration(median(baselineSeconds)),
    ...contenders,
  ];
}

export function describeSummary({ label, cases, geometricMean, minimum }: Summary): string {
  const mean = `geometric mean ${formatRatio(geometricMean)}×`;
  return `${label}: ${mean}, least ${formatRatio(minimum)}×, over ${formatCount(cases, "case")}.`;
}

/** The summaries, and the reason for every figure that is missing. */
export function seriesNotes({ baseline, comparisons, summaries }: Series): string[] {
  const reasons = comparisons.flatMap(({ case: name, baselineProblem, contenders }) => [
    ...(baselineProblem
      ? [`${baseline} cannot run ${name} (not counted): ${baselineProblem}.`]
      : []),
    ...contenders.flatMap((each) =>
      "refusal" in each ? [`ShapLens (${each.label}) refused ${name}: ${each.refusal}`] : [],
    ),
  ]);
  return [...summaries.map(describeSummary), ...reasons];
}

export function memoryRow(use: MemoryUse): string[] {
  return [
    use.case,
    ...[use.nodes, use.rows, use.threads].map((count) => count.toLocaleString("en-US")),
    `${(use.extraBytes / 1e6).toFixed(0)} MB`,
  ];
}
