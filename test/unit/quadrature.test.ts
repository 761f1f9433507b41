import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { explain, instructionSets, interactions } from "../../extension/engine/index.js";
import { explanationError, interactionsError, remembering } from "../support/agreement.js";
import { pathDependentGame, shapleyIndex } from "../support/enumeration.js";
import {
  chainTree,
  leaf,
  oneTree,
  randomForest,
  randomRows,
  seeded,
  split,
  stressTree,
  type ToyShape,
  toyModel,
  toyTable,
} from "../support/toy-models.js";

const shapley = remembering(shapleyIndex);

function randomCase(seed: number, shape: ToyShape, rowCount: number) {
  const random = seeded(seed);
  const forest = randomForest(random, shape);
  const rows = randomRows(random, rowCount, shape.features);
  const games = rows.map((row) =>
    Array.from({ length: forest.outputs }, (_, output) => pathDependentGame(forest, row, output)),
  );
  return { model: toyModel(forest), table: toyTable(rows), games };
}

const closeTo = (values: number[]) => values.map((value) => expect.closeTo(value, 12));

const cases = {
  "stumps, one row": randomCase(1, { features: 3, depth: 1, trees: 6 }, 1),
  "several outputs": randomCase(2, { features: 6, depth: 5, trees: 12, outputs: 3 }, 67),
  "one feature, repeated": randomCase(3, { features: 1, depth: 7 }, 33),
  "depth 60": randomCase(4, { features: 10, depth: 60 }, 19),
  "depth 60, few features": randomCase(5, { features: 4, depth: 60, trees: 5 }, 131),
  "rows past two blocks": randomCase(6, { features: 5, depth: 6, trees: 20, outputs: 2 }, 1093),
  "lone leaves only": randomCase(7, { features: 2, depth: 0 }, 5),
};

describe.each(instructionSets())("on %s", (isa) => {
  describe.each(Object.entries(cases))("%s", (_, { model, table, games }) => {
    test.each([
      ["double", 1e-12],
      ["single", 5e-6],
    ] as const)("values and pairs match enumeration in %s precision", async (precision, limit) => {
      const values = await explain(model, table, { isa, precision, method: "quadrature" });
      expect(values.method).toMatchObject({ isa, precision, exact: true });
      expect(explanationError(values, games, shapley)).toBeLessThan(limit);
      const pairs = await interactions(model, table, { isa, precision });
      expect(interactionsError(pairs, games, shapley)).toBeLessThan(limit);
    });
  });

  test("any small forest matches enumeration", async () => {
    const shapes = fc.record({
      features: fc.integer({ min: 1, max: 6 }),
      depth: fc.integer({ min: 0, max: 14 }),
      trees: fc.integer({ min: 1, max: 5 }),
      outputs: fc.integer({ min: 1, max: 3 }),
    });
    const property = fc.asyncProperty(
      fc.nat(),
      shapes,
      fc.integer({ min: 1, max: 40 }),
      async (seed, shape, rowCount) => {
        const { model, table, games } = randomCase(seed, shape, rowCount);
        const values = await explain(model, table, { isa });
        expect(explanationError(values, games, shapley)).toBeLessThan(1e-12);
        const pairs = await interactions(model, table, { isa });
        expect(interactionsError(pairs, games, shapley)).toBeLessThan(1e-12);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test.each(["double", "single"] as const)("threads change no bit in %s", async (precision) => {
    const random = seeded(8);
    const model = toyModel(randomForest(random, { features: 9, depth: 6, trees: 100, outputs: 2 }));
    for (const rowCount of [3, 70, 5000]) {
      const table = toyTable(randomRows(random, rowCount, 9));
      for (const ask of [explain, interactions]) {
        const bytesOn = async (threads: number) =>
          Buffer.from((await ask(model, table, { isa, precision, threads })).arrays.values.buffer);
        const alone = await bytesOn(1);
        for (const threads of [2, 3, 16]) expect((await bytesOn(threads)).equals(alone)).toBe(true);
      }
    }
  });

  // Each length takes another number of points, and the longer ones several parts of a rule.
  test("chains of up to 100 distinct features match the closed form", async () => {
    for (const length of [...Array(36).keys()].map((at) => at + 1).concat(60, 100)) {
      const table = toyTable(Array(5).fill(Array(length).fill(1)));
      const { arrays } = await explain(toyModel(chainTree(length)), table, { isa });
      const truth = (1 - 2 ** -length) / length;
      const errors = arrays.values.map((value) => Math.abs(value / truth - 1));
      expect(Math.max(...errors)).toBeLessThan(1e-12);
    }
  });

  test("the stress tree at depth 100 credits its root alone", async () => {
    const table = toyTable(Array(5).fill(Array(100).fill(1)));
    const { values } = await explain(toyModel(stressTree(100)), table, { isa });
    const errors = values[4].map(([value], at) => Math.abs(value - (at === 99 ? 388.5 : 0)));
    expect(Math.max(...errors) / 388.5).toBeLessThan(1e-13);
  });
});

test("a tree worked out by hand", async () => {
  const inner = split(0, 2, leaf(4, 10), split(2, 7, leaf(-2, 5), leaf(6, 15)));
  const model = toyModel(oneTree(3, split(0, 5, split(1, 2, leaf(1, 30), inner), leaf(8, 40))));
  const table = toyTable([[3, 4, 1]]);
  const { base, margin, values } = await explain(model, table);
  expect([...base, ...margin[0], ...values[0].flat()]).toEqual(closeTo([4.7, -2, -3.4, 0, -3.3]));
  const { terms } = await interactions(model, table);
  expect(terms.map((term) => term.features.join())).toEqual(["x0,x2", "x1,x2", "x0,x1"]);
  expect(terms.map((term) => term.values[0][0])).toEqual(closeTo([-2.7, -2.1, -0.3]));
});

test("the children of an empty split count half each", async () => {
  const root = split(0, 0.5, leaf(5, 4), split(1, 0.5, leaf(1, 0), leaf(3, 0)));
  const { base, values } = await explain(toyModel(oneTree(2, root)), toyTable([[1, 1]]));
  expect([...base, ...values[0].flat()]).toEqual(closeTo([5, -2.5, 0.5]));
});

test("a tree 100,000 levels deep needs no call stack", async () => {
  const depth = 100_000;
  let node = leaf(1, 1);
  for (let level = depth; level > 0; level--) node = split(0, level, leaf(0, 1), node);
  const { values } = await explain(toyModel(oneTree(1, node)), toyTable([[depth + 1], [0]]));
  // Each level may add one rounding error.
  expect(Math.abs(values[0][0][0] - depth / (depth + 1))).toBeLessThan(depth * Number.EPSILON);
  expect(Math.abs(values[1][0][0] + 1 / (depth + 1))).toBeLessThan(Number.EPSILON);
});

test("leaves that single precision cannot hold are refused, not rounded away", async () => {
  for (const size of [1e300, 1e-300]) {
    const model = toyModel(oneTree(1, split(0, 0, leaf(-size, 1), leaf(size, 1))));
    const table = toyTable([[1]]);
    await expect(
      explain(model, table, { precision: "single", method: "quadrature" }),
    ).rejects.toThrow(/Use double/);
    expect((await explain(model, table)).values[0][0][0] / size).toBeCloseTo(1, 14);
  }
});
