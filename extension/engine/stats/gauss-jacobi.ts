import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { QuadratureRule } from "./gauss-legendre.js";

const known = new Map<string, QuadratureRule>();
const MOST_KNOWN = 1024;

/**
 * The rule for means under the Beta distribution with a density of t^(a - 1) (1 - t)^(b - 1), after
 * Golub and Welsch, "Calculation of Gauss quadrature rules".
 */
export function gaussJacobi(count: number, a: number, b: number): QuadratureRule {
  const key = [count, a, b].join();
  if (known.size > MOST_KNOWN) known.clear();
  if (!known.has(key)) known.set(key, compute(count, a, b));
  return known.get(key) as QuadratureRule;
}

function compute(count: number, a: number, b: number): QuadratureRule {
  // Stieltjes's continued fraction for the distribution has these coefficients.
  const chance = (at: number) => {
    const half = at >> 1;
    return (at % 2 === 1 ? a + half : half) / (a + b + at - 1);
  };
  const step = (at: number) => (at === 0 ? 0 : chance(at) * (at === 1 ? 1 : 1 - chance(at - 1)));
  const matrix = Matrix.zeros(count, count);
  for (let at = 0; at < count; at++) {
    matrix.set(at, at, step(2 * at) + step(2 * at + 1));
    if (at === 0) continue;
    const beside = Math.sqrt(step(2 * at - 1) * step(2 * at));
    matrix.set(at, at - 1, beside).set(at - 1, at, beside);
  }
  const found = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  return {
    points: Float64Array.from(found.realEigenvalues),
    weights: Float64Array.from(found.eigenvectorMatrix.getRow(0), (first) => first ** 2),
  };
}
