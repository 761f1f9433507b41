const STATE_LENGTH = 4;

/** The mean, spread and skew of a sample that arrives in parts. */
export class Moments {
  count = 0;
  mean = 0;
  /** Sums of squared and cubed deviations from the mean. */
  private squares = 0;
  private cubes = 0;

  get state(): number[] {
    return [this.count, this.mean, this.squares, this.cubes];
  }

  /** Of the mean, from two values or more. */
  get standardError(): number {
    return Math.sqrt(Math.max(0, this.squares) / (this.count - 1) / this.count);
  }

  add(values: Float64Array): void {
    const added = values.length;
    if (added === 0) return;
    let sum = 0;
    for (let at = 0; at < added; at++) sum += values[at];
    const mean = sum / added;
    let squares = 0;
    let cubes = 0;
    for (let at = 0; at < added; at++) {
      const deviation = values[at] - mean;
      squares += deviation * deviation;
      cubes += deviation * deviation * deviation;
    }
    this.merge([added, mean, squares, cubes]);
  }

  /**
   * Takes in another sample's `state`, as in Pébay, "Formulas for robust, one-pass parallel
   * computation of covariances".
   */
  merge([added, mean, squares, cubes]: Iterable<number>): void {
    if (added === 0) return;
    const held = this.count;
    const count = held + added;
    const shift = mean - this.mean;
    this.cubes +=
      cubes +
      (shift ** 3 * held * added * (held - added)) / count ** 2 +
      (3 * shift * (held * squares - added * this.squares)) / count;
    this.squares += squares + (shift ** 2 * held * added) / count;
    this.mean += shift * (added / count);
    this.count = count;
  }

  /**
   * A confidence interval for the mean, from two values or more. Magnitudes of attributions have a
   * long right tail, under which Student's interval sits too low. This one undoes the skew, after
   * Hall, "On the removal of skewness by transformation".
   * @param reach Student's quantile for the level, with one degree of freedom fewer than values.
   */
  interval(reach: number): { low: number; high: number } {
    const { count, mean } = this;
    const deviation = Math.sqrt(this.squares / (count - 1));
    if (deviation === 0) return { low: mean, high: mean };
    const skew = this.cubes / count / (this.squares / count) ** 1.5;
    const bound = (quantile: number): number => {
      const shifted = quantile / Math.sqrt(count) - skew / (6 * count);
      const root = Math.cbrt(1 + skew * shifted);
      // This is 3 (root - 1) / skew, in a form that holds when the skew is zero.
      return mean - (deviation * 3 * shifted) / (root * root + root + 1);
    };
    return { low: Math.min(bound(reach), mean), high: Math.max(bound(-reach), mean) };
  }
}

/** @param states The `state` of another sample for each, end to end. */
export function mergeEach(samples: readonly Moments[], states: Float64Array): void {
  if (states.length !== samples.length * STATE_LENGTH) {
    throw new Error("Summaries of different features cannot be merged.");
  }
  for (const [at, moments] of samples.entries()) {
    moments.merge(states.subarray(at * STATE_LENGTH, (at + 1) * STATE_LENGTH));
  }
}

/** Merges lists of states place by place, in the order given. */
export function mergeStates(lists: readonly Float64Array[]): Float64Array {
  const samples = Array.from({ length: lists[0].length / STATE_LENGTH }, () => new Moments());
  for (const states of lists) mergeEach(samples, states);
  return Float64Array.from(samples.flatMap((moments) => moments.state));
}
