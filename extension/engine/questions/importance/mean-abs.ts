import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { Moments, mergeEach } from "../../stats/moments.js";
import { cautionIfFew } from "../bands.js";
import type { Importance, RowsResult } from "../results.js";
import { isUsed, type ValuesSource, valuesOf } from "../values.js";

/** Collects the mean absolute value of each feature, with a band over rows. */
export class MeanAbsolute {
  private readonly overall: Moments[];
  private readonly byOutput: Moments[][];
  private rowCount = 0;

  constructor(
    featureCount: number,
    outputCount: number,
    private readonly level: number,
  ) {
    const perFeature = (): Moments[] => Array.from({ length: featureCount }, () => new Moments());
    this.overall = perFeature();
    this.byOutput = Array.from({ length: outputCount }, perFeature);
  }

  add(source: ValuesSource): void {
    const rowCount = source.rows.length;
    const magnitudes = new Float64Array(rowCount);
    const sums = new Float64Array(rowCount);
    // Most features of a wide model are unused, and an array for each would take most of the time.
    const zeros = new Float64Array(rowCount);
    for (const [feature, overall] of this.overall.entries()) {
      sums.fill(0);
      for (const [output, moments] of this.byOutput.entries()) {
        const values = isUsed(source, feature, output) ? valuesOf(source, feature, output) : zeros;
        for (let row = 0; row < rowCount; row++) {
          magnitudes[row] = Math.abs(values[row]);
          sums[row] += magnitudes[row];
        }
        moments[feature].add(magnitudes);
      }
      overall.add(sums);
    }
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
    const { rowCount } = this;
    return {
      format,
      question: "importance",
      features,
      ...(groups && { groups }),
      method: { ...method, name: "mean-abs", kernel: method.name },
      outputs,
      scale,
      rowCount,
      ...this.summarise(this.overall),
      byOutput: this.byOutput.map((moments) => this.summarise(moments)),
      seconds,
      warnings: [...warnings, ...cautionIfFew(rowCount, "rows")],
    };
  }

  private get all(): Moments[] {
    return [this.overall, ...this.byOutput].flat();
  }

  private summarise(features: Moments[]): Pick<Importance, "values" | "band"> {
    const values = features.map((moments) => moments.mean);
    if (this.rowCount < 2) return { values };
    const reach = tQuantile((1 + this.level) / 2, this.rowCount - 1);
    const intervals = features.map((moments) => moments.interval(reach));
    const low = intervals.map((interval) => Math.max(0, interval.low));
    const high = intervals.map((interval) => interval.high);
    return { values, band: { low, high, level: this.level, source: "rows" } };
  }
}
