export interface QuadratureRule {
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

const known = new Map<number, QuadratureRule>();

/** The rule on [0, 1] that integrates polynomials of degree below `2 * count` exactly. */
export function gaussLegendre(count: number): QuadratureRule {
  let rule = known.get(count);
  if (!rule) {
    rule = compute(count);
    known.set(count, rule);
  }
  return rule;
}

function compute(count: number): QuadratureRule {
  const points = new Float64Array(count);
  const weights = new Float64Array(count);
  for (let index = 0; index < count / 2; index++) {
    let root = Math.cos((Math.PI * (index + 0.75)) / (count + 0.5));
    // Newton's method doubles the digits at each step, from a start that has at least two.
    for (let step = 0; step < 6; step++) {
      const { value, slope } = legendre(count, root);
      root -= value / slope;
    }
    const mirror = count - 1 - index;
    points[index] = (1 - root) / 2;
    points[mirror] = (1 + root) / 2;
    weights[index] = 1 / ((1 - root) * (1 + root) * legendre(count, root).slope ** 2);
    weights[mirror] = weights[index];
  }
  return { points, weights };
}

function legendre(degree: number, x: number): { value: number; slope: number } {
  let previous = 1;
  let value = x;
  for (let n = 2; n <= degree; n++) {
    [previous, value] = [value, ((2 * n - 1) * x * value - (n - 1) * previous) / n];
  }
  return { value, slope: (degree * (previous - x * value)) / ((1 - x) * (1 + x)) };
}
