import type { ExplanationData } from "./results.js";

export type ValuesSource = {
  readonly features: { readonly length: number };
  readonly rows: { readonly length: number };
  readonly arrays: Pick<ExplanationData["arrays"], "featureSeries" | "values" | "halfWidth">;
};

/** Where a feature's rows start in `arrays.values`, or -1 if the output's trees never use it. */
function startOf(
  { features, rows, arrays }: ValuesSource,
  feature: number,
  output: number,
): number {
  const series = arrays.featureSeries[output * features.length + feature];
  return series < 0 ? -1 : series * rows.length;
}

export function isUsed(result: ValuesSource, feature: number, output: number): boolean {
  return startOf(result, feature, output) >= 0;
}

/** One feature's value in every row, without a copy. */
export function valuesOf(result: ValuesSource, feature: number, output = 0): Float64Array {
  const start = startOf(result, feature, output);
  const { length } = result.rows;
  return start < 0
    ? new Float64Array(length)
    : result.arrays.values.subarray(start, start + length);
}

/** One value and its band's half width. `row` counts within the result. */
export function cellOf(
  result: ValuesSource,
  row: number,
  feature: number,
  output: number,
): { value: number; halfWidth?: number } {
  const start = startOf(result, feature, output);
  const { values, halfWidth } = result.arrays;
  if (start < 0) return { value: 0, halfWidth: halfWidth && 0 };
  return { value: values[start + row], halfWidth: halfWidth?.[start + row] };
}
