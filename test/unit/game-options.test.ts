import { describe, expect, test } from "vitest";
import { explain, interactions, tableFromColumns } from "../../extension/engine/index.js";
import { expectRefusal } from "../support/model-files.js";
import {
  chainTree,
  leaf,
  oneTree,
  randomForest,
  randomRows,
  seeded,
  split,
  toyModel,
  toyTable,
} from "../support/toy-models.js";

const closeTo = (values: Iterable<number>) =>
  Array.from(values, (value) => expect.closeTo(value, 12));

describe("refusals", () => {
  const random = seeded(1);
  const model = toyModel(randomForest(random, { features: 4, depth: 4 }));
  const table = toyTable(randomRows(random, 6, 4));

  test.each([
    [["x0", "x1"], "an object with a list of features"],
    [null, "an object with a list of features"],
    [{ a: [] }, 'The group "a" has no features'],
    [{ a: "x0" }, 'The group "a" has no features'],
    [{ a: [0] }, 'The group "a" has no features'],
    [{ a: ["X1"] }, /"X1", which matches no feature.*Did you mean "x1"/],
    [{ a: ["y*"] }, '"y*", which matches no feature'],
    [{ a: ["x0", "x1"], b: ["x*"] }, '"x0" is in the groups "a" and "b"'],
    [{ x2: ["x0", "x1"] }, '"x2" has the name of a feature outside it'],
  ])("the groups %j", async (groups, message) => {
    for (const ask of [explain, interactions]) {
      await expectRefusal(() => ask(model, table, { groups }), "bad-option", message);
    }
  });

  test.each([
    ["a weight without Banzhaf", explain, { weight: 0.3 }, 'only with the index "banzhaf"'],
    ["a weight of 0", explain, { index: "banzhaf", weight: 0 }, "between 0 and 1"],
    ["a weight of 1", interactions, { index: "banzhaf", weight: 1 }, "between 0 and 1"],
    ["values by FSI", explain, { index: "fsi" }, "one of shapley, banzhaf"],
    ["values by k-SII", explain, { index: "k-sii" }, "one of shapley, banzhaf"],
    ["linear Banzhaf", explain, { method: "linear", index: "banzhaf" }, "Shapley values only"],
    ["linear pairs", interactions, { method: "linear" }, '"method" is "linear"'],
    ["pairs from tables", interactions, { method: "table" }, '"method" is "table"'],
    ["a linear background", explain, { method: "linear", background: table }, "with a background"],
    ["a tabled background", explain, { method: "table", background: table }, "with a background"],
    ["memory without tables", explain, { tableMemory: 8 }, 'only with the method "table"'],
    ["tables without memory", explain, { method: "table", tableMemory: 0 }, '"tableMemory" is 0'],
    ["a path as background", explain, { background: "rows.csv" }, "a table from loadTable"],
    ["a level in percent", explain, { background: table, level: 95 }, "between 0 and 1"],
    ["a negative seed", explain, { background: table, seed: -1 }, '"seed" is -1'],
  ])("%s", (_, ask, options, message) =>
    expectRefusal(() => ask(model, table, options), "bad-option", message),
  );

  test("a background that lacks a feature", () => {
    const background = tableFromColumns({ x0: [1], x1: [1], x2: [1] });
    return expectRefusal(() => explain(model, table, { background }), "missing-column", "x3");
  });
});

test("trees whose tables would pass the budget go to quadrature, with a warning", async () => {
  const random = seeded(2);
  const forest = randomForest(random, { features: 70, depth: 4, trees: 6 });
  for (const length of [18, 70]) forest.trees.push(...chainTree(length).trees);
  const model = toyModel(forest);
  const rows = [...randomRows(random, 20, 70), Array(70).fill(1)];
  const { values } = (await explain(model, toyTable(rows), { method: "quadrature" })).arrays;
  for (const [tableMemory, tooLarge] of [
    [1, 2],
    [200, 1],
  ]) {
    const result = await explain(model, toyTable(rows), { method: "table", tableMemory });
    expect(result.warnings).toEqual([
      expect.stringContaining(`${tooLarge} of 8 trees would take more than ${tableMemory} MB`),
    ]);
    expect([...result.arrays.values]).toEqual(closeTo(values));
  }
});

describe("top, over more rows than one step holds", () => {
  const TOP = 5;
  const random = seeded(3);
  const features = 200;
  const model = toyModel(
    randomForest(random, { features, depth: 7, trees: 40, outputs: 2, bushiness: 0.9 }),
  );
  const background = toyTable(randomRows(random, 9, features));

  test.each([
    ["k-SII", { index: "k-sii", order: 3 }],
    ["a background", { background, order: 3 }],
    ["k-SII and a background", { index: "k-sii", order: 3, background }],
  ])("keeps the strongest terms of %s", async (_, options) => {
    const probe = await interactions(model, toyTable(randomRows(random, 1, features)), options);
    const rowBytes = probe.arrays.values.byteLength * (options.background ? 2 : 1);
    const rowCount = Math.ceil(2 ** 27 / rowBytes) + 21;
    const table = toyTable(randomRows(random, rowCount, features));
    const all = (await interactions(model, table, options)).arrays;
    const few = (await interactions(model, table, { ...options, top: TOP })).arrays;
    expect(few.margin).toEqual(all.margin);
    expect(few.lower?.length).toBe(options.index ? 2 : undefined);
    expect(few.halfWidth !== undefined).toBe(options.background !== undefined);

    const wholeOrders = [...(all.lower ?? []), all];
    for (const [at, kept] of [...(few.lower ?? []), few].entries()) {
      const whole = wholeOrders[at];
      const size = whole.termFeatures.length / whole.termStrength.length;
      expect(kept.termFeatures).toEqual(whole.termFeatures.slice(0, TOP * size));
      expect([...kept.termStrength]).toEqual(closeTo(whole.termStrength.slice(0, TOP)));
      for (const field of ["values", "halfWidth"].filter((name) => whole[name])) {
        const cells = (arrays) =>
          [...arrays.termSeries.slice(0, TOP * 2)].flatMap((series) =>
            series < 0
              ? []
              : [...arrays[field].subarray(series * rowCount, (series + 1) * rowCount)],
          );
        expect(cells(kept), field).toEqual(closeTo(cells(whole)));
      }
    }
  });
});

describe("a model without feature names", () => {
  const model = {
    ...toyModel(oneTree(2, split(0, 0.5, leaf(1, 1), leaf(3, 1)))),
    hasFeatureNames: false,
  };
  const table = tableFromColumns({ p: [1], q: [0], y: [7] }, "rows.csv");
  const against = (columns) =>
    explain(model, table, { target: "y", background: tableFromColumns(columns, "usual.csv") });

  test.each([
    { p: [0], q: [1] },
    { q: [1], p: [0] },
    { y: [9], q: [1], extra: [1], p: [0] },
    { p: [0], q: [1], y: [9] },
  ])("finds the explained table's columns in the background %j", async (columns) => {
    const { base, values } = await against(columns);
    expect([base, values[0].flat()]).toEqual([[1], [2, 0]]);
  });

  test("never takes the background's outcome for a feature", () =>
    expectRefusal(
      () => against({ y: [9], q: [1] }),
      "missing-column",
      'usual.csv needs exactly one column for each of "p"',
    ));
});
