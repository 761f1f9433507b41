// Trees whose indices are known without enumeration, so that paths can be far longer.
import { describe, expect, test } from "vitest";
import {
  type Explanation,
  explain,
  instructionSets,
  interactions,
  type Term,
} from "../../extension/engine/index.js";
import {
  chainTree,
  leaf,
  oneTree,
  split,
  stressTree,
  type ToyLeaf,
  toyModel,
  toyTable,
} from "../support/toy-models.js";

const closeTo = (values: number[]) => values.map((value) => expect.closeTo(value, 12));
const valuesOf = ({ values }: Explanation) => values[0].flat();
const byName = (terms: Term[]) =>
  terms
    .toSorted((a, b) => a.features.join().localeCompare(b.features.join()))
    .map(({ values }) => values[0][0]);

describe("a tree that splits twice on one of three features", () => {
  const modelWith = (second: ToyLeaf) => {
    const last = split(2, 0.5, leaf(20, 1), split(0, 1.5, leaf(30, 2), leaf(60, 1)));
    return toyModel(oneTree(3, split(0, 0.5, leaf(0, 4), split(1, 0.5, second, last))));
  };
  const model = modelWith(leaf(10, 2));
  const table = toyTable([[2, 1, 0]]);
  const pairs = [29 / 6, -35 / 2, -13 / 2];

  test.each(["auto", "quadrature", "linear", "table"])("Shapley values by %s", async (method) => {
    const result = await explain(model, table, { method });
    expect([...result.base, ...result.margin[0]]).toEqual(closeTo([16, 20]));
    expect(valuesOf(result)).toEqual(closeTo([31 / 2, 16 / 3, -101 / 6]));
  });

  test("Banzhaf values, which do not add up", async () => {
    const result = await explain(model, table, { index: "banzhaf" });
    expect(valuesOf(result)).toEqual(closeTo([193 / 12, 71 / 12, -65 / 4]));
    expect(result.method.additive).toBe(false);
  });

  test.each(["shapley", "banzhaf", "k-sii", "fsi"])("pairs and the triple of %s", async (index) => {
    expect(byName((await interactions(model, table, { index })).terms)).toEqual(closeTo(pairs));
    const triple = await interactions(model, table, { index, order: 3 });
    expect(byName(triple.terms)).toEqual(closeTo([-7]));
  });

  test("the main effects of FSI", async () => {
    const { lowerTerms } = await interactions(model, table, { index: "fsi" });
    expect(byName(lowerTerms)).toEqual(closeTo([131 / 6, 37 / 6, -29 / 6]));
  });

  const terms = [
    [0, 4],
    [2, 6],
  ];
  test.each([
    ["constant", leaf(10, 2), [2.5, 17.5, 10, -10], [5, -10, -10]],
    [
      "linear",
      { ...leaf(10, 2), linear: { constant: 10, terms } },
      [6, 19.5, 5.25, -10.75],
      [1, -10, -8.5],
    ],
  ])("against a background, with a %s leaf", async (_, second, baseAndValues, expectedPairs) => {
    const background = toyTable([
      [0, 0, 0],
      [2, 0, 1],
      [0, 1, 1],
      [0, 0, 0],
    ]);
    const result = await explain(modelWith(second), table, { background });
    expect([...result.base, ...valuesOf(result)]).toEqual(closeTo(baseAndValues));
    const found = await interactions(modelWith(second), table, { background });
    expect(byName(found.terms)).toEqual(closeTo(expectedPairs));
  });
});

test("with four players who must all join, the pair indices part ways", async () => {
  const background = toyTable([[0, 0, 0, 0]]);
  const ask = (index: string) =>
    interactions(toyModel(chainTree(4)), toyTable([[1, 1, 1, 1]]), { background, index });
  for (const [index, pair] of Object.entries({ shapley: 1 / 3, banzhaf: 1 / 4, fsi: 3 / 10 })) {
    expect(byName((await ask(index)).terms), index).toEqual(closeTo(Array(6).fill(pair)));
  }
  expect(byName((await ask("fsi")).lowerTerms)).toEqual(closeTo(Array(4).fill(-1 / 5)));
});

const LIMIT = 1e-11;
const largest = (errors: Iterable<number>) => Math.max(...Array.from(errors, Math.abs));

describe.each(instructionSets())("on %s", (isa) => {
  describe.each([33, 65, 100])("at depth %i", (depth) => {
    const rowsOf = (cell: number, count: number) =>
      toyTable(Array(count).fill(Array(depth).fill(cell)));
    const background = rowsOf(0, 3);
    const banzhaf = { index: "banzhaf" };
    const weighted = { index: "banzhaf", weight: 0.8 };

    // On the chain, a set of s players is worth (1 - c)^s, times c + (1 - c) t for each other one.
    // The chance c that an unknown feature passes is 1/2 by cover, and 0 in the background.
    const chainIndex = (c: number, size: number, { index, weight = 0.5 }) => {
      const others = depth - size;
      return index === "banzhaf"
        ? (1 - c) ** size * (c + (1 - c) * weight) ** others
        : ((1 - c) ** (size - 1) * (1 - c ** (others + 1))) / (others + 1);
    };

    describe.each([
      ["path-dependent", {}, 0.5, 388.5],
      ["interventional", { background }, 0, 777],
    ])("%s", (_, game, chance, rootValue) => {
      // One row and several take different kernels.
      const questions = [{}, banzhaf, weighted].flatMap((asked) => [
        [asked, 1],
        [asked, 5],
      ]);

      test.each(questions)("the chain, %j, %i rows", async (asked, count) => {
        const model = toyModel(chainTree(depth));
        for (const [ask, size, sets] of [
          [explain, 1, depth],
          [interactions, 2, (depth * (depth - 1)) / 2],
        ]) {
          const { values } = (await ask(model, rowsOf(1, count), { ...game, ...asked, isa }))
            .arrays;
          const truth = chainIndex(chance, size, asked);
          expect(values).toHaveLength(sets * count);
          expect(largest(values.map((value) => value / truth - 1))).toBeLessThan(LIMIT);
        }
      });

      test.each(questions)("the stress tree, %j, %i rows", async (asked, count) => {
        const model = toyModel(stressTree(depth));
        const options = { ...game, ...asked, isa };
        const { values } = (await explain(model, rowsOf(1, count), options)).arrays;
        const errors = values.map(
          (value, at) => value - (at < (depth - 1) * count ? 0 : rootValue),
        );
        expect(largest(errors) / rootValue).toBeLessThan(LIMIT);
        const pairs = (await interactions(model, rowsOf(1, count), options)).arrays.values;
        expect(pairs).toHaveLength((count * depth * (depth - 1)) / 2);
        expect(largest(pairs) / rootValue).toBeLessThan(LIMIT);
      });
    });
  });
});
