import { expect, test } from "vitest";
import { explain, InputError, importance, interactions } from "../../extension/engine/index.js";
import { randomForest, randomRows, seeded, toyModel, toyTable } from "../support/toy-models.js";

const random = seeded(1);
const model = toyModel(randomForest(random, { features: 5, depth: 5, trees: 8, outputs: 2 }));
const table = toyTable(randomRows(random, 20, 5));

test.each([
  ["0:3", [0, 1, 2]],
  ["17, 3", [17, 3]],
  [":2,18:", [0, 1, 18, 19]],
  ["18:100", [18, 19]],
  [
    [4, 4],
    [4, 4],
  ],
])("rows %j are the table's rows %j", async (rows, expected) => {
  const all = await explain(model, table);
  const some = await explain(model, table, { rows });
  expect(some.rows).toEqual(expected);
  const wanted = expected.map((row) => all.values[row]).flat(2);
  expect(some.values.flat(2)).toEqual(wanted.map((value) => expect.closeTo(value, 13)));
});

test.each([
  [explain, { rows: "20" }, /has 20 rows, so there is no row 20/],
  [explain, { rows: "25:30" }, /no row 25/],
  [explain, { rows: "3:3" }, /"rows" is "3:3"/],
  [explain, { rows: "-1" }, /row numbers from 0/],
  [explain, { rows: "" }, /row numbers from 0/],
  [explain, { rows: [] }, /row numbers from 0/],
  [explain, { rows: [1.5] }, /"rows" is 1.5/],
  [explain, { threads: 0 }, /"threads" is 0/],
  [explain, { precision: "half" }, /one of double, single/],
  [explain, { method: "magic" }, /"method" is "magic"/],
  [explain, { index: "magic" }, /"index" is "magic"/],
  [explain, { isa: process.arch === "x64" ? "neon" : "avx2" }, /this processor runs/],
  [explain, { backgrund: table }, /no option "backgrund". Did you mean "background"/],
  [explain, { order: 2 }, /More than 2 features interact/],
  [explain, { index: "fsi" }, /Give it to "interactions"/],
  [explain, { seed: -1 }, /"seed" is -1/],
  [interactions, { order: 0 }, /"order" is 0/],
  [interactions, { index: "banzhaf", weight: 0.9999, precision: "single" }, /"weight" is 0.9999/],
  [interactions, { top: 2.5 }, /"top" is 2.5/],
  [importance, { level: 95 }, /between 0 and 1, such as 0.95/],
])("refuses a bad option, case %#", async (ask, options, message) => {
  const error = await ask(model, table, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test("a result serialises to the JSON contract, with every axis", async () => {
  const json = JSON.parse(JSON.stringify(await explain(model, table, { rows: "0" })));
  const pair = [expect.any(Number), expect.any(Number)];
  expect(json).toMatchObject({
    format: "shaplens/1",
    question: "explain",
    features: ["x0", "x1", "x2", "x3", "x4"],
    base: pair,
    margin: [pair],
    prediction: [pair],
    values: [Array(5).fill(pair)],
  });
  expect(json).not.toHaveProperty("arrays");
});

test("top keeps the strongest terms", async () => {
  const { terms } = await interactions(model, table);
  const strengths = terms.map(
    (term) => term.values.flat().reduce((sum, v) => sum + Math.abs(v), 0) / 20,
  );
  expect(terms.map((term) => term.strength)).toEqual(
    strengths.map((value) => expect.closeTo(value, 12)),
  );
  expect(strengths).toEqual(strengths.toSorted((a, b) => b - a));
  expect((await interactions(model, table, { top: 3 })).terms).toEqual(terms.slice(0, 3));
});

test("a wide model holds only the pairs on its paths, and top works in steps", async () => {
  const wide = toyModel(
    randomForest(random, { features: 784, depth: 8, trees: 160, bushiness: 0.9 }),
  );
  const rows = toyTable(randomRows(random, 300, 784));
  const all = await interactions(wide, rows);
  const pairs = all.arrays.termStrength.length;
  expect(pairs).toBeLessThan((784 * 783) / 2 / 3);
  expect(all.arrays.values.length).toBe(pairs * 300);
  // More than one step's worth, so the terms are ranked before their values are kept.
  expect(all.arrays.values.byteLength).toBeGreaterThan(2 ** 27);
  const { arrays, terms } = await interactions(wide, rows, { top: 4 });
  expect(arrays.values.length).toBe(4 * 300);
  expect(arrays.termFeatures).toEqual(all.arrays.termFeatures.slice(0, 8));
  const series = all.arrays.termSeries[3];
  expect(terms[3].values.flat()).toEqual([
    ...all.arrays.values.subarray(series * 300, (series + 1) * 300),
  ]);
});
