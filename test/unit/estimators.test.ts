// Sampling methods against enumeration. test/study/sampling.ts measures their bands and ranks.
import { describe, expect, test } from "vitest";
import {
  armDesign,
  contrast,
  gelsDesign,
} from "../../extension/engine/games/estimators/contrasts.js";
import { Estimate } from "../../extension/engine/games/estimators/estimate.js";
import { type Explanation, explain } from "../../extension/engine/index.js";
import { mixingGame, sizeOf } from "../support/enumeration.js";
import { largestGap, modelOf, normalRows, randomNetwork, valuesIn } from "../support/functions.js";
import { toyTable } from "../support/toy-models.js";

const valuesOf = (result: Explanation, row = 0) => result.values[row].map(([value]) => value);
const WIDTH = 11;
const score = randomNetwork(1, WIDTH);
const [rows, others] = [normalRows(2, 3, WIDTH), normalRows(3, 8, WIDTH)];
const [model, table, background] = [modelOf(score, WIDTH), toyTable(rows), toyTable(others)];
const game = mixingGame(score, rows[0], others);

const CASES = [
  ...["kernel", "permutation", "unbiased-kernel", "gels", "arm", "stable-shap"].map((method) => ({
    method,
    index: "shapley",
  })),
  ...["gels", "arm", "stable-shap"].flatMap((method) =>
    ["banzhaf", "beta"].map((index) => ({ method, index })),
  ),
];

test.for(CASES)("$method has honest errors around $index values", async (options) => {
  const truth = valuesIn(game, options.index);
  const calls = options.method === "stable-shap" ? 20_000 : 8000;
  const ratios = [];
  for (let seed = 0; seed < 20; seed++) {
    const result = await explain(model, table, {
      ...options,
      background,
      rows: [0],
      calls,
      tolerance: 0,
      seed,
    });
    expect(result.method.calls).toBeLessThan(1.05 * calls);
    expect(result).toMatchObject({ band: { source: "sampling" }, method: { exact: false } });
    ratios.push(
      ...valuesOf(result).map(
        (value, at) => (1.96 * (value - truth[at])) / result.arrays.halfWidth[at],
      ),
    );
    if (result.method.additive)
      expect(valuesOf(result).reduce((a, b) => a + b)).toBeCloseTo(game.at(-1) - game[0], 9);
  }
  const spread = Math.sqrt(ratios.reduce((sum, ratio) => sum + ratio ** 2, 0) / ratios.length);
  expect(spread).toBeGreaterThan(0.8);
  expect(spread).toBeLessThan(1.2);
});

test.for(["kernel", "gels"])(
  "%s is exact once its calls reach to every coalition",
  async (method) => {
    const result = await explain(model, table, {
      method,
      background,
      rows: [0],
      calls: 10 ** 6,
      tolerance: 0,
    });
    expect(largestGap(valuesOf(result), valuesIn(game))).toBeLessThan(1e-11);
    expect(Math.max(...result.arrays.halfWidth)).toBe(0);
  },
);

test.for(["kernel", "permutation"])(
  "%s is exact at once if no three features interact",
  async (method) => {
    const pairs = (x) => x[0] * x[1] - Math.sin(x[2] * x[7]) + x[9] ** 2;
    const result = await explain(modelOf(pairs, WIDTH), table, { method, background, rows: [0] });
    expect(largestGap(valuesOf(result), valuesIn(mixingGame(pairs, rows[0], others)))).toBeLessThan(
      1e-12,
    );
    expect(result.method.calls).toBeLessThan(1000);
  },
);

