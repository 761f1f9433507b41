// What a run records, which is also its JSON file, and the figures that follow from it.

export interface Ratio {
  /** The baseline's median time over the contender's. */
  readonly median: number;
  /** The least and the greatest ratio within one turn. */
  readonly low: number;
  readonly high: number;
}

export interface Measured {
  readonly label: string;
  /** Per call, for each run. */
  readonly seconds: readonly number[];
  readonly ratio: Ratio;
  /** The difference from the baseline's answer, relative to its largest value. */
  readonly error: number;
  readonly agrees: boolean;
}

export interface Refused {
  readonly label: string;
  readonly refusal: string;
  /** A kernel asked for by name may decline a model. The default may not. */
  readonly allowed: boolean;
}

export interface Comparison {
  readonly case: string;
  readonly rounds: number;
  readonly trainedRounds: number;
  readonly nodes: number;
  readonly baselineSeconds: readonly number[];
  /** Why the baseline could not run. There are no contenders then. */
  readonly baselineProblem?: string;
  readonly contenders: readonly (Measured | Refused)[];
}

/** A job at one count of rows and of threads. */
export interface Series {
  readonly job: string;
  readonly title: string;
  readonly baseline: string;
  readonly againstPeer: boolean;
  readonly labels: readonly string[];
  readonly rows: number;
  readonly backgroundRows?: number;
  readonly threads: number;
  readonly comparisons: readonly Comparison[];
  readonly summaries: readonly Summary[];
}

export interface Summary {
  readonly label: string;
  /** The cases that both sides ran with the same answer. Only they count. */
  readonly cases: number;
  readonly geometricMean: number;
  readonly minimum: number;
}

export interface MemoryUse {
  readonly case: string;
  readonly nodes: number;
  readonly rows: number;
  readonly threads: number;
  /** The peak beyond model, input and output. */
  readonly extraBytes: number;
}

/** A job whose figures go straight into a table. */
export interface Report {
  readonly title: string;
  readonly header: readonly string[];
  readonly rows: readonly string[][];
}

export interface Setting {
  readonly processor: string;
  readonly cores: number;
  readonly isa: string;
  readonly node: string;
  readonly data: string;
  readonly peers: readonly { name: string; version: string; algorithm: string }[];
}

export interface Results {
  readonly setting: Setting;
  readonly series: Series[];
  readonly memory: MemoryUse[];
  readonly reports: Report[];
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function ratioOf(baseline: readonly number[], contender: readonly number[]): Ratio {
  const perTurn = baseline.map((seconds, run) => seconds / contender[run]);
  return {
    median: median(baseline) / median(contender),
    low: Math.min(...perTurn),
    high: Math.max(...perTurn),
  };
}

export function counts(contender: Measured | Refused): contender is Measured {
  return "agrees" in contender && contender.agrees;
}

export function fails(contender: Measured | Refused): boolean {
  return "agrees" in contender ? !contender.agrees : !contender.allowed;
}

export function summarise(labels: readonly string[], all: readonly Comparison[]): Summary[] {
  const counted = all.flatMap(({ contenders }) => contenders).filter(counts);
  return labels.flatMap((label) => {
    const ratios = counted.filter((each) => each.label === label).map(({ ratio }) => ratio.median);
    if (ratios.length === 0) return [];
    const logSum = ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0);
    const geometricMean = Math.exp(logSum / ratios.length);
    return [{ label, cases: ratios.length, geometricMean, minimum: Math.min(...ratios) }];
  });
}
