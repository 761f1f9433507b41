import { gaussLegendre } from "../stats/gauss-legendre.js";
import type { Rule } from "./addon.js";

/**
 * Linear TreeSHAP's points and weights for paths of up to `players` players.
 *
 * Shapley's weighted sum of the coefficients of a polynomial P of degree n - 1 is the integral over
 * [0, 1] of (1 - t)^(n - 1) P(t / (1 - t)). A point's weight is that of its Lagrange polynomial,
 * times the factor 1 + y of each of the n players before any is met.
 */
export function chebyshevRule(players: number): Rule {
  // An even count leaves out y = 0, where a failed player's factor could not be divided out again.
  const count = Math.max(2, players + (players % 2));
  const points = Float64Array.from({ length: count }, (_, at) =>
    Math.cos((Math.PI * (at + 0.5)) / count),
  );
  const exact = gaussLegendre(count / 2);
  const weights = points.map((y, own) => {
    const basisAt = (t: number): number =>
      points.reduce(
        (product, other, at) =>
          at === own ? product : (product * (t - other * (1 - t))) / (y - other),
        1,
      );
    const integral = exact.points.reduce((sum, t, at) => sum + exact.weights[at] * basisAt(t), 0);
    return integral * (1 + y) ** count;
  });
  return { points, weights };
}