test.for([
  [{ name: "shapley" }, [-3.4, 0, -3.3]],
  [{ name: "banzhaf", weight: 0.5 }, [-3.25, 0.15, -3.15]],
  [{ name: "beta", beta: [4, 1] }, [-2.56, 0.66, -1.92]],
])("GELS and ARM are unbiased for %j", ([index, expected]) => {
  const worth = [4.7, 2.5, 5.6, 4, 3.5, -0.5, 3.2, -2];
  const draws = [0, 1].flatMap((mark) => [...worth.keys()].map((set) => ({ mark, set })));
  for (const design of [gelsDesign, armDesign].map((of) => of({ ...index, order: 1 }, 3))) {
    const estimate = new Estimate(3, 1);
    if (design.addsUp) estimate.values.fill((worth[7] - worth[0]) / 3);
    contrast(
      design,
      {
        flags: Uint8Array.from(draws.flatMap(({ set }) => [set & 1, (set >> 1) & 1, set >> 2])),
        marks: draws.map(({ mark }) => mark),
        worth: draws.map(({ set }) => worth[set]),
        weights: draws.map(
          ({ mark, set }) => design.weights[mark][sizeOf(set)] / [1, 3, 3, 1][sizeOf(set)],
        ),
      },
      estimate,
    );
    expect(largestGap(estimate.values, expected)).toBeLessThan(1e-12);
  }
});

describe("stopping", () => {
  test("at the tolerance or at the budget is told", async () => {
    const settled = await explain(model, table, {
      method: "permutation",
      background,
      rows: [0],
      tolerance: 0.02,
    });
    const values = valuesOf(settled);
    expect(Math.max(...settled.arrays.halfWidth) / 1.96).toBeLessThan(
      0.022 * (Math.max(...values) - Math.min(...values)),
    );
    expect([settled.method.details, settled.warnings]).toEqual([
      "sampled to a tolerance of 2%",
      [],
    ]);
    const spent = await explain(model, table, { background, calls: 1000, tolerance: 1e-6 });
    expect(spent.method).toMatchObject({
      name: "kernel",
      details: expect.stringContaining("to the budget"),
    });
    expect(spent.warnings.join()).toMatch(/In 3 of 3 rows, the 1,000 calls ran out/);
    await expect(explain(model, table, { background, calls: 10 })).rejects.toThrow(
      /needs 704 calls for each row/,
    );
  });

  test("leaves a row's values to its seed, whatever rows are beside it", async () => {
    const ask = (options) =>
      explain(model, table, { method: "gels", background, tolerance: 0.05, ...options });
    const [all, alone, other] = await Promise.all(
      [{}, { rows: [2] }, { rows: [2], seed: 1 }].map(ask),
    );
    expect(valuesOf(alone)).toEqual(valuesOf(all, 2));
    expect(valuesOf(other)).not.toEqual(valuesOf(alone));
  });
});

describe.for(["kernel", "permutation", "stable-shap", "lime"])(
  "the leading ranks by %s",
  (method) => {
    // x1 and x2 are alike, and so tie for the second rank.
    const tied = (x) =>
      9 * x[0] - 3 * x[1] - 3 * x[2] + Math.tanh(Array.from(x).reduce((a, b) => a + b) / 3);
    const [ones, zeros] = [1, 0].map((cell) => toyTable([Array(16).fill(cell)]));
    const ask = (top) =>
      explain(modelOf(tied, 16), ones, { method, background: zeros, top, calls: 20_000 });

    test("are verified where they differ", async () => {
      const { rankings, warnings } = await ask(1);
      expect([rankings[0].order[0], rankings[0].verified >= 1, warnings]).toEqual(["x0", true, []]);
    });

    test("are said to be tied where they do not", async () => {
      const { rankings, warnings } = await ask(3);
      expect([rankings[0].verified, rankings[0].tied.toSorted()]).toEqual([1, ["x1", "x2"]]);
      expect(warnings.join()).toMatch(/some of the first 3 features are tied/);
    });
  },
);

test("S-LIME finds the slopes of an additive model", async () => {
  const [ones, zeros] = [1, 0].map((cell) => toyTable([Array(6).fill(cell)]));
  const result = await explain(
    modelOf((x) => 5 * x[4] - 2 * x[1] + x[0], 6),
    ones,
    { method: "lime", background: zeros, top: 3 },
  );
  expect(largestGap(valuesOf(result), [1, -2, 0, 0, 5, 0])).toBeLessThan(1e-10);
  expect(result).toMatchObject({
    rankings: [{ order: ["x4", "x1", "x0"], verified: 3 }],
    method: { index: "lime", additive: false },
  });
});
