// Short runs of `npm run study -- sirus ruleshap`.
import { expect, test } from "vitest";
import { rules } from "../../extension/engine/index.js";
import { overFits, publicTable } from "../study/rules.js";

test("SIRUS has its paper's figures on the diabetes table, and beats a small tree", async () => {
  const { table, peers } = await publicTable("diabetes");
  const { performance } = await rules(table, { target: "y" });
  expect(performance.value).toBeLessThan(Math.min(0.6, peers.tree));
  expect(performance.stability).toBeGreaterThan(0.55);
});

test("RuleSHAP's bands cover, flag signals and spare noise", async () => {
  const { signal, noise } = await overFits({ rows: 400, width: 10 }, 4, { trees: 50, draws: 500 });
  expect(signal.ever).toBeGreaterThan(0.5);
  expect(signal.covered).toBeGreaterThan(0.8);
  expect(noise.flagged).toBeLessThan(0.05);
});
