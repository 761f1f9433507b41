// Every index, game and kernel against enumeration, on every instruction set.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { explain, instructionSets, interactions } from "../../extension/engine/index.js";
import { explanationError, interactionsError, remembering } from "../support/agreement.js";
import {
  banzhafIndex,
  faithfulScores,
  grouped,
  interventionalGame,
  kSiiIndex,
  pathDependentGame,
  shapleyIndex,
} from "../support/enumeration.js";
import {
  randomForest,
  randomRows,
  seeded,
  type ToyShape,
  toyModel,
  toyTable,
} from "../support/toy-models.js";

const LIMIT = 1e-11;
const GROUPS = { odd: ["x1", "x3"], last: ["x4", "x5"] };
const PLAYERS = [[0], [1, 3], [2], [4, 5]];

type Setup = ToyShape & { seed: number; rows: number; background?: number; inGroups?: boolean };

function build({ seed, rows: rowCount, background: backgroundCount, inGroups, ...shape }: Setup) {
  const random = seeded(seed);
  const forest = randomForest(random, shape);
  // A linear leaf multiplies a cell, so the largest category codes would swamp an absolute limit.
  const draw = (count: number) =>
    randomRows(random, count, shape.features).map((row) =>
      row.map((cell) => (shape.linear ? cell % 5 : cell)),
    );
  const rows = draw(rowCount);
  const background = backgroundCount && draw(backgroundCount);
  const games = rows.map((row) =>
    Array.from({ length: forest.outputs }, (_, output) => {
      const game = background
        ? interventionalGame(forest, row, background, output)
        : pathDependentGame(forest, row, output);
      return inGroups ? grouped(game, PLAYERS) : game;
    }),
  );
  const options = { background: background && toyTable(background), groups: inGroups && GROUPS };
  return { model: toyModel(forest), table: toyTable(rows), games, options };
}

function faithful(order: number) {
  const solved = new WeakMap();
  return (game, set) => {
    if (!solved.has(game)) solved.set(game, faithfulScores(game, order));
    return solved.get(game).get(set);
  };
}

const shapley = remembering(shapleyIndex);
const VALUES = [
  [{}, shapley],
  [{ index: "banzhaf" }, remembering(banzhafIndex)],
  [{ index: "banzhaf", weight: 0.2 }, remembering((game, set) => banzhafIndex(game, set, 0.2))],
];
const TERMS = [1, 2, 3, 4, 6].flatMap((order) => [
  ...VALUES.map(([options, index]) => [{ ...options, order }, index]),
  [{ index: "k-sii", order }, remembering((game, set) => kSiiIndex(game, set, order))],
  [{ index: "fsi", order }, faithful(order)],
]);

const deep = { features: 6, depth: 25, trees: 3 };
const bushy = { features: 6, depth: 5, trees: 6, outputs: 2 };
const CASES = Object.entries({
  "path-dependent": { ...bushy, seed: 1, rows: 19 },
  "path-dependent, deep": { ...deep, seed: 2, rows: 5 },
  "path-dependent, points as lanes": { ...bushy, seed: 14, rows: 4 },
  "path-dependent, points as lanes, deep, in groups": {
    ...deep,
    seed: 15,
    rows: 3,
    inGroups: true,
  },
  "path-dependent, in groups": { ...bushy, seed: 3, rows: 9, inGroups: true },
  interventional: { ...bushy, seed: 4, rows: 11, background: 21 },
  "interventional, deep": { ...deep, seed: 5, rows: 5, background: 90 },
  "interventional, one background row": { ...bushy, seed: 6, rows: 3, background: 1 },
  "interventional, in groups": { ...bushy, seed: 7, rows: 9, background: 13, inGroups: true },
  "linear leaves": { ...bushy, seed: 8, rows: 9, background: 17, linear: true },
  "linear leaves, in groups": {
    ...bushy,
    seed: 9,
    rows: 9,
    background: 17,
    linear: true,
    inGroups: true,
  },
}).map(([name, setup]) => [name, build(setup)]);

describe.each(instructionSets())("on %s", (isa) => {
  describe.each(CASES)("%s", (_, { model, table, games, options }) => {
    test("values", async () => {
      for (const method of options.background
        ? ["auto"]
        : ["auto", "quadrature", "table", "linear"]) {
        for (const [asked, index] of method === "linear" ? VALUES.slice(0, 1) : VALUES) {
          const result = await explain(model, table, { ...options, ...asked, method, isa });
          expect(
            explanationError(result, games, index),
            `${method} ${JSON.stringify(asked)}`,
          ).toBeLessThan(LIMIT);
        }
      }
    });

    test("interactions", async () => {
      for (const [asked, index] of TERMS) {
        const result = await interactions(model, table, { ...options, ...asked, isa });
        expect(interactionsError(result, games, index), JSON.stringify(asked)).toBeLessThan(LIMIT);
      }
    });
  });

  test("any small forest, in either game", async () => {
    const setups = fc.record({
      seed: fc.nat(),
      features: fc.integer({ min: 1, max: 5 }),
      depth: fc.integer({ min: 0, max: 12 }),
      trees: fc.integer({ min: 1, max: 4 }),
      outputs: fc.integer({ min: 1, max: 2 }),
      rows: fc.integer({ min: 1, max: 9 }),
      background: fc.option(fc.integer({ min: 1, max: 12 }), { nil: undefined, freq: 2 }),
      linear: fc.boolean(),
    });
    const property = fc.asyncProperty(
      setups,
      fc.constantFrom(...TERMS),
      async (setup, [asked, index]) => {
        const { model, table, games, options } = build({
          ...setup,
          linear: setup.linear && !!setup.background,
        });
        for (const method of setup.background ? ["auto"] : ["auto", "table", "linear"]) {
          const values = await explain(model, table, { ...options, method, isa });
          expect(explanationError(values, games, shapley)).toBeLessThan(LIMIT);
        }
        const terms = await interactions(model, table, { ...options, ...asked, isa });
        expect(interactionsError(terms, games, index)).toBeLessThan(LIMIT);
      },
    );
    await fc.assert(property, { seed: 2, numRuns: 100 });
  });

  describe("past one block of rows", () => {
    const shape = { features: 4, depth: 5, trees: 5, outputs: 2 };
    test("triples, whose lists of sets serve later batches and calls", async () => {
      const { model, table, games } = build({ ...shape, seed: 16, rows: 300 });
      for (const count of [300, 2, 300]) {
        const result = await interactions(model, table, { order: 3, rows: `0:${count}`, isa });
        expect(interactionsError(result, games.slice(0, count), shapley)).toBeLessThan(LIMIT);
      }
    });

    test.each([
      ["table", { seed: 10, rows: 8300 }, "table"],
      ["linear", { seed: 11, rows: 600 }, "linear"],
      ["explained rows", { seed: 12, rows: 1100, background: 5, linear: true }, "auto"],
      ["background rows", { seed: 13, rows: 3, background: 1100, linear: true }, "auto"],
    ])("%s", async (_, setup, method) => {
      const { model, table, games, options } = build({ ...shape, ...setup });
      const on = (threads) => explain(model, table, { ...options, method, isa, threads });
      const alone = await on(1);
      expect(explanationError(alone, games, shapleyIndex)).toBeLessThan(LIMIT);
      for (const threads of [2, 7]) {
        const { values, halfWidth } = (await on(threads)).arrays;
        expect(Buffer.from(values.buffer).equals(Buffer.from(alone.arrays.values.buffer))).toBe(
          true,
        );
        expect(halfWidth?.length).toBe(alone.arrays.halfWidth?.length);
      }
    });
  });
});
