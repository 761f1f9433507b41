// Past 16, 32 and 64 players on a path, the interventional kernel stores patterns in other ways.
// Enumeration cannot go there, so each pair of a row and a background row is solved on its own.
import { describe, expect, test } from "vitest";
import { explain, instructionSets, interactions } from "../../extension/engine/index.js";
import {
  leaf,
  oneTree,
  seeded,
  split,
  type ToyLeaf,
  type ToyNode,
  toyModel,
  toyTable,
} from "../support/toy-models.js";

/** The index of a set, from how many other players must be known and how many must not. */
type Weight = (known: number, unknown: number) => number;
const shapley: Weight = (known, unknown) =>
  unknown === 0 ? 1 / (known + 1) : (shapley(known, unknown - 1) * unknown) / (known + unknown + 1);
const weightedBanzhaf: Weight = (known, unknown) => 0.4 ** known * 0.6 ** unknown;

/** Which features come from the row (true) or the background row (false). The rest are free. */
type Choices = ReadonlyMap<number, boolean>;

/** Splits the pair's game into parts that are worth a constant under some choices, otherwise 0. */
function* partsOf(
  node: ToyNode,
  row: number[],
  other: number[],
  choices: Choices = new Map(),
): Generator<[Choices, number]> {
  function* sources(feature: number, made: Choices, agree: boolean): Generator<[Choices, number]> {
    if (agree || made.has(feature)) {
      yield [made, (made.get(feature) ? row : other)[feature]];
      return;
    }
    yield [new Map(made).set(feature, true), row[feature]];
    yield [new Map(made).set(feature, false), other[feature]];
  }
  function* formula(
    { value, linear }: ToyLeaf,
    at: number,
    made: Choices,
    sum: number,
  ): Generator<[Choices, number]> {
    if (at === linear.terms.length) {
      yield [made, Number.isNaN(sum) ? value : sum];
      return;
    }
    const [feature, weight] = linear.terms[at];
    for (const [next, cell] of sources(feature, made, false)) {
      yield* formula({ value, linear }, at + 1, next, sum + weight * cell);
    }
  }
  if ("left" in node) {
    const childFor = (cell: number) =>
      (Number.isNaN(cell) ? node.missingLeft : cell <= node.threshold) ? node.left : node.right;
    const agree = childFor(row[node.feature]) === childFor(other[node.feature]);
    for (const [next, cell] of sources(node.feature, choices, agree)) {
      yield* partsOf(childFor(cell), row, other, next);
    }
  } else if (node.linear) yield* formula(node, 0, choices, node.linear.constant);
  else yield [choices, node.value];
}

/** Values on the diagonal and pairs above it. */
function solve(parts: [Choices, number][], features: number, weight: Weight): Float64Array[] {
  const indices = Array.from({ length: features }, () => new Float64Array(features));
  for (const [choices, worth] of parts) {
    const known = [...choices.values()].filter(Boolean).length;
    const credit = (...members: boolean[]) => {
      const inside = members.filter(Boolean).length;
      const outside = members.length - inside;
      return worth * (-1) ** outside * weight(known - inside, choices.size - known - outside);
    };
    for (const [i, first] of choices) {
      indices[i][i] += credit(first);
      for (const [j, second] of choices) if (i < j) indices[i][j] += credit(first, second);
    }
  }
  return indices;
}

/** A spine through every feature, some twice, with side branches. Most cells follow the spine. */
function longCase(features: number, linear: boolean) {
  const random = seeded(features);
  const anyFeature = () => Math.floor(random() * features);
  const anyLeaf = (): ToyLeaf => {
    const regressors = new Set([anyFeature(), anyFeature(), anyFeature()]);
    const terms = Array.from(regressors, (feature) => [feature, random() - 0.5]);
    const formula = linear && random() < 0.8 && { linear: { constant: random(), terms } };
    return { ...leaf(random() * 2 - 1, 1), ...formula };
  };
  const spine = [...Array(features).keys(), anyFeature(), anyFeature(), anyFeature()]
    .map((feature) => [random(), feature])
    .sort(([a], [b]) => a - b);
  let root: ToyNode = anyLeaf();
  for (const [, feature] of spine) {
    const side = random() < 0.3 ? split(anyFeature(), 0, anyLeaf(), anyLeaf()) : anyLeaf();
    const next = random() < 0.5 ? split(feature, -1, side, root) : split(feature, 1, root, side);
    root = { ...next, missingLeft: random() < 0.5 };
  }
  const cell = () => {
    if (random() > 5 / features) return random() * 2 - 1;
    return [-2, 2, Number.NaN][Math.floor(random() * 3)];
  };
  const draw = (count: number) =>
    Array.from({ length: count }, () => Array.from({ length: features }, cell));
  const [rows, background] = [draw(11), draw(37)];
  const parts = rows.map((row) =>
    background.flatMap((other) =>
      Array.from(partsOf(root, row, other), ([made, worth]) => [made, worth / background.length]),
    ),
  );
  return { model: toyModel(oneTree(features, root)), rows, background, parts };
}

describe.each([
  ["constant", false],
  ["linear", true],
])("%s leaves", (_, linear) => {
  test.each([16, 17, 32, 33, 40, 55, 64, 65, 70])("%i features on a path", async (features) => {
    const { model, rows, background, parts } = longCase(features, linear);
    for (const [asked, weight] of [
      [{}, shapley],
      [{ index: "banzhaf", weight: 0.4 }, weightedBanzhaf],
    ]) {
      const truth = parts.map((ofRow) => solve(ofRow, features, weight));
      for (const isa of instructionSets()) {
        const options = { ...asked, isa, background: toyTable(background) };
        const { values } = await explain(model, toyTable(rows), options);
        const { terms } = await interactions(model, toyTable(rows), options);
        expect(terms).toHaveLength((features * (features - 1)) / 2);
        const errors = truth.flatMap((indices, row) => [
          ...values[row].map(([value], i) => value - indices[i][i]),
          ...terms.map((term) => {
            const [i, j] = term.features.map((name) => Number(name.slice(1)));
            return term.values[row][0] - indices[i][j];
          }),
        ]);
        expect(Math.max(...errors.map(Math.abs)), isa).toBeLessThan(1e-12);
      }
    }
  });
});
