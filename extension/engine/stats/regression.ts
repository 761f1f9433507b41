// Least squares and logistic fits, on a few long columns.
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { addScaled, dot } from "./vectors.js";

export type Design = readonly Float64Array[];

/** What is left of a column, as a share of its length, below which it only repeats others. */
const DEPENDENT = 1e-7;
const MOST_STEPS = 60;

/**
 * The part of a column that an orthonormal design does not explain, scaled to length 1.
 * `length` is what it had, and 0 if it only repeats the design.
 */
export function residualOf(design: Design, column: Float64Array, weights?: Float64Array) {
  // Designs hold a constant, so a large offset need not count towards the column's length.
  const offset = design.length > 0 ? column[0] : 0;
  const rest = column.map((value) => value - offset);
  const weighted = () => (weights ? rest.map((value, row) => value * weights[row]) : rest);
  const before = Math.sqrt(dot(rest, weighted()));
  // The second pass removes what rounding left of the first.
  for (let pass = 0; pass < 2; pass++) {
    const own = weighted();
    const shares = design.map((basis) => dot(basis, own));
    for (const [at, basis] of design.entries()) addScaled(rest, -shares[at], basis);
  }
  const length = Math.sqrt(dot(rest, weighted()));
  if (!(length > DEPENDENT * before)) return { rest: rest.fill(0), length: 0 };
  return { rest: rest.map((value) => value / length), length };
}

/** Spans the same as the columns, whose first must be constant. */
export function orthonormal(columns: Design, weights?: Float64Array): Float64Array[] {
  const design: Float64Array[] = [];
  for (const column of columns) {
    const { rest, length } = residualOf(design, column, weights);
    if (length > 0) design.push(rest);
  }
  return design;
}

const softplus = (x: number): number => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));

function newtonStep(design: Design, logits: Float64Array, sums: readonly number[]) {
  const means = logits.map((logit) => 1 / (1 + Math.exp(-logit)));
  const weights = logits.map((logit) => 1 / (2 + 2 * Math.cosh(logit)));
  const gaps = design.map((column, at) => sums[at] - dot(column, means));
  const hessian = new Matrix(design.length, design.length);
  for (const [a, column] of design.entries()) {
    const weighted = column.map((value, row) => value * weights[row]);
    for (let b = 0; b <= a; b++) {
      const cell = dot(weighted, design[b]);
      hessian.set(a, b, cell).set(b, a, cell);
    }
  }
  const factor = new CholeskyDecomposition(hessian);
  if (!factor.isPositiveDefinite()) return undefined;
  const step = factor.solve(Matrix.columnVector(gaps)).to1DArray();
  const determinant = factor.lowerTriangularMatrix
    .diag()
    .reduce((product, one) => product * one * one, 1);
  return { step, determinant };
}

/**
 * Moves logits along the design until its columns' expected sums are `sums`, by Newton's method.
 * That is a logistic fit, and also the search for a saddlepoint.
 * @returns `fall` is the gain in log likelihood. Without a solution there is no `determinant`.
 */
export function minimise(
  design: Design,
  start: Float64Array,
  sums: readonly number[],
  mostFall = Number.POSITIVE_INFINITY,
) {
  const coefficients = new Float64Array(design.length);
  let [logits, fall] = [start, 0];
  for (let steps = 0; steps < MOST_STEPS && design.length > 0; steps++) {
    const newton = newtonStep(design, logits, sums);
    if (!newton) break;
    const move = new Float64Array(logits.length);
    for (const [at, column] of design.entries()) addScaled(move, newton.step[at], column);
    const largest = move.reduce((most, one) => Math.max(most, Math.abs(one)), 0);
    if (largest < 1e-9) return { logits, coefficients, fall, determinant: newton.determinant };
    if (!Number.isFinite(largest) || fall > mostFall) break;
    for (let size = Math.min(1, (5 * (steps + 1)) / largest); ; size /= 2) {
      let gain = size * dot(newton.step, sums);
      for (let row = 0; row < move.length; row++) {
        gain -= softplus(logits[row] + size * move[row]) - softplus(logits[row]);
      }
      // A short step always gains, whatever rounding says.
      if (gain < 0 && size * largest > 0.1) continue;
      logits = logits.map((logit, row) => logit + size * move[row]);
      addScaled(coefficients, size, newton.step);
      fall += gain;
      break;
    }
  }
  return { logits, coefficients, fall: Math.max(0, fall), determinant: undefined };
}
