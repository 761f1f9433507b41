/** One run of rows from an array whose innermost axis is rows. */
export function seriesAt(array: Float64Array, index: number, rowCount: number): Float64Array {
  return array.subarray(index * rowCount, (index + 1) * rowCount);
}

export function meanAbsolute(values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += Math.abs(values[at]);
  return sum / values.length;
}

/** Interpolates between neighbours, as NumPy does by default. */
export function quantile(sorted: Float64Array, share: number): number {
  const at = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]];
  return below === above ? below : below + (above - below) * (at - Math.floor(at));
}

/** The least and the greatest finite value, or zeros if there is none. */
export function extentOf(values: Float64Array): [number, number] {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (value < low && value > Number.NEGATIVE_INFINITY) low = value;
    if (value > high && value < Number.POSITIVE_INFINITY) high = value;
  }
  return low <= high ? [low, high] : [0, 0];
}

const SPACED_VALUES = 10_000;

/** Enough of the values, evenly spaced, to place a colour scale. */
export function spacedOut(values: Float64Array): Float64Array {
  if (values.length <= SPACED_VALUES) return values;
  const step = values.length / SPACED_VALUES;
  return new Float64Array(SPACED_VALUES).map((_, at) => values[Math.floor(at * step)]);
}

/** Sorts only the values near the middle, which a few of them point out. */
export function median(values: Float64Array): number {
  const guide = spacedOut(values).toSorted();
  if (guide.length === values.length) return quantile(guide, 0.5);
  const [low, high] = [quantile(guide, 0.47), quantile(guide, 0.53)];
  const near = new Float64Array(values.length);
  let [below, count] = [0, 0];
  for (let at = 0; at < values.length; at++) {
    if (values[at] < low) below++;
    else if (values[at] <= high) near[count++] = values[at];
  }
  const middle = (values.length - 1) / 2 - below;
  if (middle < 0 || middle > count - 1) return quantile(values.toSorted(), 0.5);
  const sorted = near.subarray(0, count).sort();
  return quantile(sorted.subarray(Math.floor(middle), Math.ceil(middle) + 1), 0.5);
}

/** The same rows of every series. */
export function pickRows(
  array: Float64Array,
  rowCount: number,
  places: ArrayLike<number>,
): Float64Array {
  const seriesCount = array.length / rowCount;
  const picked = new Float64Array(seriesCount * places.length);
  for (let series = 0, to = 0; series < seriesCount; series++) {
    for (let at = 0; at < places.length; at++) picked[to++] = array[series * rowCount + places[at]];
  }
  return picked;
}
