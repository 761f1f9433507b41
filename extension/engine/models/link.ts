/** How a row's margins become its predictions. */
export type Link =
  | { readonly kind: "identity" | "exp" | "expm1" | "softplus" | "signed-square" | "step" }
  | { readonly kind: "logistic"; readonly slope: number }
  /** The normal quantile, by the approximation that onnxruntime uses. */
  | { readonly kind: "probit" }
  /** An isolation forest's score, from a path's length and the length that is typical. */
  | { readonly kind: "isolation"; readonly typicalLength: number }
  // These mix a row's outputs.
  | { readonly kind: "softmax" | "sort" }
  /** A softmax that leaves out margins of zero, and logistics that are divided by their sum. */
  | { readonly kind: "softmax-zero" | "normalized-logistic" }
  /** Two outputs: a mean, and the log of a standard deviation, which becomes a variance. */
  | { readonly kind: "mean-and-variance" }
  /** Each output after the first exceeds the one before by `minimumGap` plus its margin's softplus. */
  | { readonly kind: "cumulative-softplus"; readonly minimumGap: number };

/** Both arrays are laid out as [output][row]. */
export function applyLink(link: Link, margin: Float64Array, outputCount: number): Float64Array {
  switch (link.kind) {
    case "identity":
      return margin.slice();
    case "exp":
      return margin.map(Math.exp);
    case "expm1":
      return margin.map(Math.expm1);
    case "softplus":
      return margin.map(softplus);
    case "signed-square":
      return margin.map((x) => x * Math.abs(x));
    case "step":
      return margin.map((x) => (x > 0 ? 1 : 0));
    case "logistic":
      return margin.map((x) => 1 / (1 + Math.exp(-link.slope * x)));
    case "isolation":
      return margin.map((x) => -(2 ** -(link.typicalLength > 0 ? x / link.typicalLength : 1)));
    case "softmax":
      return transformRows(margin, outputCount, softmax);
    case "probit":
      return margin.map(probit);
    case "softmax-zero": {
      const kept = margin.map((x) => (Math.abs(x) > 1e-7 ? x : Number.NEGATIVE_INFINITY));
      return transformRows(kept, outputCount, softmax);
    }
    case "normalized-logistic":
      return transformRows(
        margin.map((x) => -softplus(-x)),
        outputCount,
        softmax,
      );
    case "sort":
      return transformRows(margin, outputCount, (row) => row.sort());
    case "mean-and-variance":
      return margin.map((x, at) => (at < margin.length / outputCount ? x : Math.exp(2 * x)));
    case "cumulative-softplus":
      return transformRows(margin, outputCount, (row) => {
        for (let k = 1; k < row.length; k++) {
          row[k] = row[k - 1] + link.minimumGap + softplus(row[k]);
        }
      });
  }
}

function softplus(x: number): number {
  return Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
}

/** Through Winitzki's approximation of the inverse error function. */
function probit(p: number): number {
  const a = 0.147;
  const log = Math.log1p(-((2 * p - 1) ** 2));
  const middle = 2 / (Math.PI * a) + log / 2;
  return Math.sign(p - 0.5) * Math.sqrt(2 * (Math.sqrt(middle ** 2 - log / a) - middle));
}

function softmax(row: Float64Array): void {
  let largest = row[0];
  for (let k = 1; k < row.length; k++) largest = Math.max(largest, row[k]);
  let total = 0;
  for (let k = 0; k < row.length; k++) {
    row[k] = Math.exp(row[k] - largest);
    total += row[k];
  }
  for (let k = 0; k < row.length; k++) row[k] /= total;
}

function transformRows(
  margin: Float64Array,
  outputCount: number,
  transformInPlace: (row: Float64Array) => void,
): Float64Array {
  const rowCount = margin.length / outputCount;
  const prediction = new Float64Array(margin.length);
  const row = new Float64Array(outputCount);
  for (let r = 0; r < rowCount; r++) {
    for (let k = 0; k < outputCount; k++) row[k] = margin[k * rowCount + r];
    transformInPlace(row);
    for (let k = 0; k < outputCount; k++) prediction[k * rowCount + r] = row[k];
  }
  return prediction;
}
