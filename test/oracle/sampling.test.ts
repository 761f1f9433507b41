// Short runs of `npm run study -- estimators top-k`, with limits that allow for how short they are.
import { expect, test } from "vitest";
import { byChance } from "../study/finding.js";
import { overDraws, rankErrorsBy, trainNetwork } from "../study/sampling.js";

const network = await trainNetwork();

test.for(["kernel", "permutation"] as const)(
  "the bands of %s cover when it stops by its rule",
  async (method) => {
    const { overall } = await overDraws(network, { method }, 40);
    expect(overall).toBeGreaterThan(0.91);
    expect(overall).toBeLessThan(0.99);
  },
);

test("sampling verifies leading ranks, and seldom a wrong one", async () => {
  const { atTie, wrong, verified } = await rankErrorsBy(network, "kernel", 30);
  expect(Math.max(atTie, wrong)).toBeLessThan(byChance(0.05, 30));
  expect(verified).toBeGreaterThan(2.5);
});
