export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}

export const meanOf = (values: ArrayLike<number>): number => sumOf(values) / values.length;

export function dot(one: ArrayLike<number>, other: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < one.length; at++) sum += one[at] * other[at];
  return sum;
}

export function addScaled(to: Float64Array, factor: number, values: ArrayLike<number>): void {
  for (let at = 0; at < to.length; at++) to[at] += factor * values[at];
}

/** The sum of squared deviations of `one - other` from `mean`. */
export function squaredGaps(one: Float64Array, other: Float64Array, mean: number): number {
  let squares = 0;
  for (let at = 0; at < one.length; at++) squares += (one[at] - other[at] - mean) ** 2;
  return squares;
}

/** The sample variance, of `one` or of its difference from `other`. */
export function varianceOf(
  one: Float64Array,
  other: Float64Array = new Float64Array(one.length),
): number {
  let sum = 0;
  for (let at = 0; at < one.length; at++) sum += one[at] - other[at];
  return squaredGaps(one, other, sum / one.length) / (one.length - 1);
}

/** An array that is laid out as [series][row], as views of its series. */
export function seriesIn(values: Float64Array, rowCount: number): Float64Array[] {
  return Array.from({ length: values.length / rowCount }, (_, at) =>
    values.subarray(at * rowCount, (at + 1) * rowCount),
  );
}
