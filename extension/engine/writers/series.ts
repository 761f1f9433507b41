/** One run of rows, or undefined for the series -1, which is zero throughout. */
export function seriesOf(
  flat: Float64Array,
  series: number,
  rowCount: number,
): Float64Array | undefined {
  return series < 0 ? undefined : flat.subarray(series * rowCount, (series + 1) * rowCount);
}

/** @param side -1 for the low end and 1 for the high. */
export function bandEnd(values: Float64Array, halfWidth: Float64Array, side: number): Float64Array {
  const end = new Float64Array(values.length);
  for (let at = 0; at < end.length; at++) end[at] = values[at] + side * halfWidth[at];
  return end;
}
