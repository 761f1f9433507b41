// Importance in the data, on populations whose answers are known and on tables that have none.
import { describe, expect, test } from "vitest";
import {
  type ImportanceOptions,
  importance,
  type Learner,
  tableFromColumns,
} from "../../extension/engine/index.js";
import { draw, drawTable, type Population, shaffPaper, withProxy } from "../study/simulations.js";
import { shapleyIndex } from "../support/enumeration.js";
import { expectRefusal } from "../support/model-files.js";

const target = "y";

describe("with a learner that knows each subset's worth", () => {
  /** Its R² on a subset is `worth` of that, exactly. */
  const knowing =
    (worth: (columns: number[]) => number): Learner =>
    async ({ columns, outcome }) => {
      const mean = outcome.reduce((sum, one) => sum + one) / outcome.length;
      return outcome.map((one) => one + Math.sqrt(1 - worth([...columns])) * (mean - one));
    };
  const worth = (columns: number[]) =>
    1 - Math.exp(-columns.reduce((sum, at) => sum + 0.5 / (at + 1), 0));
  const noise =
    (count: number): Population =>
    (random) =>
      Array.from({ length: count + 1 }, random);
  function exact(count: number): number[] {
    const all = [...Array(count).keys()];
    const game = Float64Array.from({ length: 2 ** count }, (_, set) =>
      worth(all.filter((at) => set & (1 << at))),
    );
    return all.map((at) => shapleyIndex(game, 1 << at));
  }
  const ask = (count: number, options: ImportanceOptions) =>
    importance(drawTable(noise(count), 40, 1), { target, learner: knowing(worth), ...options });

  test.for([1, 2, 3, 7])("SPVIM of %i features is the Shapley value", async (count) => {
    const { values } = await ask(count, { method: "spvim" });
    expect(values).toEqual(exact(count).map((one) => expect.closeTo(one, 10)));
  });

  test("sampled subsets give bands that hold it", async () => {
    const [truth, missed] = [exact(12), [] as boolean[]];
    for (let seed = 0; seed < 20; seed++) {
      const { band, total } = await ask(12, { method: "spvim", seed });
      expect(total).toBeCloseTo(
        truth.reduce((sum, one) => sum + one),
        10,
      );
      expect(band.high[0] - band.low[0]).toBeLessThan(0.01);
      missed.push(...truth.map((one, at) => one < band.low[at] || one > band.high[at]));
    }
    expect(missed.filter(Boolean).length / missed.length).toBeLessThan(0.08);
  });

  test("Sobol-MDA is what the others lack", async () => {
    const all = [0, 1, 2, 3];
    const { values } = await ask(4, { method: "sobol-mda" });
    expect(values).toEqual(
      all.map((at) => expect.closeTo(worth(all) - worth(all.toSpliced(at, 1)), 10)),
    );
  });
});

describe.for(["shaff", "sobol-mda", "spvim"] as const)("%s", (method) => {
  const columns = draw(withProxy, 600, 1);
  const small = method === "spvim" ? {} : { trees: 60 };
  const ask = (changes: object, options: ImportanceOptions = {}) =>
    importance(tableFromColumns({ ...columns, ...changes }), {
      method,
      target,
      ...small,
      ...options,
    });

  test("follows its seed and not the threads", async () => {
    const [one, same, other] = await Promise.all([
      ask({}, { threads: 1 }),
      ask({}, { threads: 3 }),
      ask({}, { seed: 1 }),
    ]);
    expect([same.values, same.band]).toEqual([one.values, one.band]);
    expect(other.values).not.toEqual(one.values);
  });

  test("finds a signal in categories and in missing cells, for classes too", async () => {
    const x1 = columns.x1.map((cell) => (cell > 0 ? null : 1));
    const x2 = columns.x2.map((cell, row) => (cell > 0 ? ["a", "d"] : ["b", "c"])[row % 2]);
    const y = columns.y.map((cell) => (cell < -1 ? "low" : cell > 1 ? "high" : "middle"));
    const { ranking, band } = await ask({ x1, x2, y }, { features: ["x1", "x2", "x4"] });
    expect(ranking.order[2]).toBe("x4");
    expect(Math.min(band.low[0], band.low[1])).toBeGreaterThan(Math.max(0, band.high[2]));
  });

  test("a copied column shares the credit or takes it away, and is named", async () => {
    const [alone, copied] = [await ask({}), await ask({ copy: columns.x2 })];
    const pair = [copied.values[1], copied.values[4]];
    const expected = method === "sobol-mda" ? 0 : alone.values[1] / 2;
    for (const value of pair) expect(Math.abs(value - expected)).toBeLessThan(0.04);
    expect(copied.warnings.join()).toMatch(/"copy" repeats "x2"/);
    const together = await ask({ copy: columns.x2 }, { groups: { both: ["x2", "copy"] } });
    expect(Math.abs(together.values[1] - alone.values[1])).toBeLessThan(0.05);
  });

  test("noise has no band below its true 0, and a copy of the target is named", async () => {
    expect((await ask({})).band.high[3]).toBeGreaterThanOrEqual(0);
    expect((await ask({ leak: columns.y })).warnings.join()).toMatch(/"leak" repeats the target/);
  });

  test("columns that are constant or empty give numbers", async () => {
    const useless = { x1: columns.y.map(() => 1), x2: columns.y.map(() => null) };
    const { values, band, pValues = [], warnings } = await ask(useless, { features: ["x1", "x2"] });
    expect([...values, ...band.low, ...band.high, ...pValues].every(Number.isFinite)).toBe(true);
    expect(Math.max(...values.map(Math.abs))).toBeLessThan(0.01);
    expect(warnings.join()).toMatch(/no better than its mean/);
  });

  test.for([
    [() => 2, /every row is 2/],
    [() => "yes", /every row is of the class "yes"/],
    [(row: number) => (row === 7 ? "yes" : "no"), /two classes with 5 rows each/],
    [(row: number) => (row === 7 ? null : row), /the outcome is missing/],
  ] as const)("refuses an outcome that cannot be learned: %#", ([cellOf, words]) =>
    expectRefusal(() => ask({ y: columns.y.map((_, row) => cellOf(row)) }), "bad-value", words),
  );

  test("refuses too few rows", () =>
    expectRefusal(() => ask({}, { rows: "0:9" }), "damaged-table", /9 rows cannot teach/));

  test("stops when it is cancelled", async () => {
    const [stop, table] = [new AbortController(), drawTable(shaffPaper, 20_000, 1)];
    const running = importance(table, {
      method,
      target,
      signal: stop.signal,
      onProgress: () => stop.abort(),
    });
    await expect(running).rejects.toHaveProperty("name", "AbortError");
  });
});

test.for([
  ["auc", 0.5],
  ["accuracy", 0.5],
] as const)("%s has its closed form", async ([measure, baseline]) => {
  // The flag is right for 4 rows in 5, in either class.
  const rows = [...Array(1000).keys()];
  const table = tableFromColumns({
    flag: rows.map((row) => (row + Number(row % 10 < 2)) % 2),
    y: rows.map((row) => row % 2),
  });
  const { values, band } = await importance(table, { method: "spvim", target, measure });
  expect(values[0]).toBeCloseTo(0.8 - baseline, 10);
  if (measure === "auc")
    expect(band.high[0] - band.low[0]).toBeCloseTo(2 * 1.96 * Math.sqrt(0.16 / 1000), 3);
});
