// The sampler against posteriors that are found without a chain: by weighting draws of the prior.
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { addon } from "../../extension/engine/kernels/addon.js";
import { diagnose } from "../../extension/engine/stats/convergence.js";
import { normalRows } from "../support/functions.js";
import { seeded } from "../support/toy-models.js";

const ROWS = 31;
const cells = normalRows(1, ROWS, 3);
const line = cells.map(([x]) => x);
const flags = [(x) => x[0] > 0, (x) => x[0] > 0.3, (x) => x[1] > 0.5].map((holds) =>
  cells.map((x) => Number(holds(x))),
);
const SCALES = [1, 1, 0.5, 0.25];
const sum = (numbers: number[]) => numbers.reduce((all, one) => all + one, 0);
const centred = (column: number[]) => column.map((cell) => cell - sum(column) / ROWS);

async function sample(outcome: number[], loss: "squared" | "log", threads = 2, kept = 40_000) {
  const draws = new Float64Array(2 * kept * 6);
  await addon().horseshoe({
    ...{ loss, draws, threads, seed: 1, chains: 2, warmUp: 100, thinning: 1, firstGroup: 1 },
    outcome: Float64Array.from(outcome),
    lines: Float64Array.from(line),
    rules: Int32Array.from(flags, (column) =>
      column.reduce((bits, flag, row) => bits | (flag << row), 0),
    ),
    scales: Float64Array.from(SCALES),
    control: new Int32Array(2),
  });
  return (term: number) => Array.from({ length: 2 * kept }, (_, draw) => draws[6 * draw + term]);
}

function priorScales(random: () => number): number[] {
  const cauchy = () => Math.tan((Math.PI / 2) * random());
  const [tau, ofLines, ofRules] = [cauchy(), cauchy(), cauchy()];
  return SCALES.map((scale, term) => scale * cauchy() * tau * (term === 0 ? ofLines : ofRules));
}

/** @param weighted A weight, and then each term's mean and mean square. */
function expectMoments(
  drawn: (term: number) => number[],
  weighted: [number, number[], number[]][],
  within: number,
) {
  const total = sum(weighted.map(([weight]) => weight));
  for (const term of SCALES.keys()) {
    const [mean, square] = [1, 2].map(
      (power) => sum(weighted.map((one) => one[0] * one[power][term])) / total,
    );
    const spread = Math.sqrt(square - mean ** 2);
    const own = drawn(term);
    const ownMean = sum(own) / own.length;
    expect(Math.abs(ownMean - mean) / spread).toBeLessThan(within);
    expect(
      Math.abs(Math.sqrt(sum(own.map((one) => (one - ownMean) ** 2)) / own.length) / spread - 1),
    ).toBeLessThan(within);
  }
}

test("numbers have the posterior that the closed form gives for each set of scales", async () => {
  const outcome = cells.map((x, row) => 0.3 * x[0] + 1.2 * flags[0][row] + 0.7 * x[2] + 5);
  const design = new Matrix([line, ...flags].map(centred));
  const [gram, pulls] = [
    design.mmul(design.transpose()),
    design.mmul(Matrix.columnVector(centred(outcome))),
  ];
  const squares = sum(centred(outcome).map((cell) => cell ** 2));
  const random = seeded(2);
  const weighted = Array.from({ length: 100_000 }, () => {
    const scales = priorScales(random);
    const factor = new CholeskyDecomposition(
      Matrix.diag(scales.map((scale) => scale ** -2)).add(
        Matrix.add(gram, gram.transpose()).div(2),
      ),
    );
    const inverse = factor.solve(Matrix.eye(4));
    const means = inverse.mmul(pulls).to1DArray();
    const rest = squares - sum(means.map((mean, at) => mean * pulls.get(at, 0)));
    const volume = scales.reduce(
      (all, scale, at) => all * scale * factor.lowerTriangularMatrix.get(at, at),
      1,
    );
    return [
      (rest / squares) ** (-(ROWS - 1) / 2) / volume,
      means,
      means.map((mean, at) => mean ** 2 + (inverse.get(at, at) * rest) / (ROWS - 3)),
    ];
  });
  expectMoments(await sample(outcome, "squared"), weighted, 0.03);
});

test("two classes have the posterior that the logistic likelihood gives", async () => {
  const outcome = cells.map((x) => Number(0.8 * x[0] + x[2] > 0.2));
  const design = [line, ...flags].map(centred);
  const random = seeded(3);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const weighted = Array.from({ length: 1_000_000 }, () => {
    const [intercept, betas] = [
      6 * random() - 3,
      priorScales(random).map((scale) => scale * normal()),
    ];
    let likelihood = 1;
    for (let row = 0; row < ROWS; row++) {
      const margin = betas.reduce((all, beta, term) => all + beta * design[term][row], intercept);
      likelihood /= 1 + Math.exp(outcome[row] ? -margin : margin);
    }
    return likelihood > 1e-14 ? [[likelihood, betas, betas.map((beta) => beta ** 2)]] : [];
  }).flat();
  expectMoments(await sample(outcome, "log"), weighted, 0.05);
});

test("threads change no draw", async () => {
  const [one, other] = await Promise.all(
    [1, 2].map((threads) =>
      sample(
        cells.map((x) => x[2]),
        "squared",
        threads,
        50,
      ),
    ),
  );
  expect(one(1)).toEqual(other(1));
});

test("diagnostics know an autoregression's effective draws, and chains that are apart", () => {
  const noise = normalRows(4, 40_000, 1).flat();
  const chain = new Float64Array(noise.length);
  for (const [at, step] of noise.entries()) chain[at] = 0.8 * (chain[at - 1] ?? 0) + step;
  const { rHat, effectiveDraws } = diagnose(chain, 4);
  expect(rHat).toBeLessThan(1.01);
  expect(effectiveDraws / (40_000 / 9)).toBeCloseTo(1, 0.6);
  expect(
    diagnose(
      chain.map((draw, at) => draw + (at < 10_000 ? 3 : 0)),
      4,
    ).rHat,
  ).toBeGreaterThan(1.1);
});
