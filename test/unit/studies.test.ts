// Short runs of `npm run study`. They are seeded, and their limits allow for how short they are.
import { expect, test } from "vitest";
import {
  overBackgrounds,
  overOrders,
  overPopulations,
  overRefits,
  overRows,
} from "../study/coverage.js";
import { NEAR_TIES, rankErrors } from "../study/errors.js";
import { byChance, mean } from "../study/finding.js";
import { sobolMda, spvimWithProxy } from "../study/papers.js";
import { draw, drawTable, withProxy } from "../study/simulations.js";
import { growForest } from "../study/training.js";

const REPETITIONS = 60;
const model = await growForest(
  drawTable(withProxy, 500, 0),
  { trees: 5, tried: 2, leafRows: 10, depth: 4 },
  0,
);
const subject = { model, population: draw(withProxy, 1600, 1) };

/** Too wide a band is wrong too, though by less. */
function expectCoverage({ overall }: { overall: number }) {
  expect(overall).toBeGreaterThan(0.89);
  expect(overall).toBeLessThan(0.995);
}

test.for(["mean-abs", "r2", "sage", "shapley-effects", "sub-sage"] as const)(
  "bands of %s cover",
  async (method) => expectCoverage(await overRows(subject, method, 300, REPETITIONS)),
);

test("bands over backgrounds, orders and resampled refits cover", async () => {
  expectCoverage(await overBackgrounds(subject, 200, REPETITIONS));
  expectCoverage(await overOrders(subject, REPETITIONS));
  const refits = await overRefits("resamples", 20);
  expect([refits.overall > 0.89, refits.isApproximate]).toEqual([true, true]);
});

test("SPVIM's bands cover, and its test spares a useless feature", async () => {
  const { overall, isApproximate, results } = await overPopulations("spvim", 1000, 30);
  expect([overall > 0.8, isApproximate]).toEqual([true, true]);
  const rejected = (at: number) => mean(results.map(({ pValues }) => Number(pValues[at] <= 0.05)));
  expect(rejected(3)).toBeLessThan(byChance(0.05, 30));
  expect(rejected(1)).toBeGreaterThan(0.8);
});

test.for(["mean-abs", "r2", "sage"] as const)(
  "%s verifies a clear rank, and seldom a wrong one",
  async (method) => {
    const { wrong, verified } = await rankErrors(method, NEAR_TIES["two in the middle"], 100);
    expect(wrong).toBeLessThan(byChance(0.05, 100));
    expect(verified).toBeGreaterThanOrEqual(1);
  },
);

test("Sobol-MDA and SPVIM find the true values of their simulations", async () => {
  for (const { cells, holds } of [await sobolMda(10), await spvimWithProxy(3)]) {
    expect(holds, cells.join(" | ")).toBe(true);
  }
});
