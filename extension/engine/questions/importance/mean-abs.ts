import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { Moments, mergeEach } from "../../stats/moments.js";
import { verifyRanks } from "../../stats/ranks.js";
import { addScaled, meanOf, squaredGaps } from "../../stats/vectors.js";
import { cautionIfFew } from "../bands.js";
import type { Estimates, Importance, RowsResult } from "../results.js";
import { isUsed, type ValuesSource, valuesOf } from "../values.js";

/**
 * Following every pair of more features would take longer than explaining the rows. Their gaps are
 * then held against the largest error that they can have, which verifies fewer ranks.
 */
const MOST_PAIRED = 32;
const ESTIMATED =
  "the values are themselves estimates, whose errors inflate the smallest magnitudes";

/** The magnitudes of one output, or their sums. */
class Magnitudes {
  private readonly features: Moments[];
  /** [feature][each before it] */
  private readonly gaps: Moments[][];

  constructor(count: number) {
    const some = (length: number) => Array.from({ length }, () => new Moments());
    this.features = some(count);
    this.gaps = count <= MOST_PAIRED ? this.features.map((_, at) => some(at)) : [];
  }

  get all(): Moments[] {
    return [this.features, ...this.gaps].flat();
  }

  /** @param fill Writes a feature's magnitudes over those of an earlier one. */
  add(rowCount: number, fill: (feature: number, into: Float64Array) => void): void {
    const kept: { values: Float64Array; mean: number }[] = [];
    let values = new Float64Array(rowCount);
    for (const [feature, moments] of this.features.entries()) {
      fill(feature, values);
      moments.add(values);
      if (this.gaps.length === 0) continue;
      const mean = meanOf(values);
      for (const [at, other] of kept.entries()) {
        const gap = mean - other.mean;
        this.gaps[feature][at].merge([rowCount, gap, squaredGaps(values, other.values, gap), 0]);
      }
      kept.push({ values, mean });
      values = new Float64Array(rowCount);
    }
  }

  summarise(names: readonly string[], rowCount: number, level: number): Estimates {
    const { features, gaps } = this;
    const values = features.map((moments) => moments.mean);
    if (rowCount < 2) return { values };
    const reach = tQuantile((1 + level) / 2, rowCount - 1);
    const intervals = features.map((moments) => moments.interval(reach));
    const low = intervals.map((interval) => Math.max(0, interval.low));
    const high = intervals.map((interval) => interval.high);
    const errorOf = (one: number, other: number) =>
      gaps[Math.max(one, other)]?.[Math.min(one, other)].standardError ??
      features[one].standardError + features[other].standardError;
    const ranking = verifyRanks(names, values, { level, reach, errorOf });
    return { values, band: { low, high, level, source: "rows" }, ranking };
  }
}

/** Collects the mean absolute value of each feature, with a band over rows. */
export class MeanAbsolute {
  private readonly byOutput: Magnitudes[];
  /** With several outputs. */
  private readonly overall?: Magnitudes;
  private rowCount = 0;

  constructor(
    featureCount: number,
    outputCount: number,
    private readonly level: number,
  ) {
    this.byOutput = Array.from({ length: outputCount }, () => new Magnitudes(featureCount));
    if (outputCount > 1) this.overall = new Magnitudes(featureCount);
  }

  add(source: ValuesSource): void {
    const rowCount = source.rows.length;
    if (rowCount === 0) return;
    const fill = (feature: number, output: number, into: Float64Array) => {
      // Most features of a wide model are unused, and an array for each would take most of the time.
      if (!isUsed(source, feature, output)) return into.fill(0);
      const values = valuesOf(source, feature, output);
      for (let row = 0; row < rowCount; row++) into[row] = Math.abs(values[row]);
      return into;
    };
    for (const [output, magnitudes] of this.byOutput.entries()) {
      magnitudes.add(rowCount, (feature, into) => fill(feature, output, into));
    }
    const one = new Float64Array(this.overall ? rowCount : 0);
    this.overall?.add(rowCount, (feature, sums) => {
      sums.fill(0);
      for (const output of this.byOutput.keys()) addScaled(sums, 1, fill(feature, output, one));
    });
    this.rowCount += rowCount;
  }

  /** All that is kept of the rows so far. */
  get state(): Float64Array {
    return Float64Array.from(this.all.flatMap((moments) => moments.state));
  }

  /** Takes in the `state` that other rows gave for the same features and outputs. */
  merge(state: Float64Array, rowCount: number): void {
    mergeEach(this.all, state);
    this.rowCount += rowCount;
  }

  result(source: RowsResult): Importance {
    const { format, features, groups, method, outputs, scale, seconds, warnings } = source;
    const { rowCount, level } = this;
    const summarise = (magnitudes: Magnitudes): Estimates => {
      const found = magnitudes.summarise(features, rowCount, level);
      const isEstimated = !method.exact && method.details !== undefined;
      return isEstimated && found.band
        ? { ...found, band: { ...found.band, approximate: ESTIMATED } }
        : found;
    };
    const byOutput = this.byOutput.map(summarise);
    return {
      format,
      question: "importance",
      features,
      ...(groups && { groups }),
      method: { ...method, name: "mean-abs", kernel: method.name },
      outputs,
      scale,
      rowCount,
      ...(this.overall ? summarise(this.overall) : byOutput[0]),
      byOutput,
      seconds,
      warnings: [...warnings, ...cautionIfFew(rowCount, "rows")],
    };
  }

  private get all(): Moments[] {
    return [...this.byOutput, this.overall].flatMap((magnitudes) => magnitudes?.all ?? []);
  }
}
