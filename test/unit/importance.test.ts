import { expect, test } from "vitest";
import { explain, importance, importanceOf } from "../../extension/engine/index.js";
import { Moments } from "../../extension/engine/stats/moments.js";
import { pathDependentGame, shapleyIndex } from "../support/enumeration.js";
import {
  leaf,
  oneTree,
  randomForest,
  randomRows,
  seeded,
  split,
  toyModel,
  toyTable,
} from "../support/toy-models.js";

const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

test("importance is the mean absolute value by enumeration, added over outputs", async () => {
  const random = seeded(1);
  const forest = randomForest(random, { features: 4, depth: 4, trees: 8, outputs: 2 });
  const rows = randomRows(random, 60, 4);
  const [model, table] = [toyModel(forest), toyTable(rows)];
  const result = await importance(model, table);
  for (const feature of [0, 1, 2, 3]) {
    const [first, second] = [0, 1].map((output) =>
      mean(
        rows.map((row) =>
          Math.abs(shapleyIndex(pathDependentGame(forest, row, output), 1 << feature)),
        ),
      ),
    );
    expect(result.byOutput[1].values[feature]).toBeCloseTo(second, 12);
    expect(result.values[feature]).toBeCloseTo(first + second, 12);
  }
  expect(result.band).toMatchObject({ level: 0.95, source: "rows" });
  expect(importanceOf(await explain(model, table)).band).toEqual(result.band);
});

// One split on a feature that is 1 with probability p has a mean absolute value of 2p(1 - p).
test.each([
  { rate: 0.3, rowCount: 50, level: 0.95 },
  { rate: 0.05, rowCount: 200, level: 0.95 },
  { rate: 0.1, rowCount: 300, level: 0.8 },
])("the band covers the truth at its level: %o", async ({ rate, rowCount, level }) => {
  const model = toyModel(oneTree(1, split(0, 0.5, leaf(0, 1 - rate), leaf(1, rate))));
  const random = seeded(2);
  const repetitions = 1500;
  let covered = 0;
  for (let repetition = 0; repetition < repetitions; repetition++) {
    const table = toyTable(Array.from({ length: rowCount }, () => [random() < rate ? 1 : 0]));
    const { band } = await importance(model, table, { level, threads: 1 });
    const truth = 2 * rate * (1 - rate);
    if (band.low[0] <= truth && truth <= band.high[0]) covered++;
  }
  expect(Math.abs(covered / repetitions - level)).toBeLessThan(0.03);
});

test("a symmetric sample gets Student's interval", () => {
  const moments = new Moments();
  moments.add(Float64Array.of(1, 2, 3, 4, 5));
  const half = 2.7764451051977987 * Math.sqrt(2.5 / 5);
  expect(moments.interval(2.7764451051977987)).toEqual({
    low: expect.closeTo(3 - half, 10),
    high: expect.closeTo(3 + half, 10),
  });
});

test("a sample gives the same interval in parts as whole", () => {
  const random = seeded(3);
  const sample = Float64Array.from({ length: 100 }, (_, at) => at * random() ** 4);
  const [whole, parts] = [new Moments(), new Moments()];
  whole.add(sample);
  for (const [from, to] of [
    [0, 1],
    [1, 30],
    [30, 100],
  ])
    parts.add(sample.subarray(from, to));
  const { low, high } = whole.interval(1.984);
  expect(parts.interval(1.984)).toEqual({
    low: expect.closeTo(low, 12),
    high: expect.closeTo(high, 12),
  });
});

test("one row has no band, and a few rows come with a caution", async () => {
  const model = toyModel(oneTree(1, split(0, 0.5, leaf(0, 1), leaf(1, 1))));
  const table = toyTable([[0], [1], [1]]);
  expect((await importance(model, table, { rows: [0] })).band).toBeUndefined();
  expect((await importance(model, table)).warnings).toEqual([expect.stringMatching(/approximate/)]);
});
