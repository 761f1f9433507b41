// Orders terms by strength and drops the series of those that are not kept.

import type { Series } from "../../kernels/trees.js";
import type { TermArrays } from "../results.js";
import type { Step, Terms } from "../study.js";

export type RankedTerms = Pick<TermArrays, "termFeatures" | "termStrength" | "termSeries">;

export class Ranking {
  /** Per series: the sum of its absolute values so far. */
  readonly magnitudes: Float64Array;
  private rowCount = 0;

  constructor(
    private readonly terms: Terms,
    private readonly size: number,
    private readonly outputs: number,
    private readonly top: number | undefined,
  ) {
    this.magnitudes = new Float64Array(terms.seriesCount);
  }

  weigh({ values }: Series, { count }: Step): void {
    const { magnitudes } = this;
    for (let series = 0, at = 0; series < magnitudes.length; series++) {
      // One running sum, so that its rounding does not depend on where steps end.
      let sum = magnitudes[series];
      for (const end = at + count; at < end; at++) sum += Math.abs(values[at]);
      magnitudes[series] = sum;
    }
    this.rowCount += count;
  }

  /** Call it once every row has been weighed. */
  keep(): KeptTerms {
    return new KeptTerms(this.rank(), this.terms.seriesCount, this.rowCount);
  }

  /** The kept terms, with their series still numbered among all. */
  rank(): RankedTerms {
    const { terms, size, outputs, magnitudes } = this;
    const strength = new Float64Array(terms.series.length / outputs);
    for (let term = 0, at = 0; term < strength.length; term++) {
      let sum = 0;
      for (const end = at + outputs; at < end; at++) {
        if (terms.series[at] >= 0) sum += magnitudes[terms.series[at]];
      }
      strength[term] = sum / this.rowCount;
    }
    const picks = descendingOrder(strength).subarray(0, this.top);
    return {
      termFeatures: gather(terms.players, size, picks, new Int32Array(picks.length * size)),
      termStrength: gather(strength, 1, picks, new Float64Array(picks.length)),
      termSeries: gather(terms.series, outputs, picks, new Int32Array(picks.length * outputs)),
    };
  }
}

/** Collects the values of the terms that are kept. */
export class KeptTerms {
  /** The kept series' numbers among all. */
  private readonly sources: Int32Array;
  private readonly keepsAll: boolean;
  private values: Float64Array = new Float64Array(0);
  private halfWidth?: Float64Array;

  constructor(
    readonly ranked: RankedTerms,
    allSeries: number,
    private readonly rowCount: number,
  ) {
    const { termSeries } = ranked;
    const sources = new Int32Array(Math.min(allSeries, termSeries.length));
    let count = 0;
    for (let at = 0; at < termSeries.length; at++) {
      if (termSeries[at] >= 0) sources[count++] = termSeries[at];
    }
    this.keepsAll = count === allSeries;
    this.sources = this.keepsAll ? sources.map((_, at) => at) : sources.subarray(0, count);
    if (this.keepsAll) return;
    for (let at = 0, next = 0; at < termSeries.length; at++) {
      if (termSeries[at] >= 0) termSeries[at] = next++;
    }
  }

  get seriesCount(): number {
    return this.sources.length;
  }

  get arrays(): TermArrays {
    const { values, halfWidth } = this;
    return { ...this.ranked, values, ...(halfWidth && { halfWidth }) };
  }

  /** The kept series of one step. */
  pick(values: Float64Array, step: Step): Float64Array {
    const picked = new Float64Array(this.seriesCount * step.count);
    copyRows(values, this.sources, { ...step, first: 0 }, picked);
    return picked;
  }

  take({ values, halfWidth }: Series, step: Step): void {
    const collect = (from: Float64Array, held?: Float64Array): Float64Array => {
      if (this.keepsAll && step.count === this.rowCount) return from;
      const to = held?.length ? held : new Float64Array(this.seriesCount * this.rowCount);
      copyRows(from, this.sources, step, to);
      return to;
    };
    this.values = collect(values, this.values);
    this.halfWidth = halfWidth && collect(halfWidth, this.halfWidth);
  }
}

/** Copies one step's rows of some series to their places among all rows. */
export function copyRows(
  from: Float64Array,
  series: Int32Array,
  { first, count }: Step,
  to: Float64Array,
): void {
  const rowCount = to.length / series.length;
  series.forEach((source, at) => {
    to.set(from.subarray(source * count, (source + 1) * count), at * rowCount + first);
  });
}

/** Ties keep their order. */
function descendingOrder(values: Float64Array): Int32Array {
  return new Int32Array(values.length)
    .map((_, at) => at)
    .sort((a, b) => values[b] - values[a] || a - b);
}

function gather<T extends Int32Array | Float64Array>(
  from: T,
  width: number,
  picks: Int32Array,
  to: T,
): T {
  for (let pick = 0, at = 0; pick < picks.length; pick++) {
    for (let cell = 0; cell < width; cell++) to[at++] = from[picks[pick] * width + cell];
  }
  return to;
}
