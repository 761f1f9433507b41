/** One run of rows from an array whose innermost axis is rows. */
export function seriesAt(array: Float64Array, index: number, rowCount: number): Float64Array {
  return array.subarray(index * rowCount, (index + 1) * rowCount);
}

export function meanAbsolute(values: Float64Array): number {
  return values.reduce((sum, value) => sum + Math.abs(value), 0) / values.length;
}

/** Interpolates between neighbours, as NumPy does by default. */
export function quantile(sorted: Float64Array, share: number): number {
  const at = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]];
  return below === above ? below : below + (above - below) * (at - Math.floor(at));
}
