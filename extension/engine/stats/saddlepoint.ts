// Tails of a logistic model's score, after Johnsen and others, "Saddlepoint approximations to score
// test statistics in logistic regression for analyzing genome-wide association studies".
import normalCdf from "@stdlib/stats-base-dists-normal-cdf";
import { type Design, minimise, orthonormal, residualOf } from "./regression.js";
import { dot, sumOf } from "./vectors.js";

export interface NullModel {
  /** The rows whose outcome the covariates leave in doubt. The others say nothing. */
  readonly rows: readonly number[];
  /** For each of them. */
  readonly logits: Float64Array;
  readonly means: Float64Array;
  readonly weights: Float64Array;
  readonly errors: Float64Array;
  /** Orthonormal under `weights`. */
  readonly design: Design;
}

const SURE_LOGIT = 18;
/** Beyond this, `Math.exp(-fall)` is 0. */
const MOST_FALL = 800;

export function fitNull(covariates: Design, outcome: Float64Array): NullModel {
  for (let rows = [...outcome.keys()]; ; ) {
    const pick = (column: Float64Array) => Float64Array.from(rows, (row) => column[row]);
    const cases = pick(outcome);
    const basis = orthonormal(covariates.map(pick));
    const { logits } = minimise(
      basis,
      new Float64Array(rows.length),
      basis.map((column) => dot(column, cases)),
    );
    const doubtful = rows.filter(
      (_, at) => Math.abs(logits[at]) < SURE_LOGIT || logits[at] > 0 !== cases[at] > 0,
    );
    if (doubtful.length < rows.length) {
      rows = doubtful;
      continue;
    }
    const means = logits.map((logit) => 1 / (1 + Math.exp(-logit)));
    const weights = means.map((mean) => mean * (1 - mean));
    const errors = cases.map((one, at) => one - means[at]);
    // Every p-value would be wrong, and look plausible.
    if (!basis.every((column) => Math.abs(dot(column, errors)) < 1e-6)) {
      throw new Error("The fit to the covariates did not converge.");
    }
    return { rows, logits, means, weights, errors, design: orthonormal(basis, weights) };
  }
}

/** The step between the values that a column takes, or 0 if they lie on no grid. */
function latticeStep(column: Float64Array): number {
  const values = Float64Array.from(new Set(column)).sort();
  let gap = Number.POSITIVE_INFINITY;
  for (let at = 1; at < values.length; at++) gap = Math.min(gap, values[at] - values[at - 1]);
  const fits = (step: number) =>
    (values[values.length - 1] - values[0]) / step < 1e6 &&
    values.every((value) => {
      const steps = (value - values[0]) / step;
      return Math.abs(steps - Math.round(steps)) < 1e-7;
    });
  return [gap, gap / 2, 1].find(fits) ?? 0;
}

export type TailMethod = "double" | "single" | "normal";

/** A candidate's score under a null model. */
export class Score {
  readonly value: number;
  readonly deviation: number;
  /** With the covariates projected out, in units of `deviation`. */
  private readonly efficient: Float64Array;

  /** @param candidate For each of the null model's rows. */
  constructor(
    private readonly model: NullModel,
    private readonly candidate: Float64Array,
  ) {
    const { rest, length } = residualOf(model.design, candidate, model.weights);
    this.deviation = length;
    this.efficient = rest;
    this.value = length * dot(rest, model.errors);
  }

  get z(): number {
    return this.value / this.deviation;
  }

  twoSided(method: TailMethod): number {
    if (method === "normal") return 2 * normalCdf(-Math.abs(this.z), 0, 1);
    const [size, sign, step] = [
      Math.abs(this.value),
      this.value < 0 ? -1 : 1,
      latticeStep(this.candidate),
    ];
    // The nearest point of the lattice that is at least as far out on the other side.
    const opposite =
      step > 0 ? step * Math.max(1, Math.ceil((2 * size) / step - 1e-7)) - size : size;
    return Math.min(
      1,
      this.tail(method, sign, size, step) + this.tail(method, -sign, opposite, step),
    );
  }

  /** The chance that `sign` times the score is at least `reach`. */
  tail(
    method: "double" | "single",
    sign: number,
    reach: number,
    step = latticeStep(this.candidate),
  ): number {
    const { logits, means, weights, design } = this.model;
    const point = (reach - step / 2) / this.deviation;
    if (Math.abs(point) < 1e-3) return normalCdf(-point, 0, 1);
    const columns = [
      this.efficient.map((one) => sign * one),
      ...(method === "double" ? design : []),
    ];
    const sums = columns.map((column, at) => dot(column, means) + (at === 0 ? point : 0));
    const {
      coefficients: [tilt],
      fall,
      determinant,
    } = minimise(columns, logits, sums, MOST_FALL);
    if (determinant === undefined) {
      // At the end of the support or past it, no saddlepoint exists. Chernoff's bound still holds.
      const conditioning = method === "double" ? Math.sqrt(1 + 2 * Math.PI * sumOf(weights)) : 1;
      return Math.min(1, conditioning * Math.exp(-fall));
    }
    const half = step / this.deviation / 2;
    const w = Math.sign(tilt) * Math.sqrt(2 * fall);
    const v = (half > 0 ? Math.sinh(tilt * half) / half : tilt) * Math.sqrt(determinant);
    return normalCdf(-(w + Math.log(v / w) / w), 0, 1);
  }
}
