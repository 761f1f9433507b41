import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { expect, test } from "vitest";
import { explain, interactions } from "../../extension/engine/index.js";
import { dealIntoGroups } from "../../extension/engine/stats/random.js";
import { randomForest, randomRows, seeded, toyModel, toyTable } from "../support/toy-models.js";

const FEATURES = 5;
const GROUPS = 8;
const random = seeded(1);
const shape = { features: FEATURES, depth: 5, trees: 20, outputs: 2 };
const model = toyModel(randomForest(random, shape));
const linearModel = toyModel(randomForest(random, { ...shape, linear: true }));
// A linear leaf multiplies a cell, so the largest category codes would swamp an absolute limit.
const draw = (count: number) =>
  randomRows(random, count, FEATURES).map((row) => row.map((cell) => cell % 5));
const table = toyTable(draw(6));
const population = draw(2000);

test.each([2, 5, 8, 43, 1100])(
  "with %i rows, the band is Student's interval over the groups' own values",
  async (count) => {
    const rows = population.slice(0, count);
    const groupCount = Math.min(GROUPS, count);
    const dealt = dealIntoGroups(count, groupCount, 7);
    const reach = tQuantile(0.95, groupCount - 1);
    for (const explained of [model, linearModel]) {
      for (const ask of [explain, interactions]) {
        const against = async (background: number[][]) =>
          (await ask(explained, table, { background: toyTable(background), seed: 7, level: 0.9 }))
            .arrays;
        const { values, halfWidth } = await against(rows);
        const squares = new Float64Array(values.length);
        for (let group = 0; group < groupCount; group++) {
          const members = rows.filter((_, row) => dealt[row] === group);
          for (const [at, value] of (await against(members)).values.entries()) {
            squares[at] += members.length * (value - values[at]) ** 2;
          }
        }
        const expected = Array.from(squares, (sum) =>
          expect.closeTo(reach * Math.sqrt(sum / (groupCount - 1) / count), 11),
        );
        expect([...halfWidth]).toEqual(expected);
      }
    }
  },
);

test.each([
  ["values", explain, 0.95],
  ["values", explain, 0.8],
  ["pairs", interactions, 0.95],
])("bands on %s cover the population's as often as they claim (%#)", async (_, ask, level) => {
  const draws = 400;
  const pick = seeded(2);
  const truth = (await ask(model, table, { background: toyTable(population) })).arrays;
  // A value that no background can move is covered by any band, and would flatter the count.
  const varying = [...truth.values.keys()].filter((at) => truth.halfWidth[at] > 1e-9);
  expect(varying.length).toBeGreaterThan(50);
  let covered = 0;
  for (let seed = 0; seed < draws; seed++) {
    const rows = Array.from(
      { length: 200 },
      () => population[Math.floor(pick() * population.length)],
    );
    const options = { background: toyTable(rows), level, seed };
    const { values, halfWidth } = (await ask(model, table, options)).arrays;
    covered += varying.filter(
      (at) => Math.abs(values[at] - truth.values[at]) <= halfWidth[at],
    ).length;
  }
  // Two standard errors if a draw's cells all agreed, and more as they do not.
  const slack = 2 * Math.sqrt((level * (1 - level)) / draws);
  expect(Math.abs(covered / (draws * varying.length) - level)).toBeLessThan(slack);
});

test("the seed moves the band, and not the values", async () => {
  const background = toyTable(population.slice(0, 100));
  const [first, again, other] = await Promise.all(
    [1, 1, 2].map(async (seed) => (await explain(model, table, { background, seed })).arrays),
  );
  expect(again.halfWidth).toEqual(first.halfWidth);
  expect(other.halfWidth).not.toEqual(first.halfWidth);
  expect([...other.values]).toEqual(Array.from(first.values, (value) => expect.closeTo(value, 12)));
});

test("one background row gives no band, and a few give a caution", async () => {
  const against = (count: number) =>
    explain(model, table, { background: toyTable(population.slice(0, count)) });
  const alone = await against(1);
  expect([alone.band, alone.arrays.halfWidth, alone.warnings]).toEqual([undefined, undefined, []]);
  expect((await against(20)).warnings).toEqual([expect.stringMatching(/bands are approximate/)]);
  expect((await against(2000)).band).toMatchObject({ level: 0.95, source: "background" });
});
