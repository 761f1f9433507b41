// Importance by a model's loss, against games that are tabulated from their definitions.
import { describe, expect, test } from "vitest";
import {
  type ImportanceOptions,
  importance,
  instructionSets,
  type Model,
  tableFromColumns,
} from "../../extension/engine/index.js";
import { normal } from "../study/simulations.js";
import {
  type Game,
  goesLeft,
  grouped,
  interventionalGame,
  pathDependentGame,
  shapleyIndex,
} from "../support/enumeration.js";
import { expectRefusal } from "../support/model-files.js";
import {
  leaf,
  oneTree,
  randomForest,
  randomRows,
  regressionModel,
  seeded,
  split,
  type ToyForest,
  type ToyNode,
  toyModel,
} from "../support/toy-models.js";

const target = "y";
const mean = (numbers: number[]) => numbers.reduce((sum, one) => sum + one) / numbers.length;
const near = (numbers: readonly number[], digits = 9) =>
  numbers.map((one) => expect.closeTo(one, digits));
const shapleyValues = (game: Game) =>
  Array.from({ length: Math.log2(game.length) }, (_, player) => shapleyIndex(game, 1 << player));
const meansOf = (byRow: number[][]) => byRow[0].map((_, at) => mean(byRow.map((row) => row[at])));

function tableOf(rows: number[][], y: (number | string | null)[]) {
  const columns = rows[0].map((_, at) => [`x${at}`, rows.map((row) => row[at])]);
  return tableFromColumns({ ...Object.fromEntries(columns), y });
}

describe("shares of R²", () => {
  const A = split(0, 0.5, leaf(-4, 2), leaf(4, 2));
  const B = split(1, 0.5, leaf(-3, 1), leaf(1, 3));
  const C = split(1, 0.5, leaf(-2, 1), leaf(1, 3));
  test.for([
    ["A then B", [A, B], 1, [0.8, 0.05, 0]],
    ["B then A", [B, A], 1, [0.4, 0.45, 0]],
    ["A and B as a forest", [A, B], undefined, [0.6, 0.25, 0]],
    ["A then C", [A, C], 1, [0.8, 0.065625, -0.003125]],
  ] as const)("worked by hand: %s", async ([, roots, treesPerRound, expected]) => {
    const trees = roots.map((root) => ({ output: 0, root }));
    const model = regressionModel({ features: 2, outputs: 1, intercept: 6, trees }, treesPerRound);
    const table = tableOf(
      [
        [0, 0],
        [0, 1],
        [1, 1],
        [1, 1],
      ],
      [0, 4, 8, 12],
    );
    const { values, remainder } = await importance(model, table, { method: "r2", target });
    expect([...values, remainder]).toEqual(near(expected));
  });

  /** Each stage's fall in squared error, from the residual that the earlier ones leave. */
  function gameOf(forest: ToyForest, stageTrees: number, row: number[], y: number): Game {
    const game = new Float64Array(2 ** forest.features);
    let residual = y - forest.intercept;
    for (let first = 0; first < forest.trees.length; first += stageTrees) {
      const trees = forest.trees.slice(first, first + stageTrees);
      const stage = pathDependentGame({ ...forest, intercept: 0, trees }, row);
      for (const [set, worth] of stage.entries())
        game[set] += residual ** 2 - (residual - worth) ** 2;
      residual -= stage.at(-1);
    }
    return game;
  }

  test.for([1, 2, 3, 4, 5, 6, 7, 8, 9])(
    "of random trees match enumeration (seed %i)",
    async (seed) => {
      const random = seeded(seed);
      const forest = randomForest(random, { features: 6, depth: 2 + (seed % 6), trees: 6 });
      const treesPerRound = [1, 2, undefined][seed % 3];
      const rows = randomRows(random, 37, 6);
      const y = rows.map(() => normal(random));
      const isGrouped = seed > 6;
      const games = rows.map((row, at) => gameOf(forest, treesPerRound ?? 6, row, y[at]));
      const gains = games.map((game) =>
        shapleyValues(isGrouped ? grouped(game, [[0, 3], [1], [2], [4], [5]]) : game),
      );
      const variance = mean(y.map((one) => (one - mean(y)) ** 2));
      const errors = rows.map((row, at) => (y[at] - pathDependentGame(forest, row).at(-1)) ** 2);
      for (const isa of instructionSets()) {
        const groups = isGrouped ? { both: ["x0", "x3"] } : undefined;
        const options = { method: "r2", target, byRow: true, isa, groups } as const;
        const result = await importance(
          regressionModel(forest, treesPerRound),
          tableOf(rows, y),
          options,
        );
        expect(result.byRow.values).toEqual(gains.map((row) => near(row)));
        expect(result.values).toEqual(near(meansOf(gains).map((gain) => gain / variance)));
        // No feature has what the intercept and the trees' own means gain.
        const unshared = games.map(
          (game, at) => (y[at] - mean(y)) ** 2 - (y[at] - forest.intercept) ** 2 + game[0],
        );
        expect(result.remainder).toBeCloseTo(mean(unshared) / variance, 9);
        expect(result.total + result.remainder).toBeCloseTo(1 - mean(errors) / variance, 9);
      }
    },
  );
});

interface Task {
  readonly outputs: number;
  readonly model: (forest: ToyForest) => Model;
  predict(margins: number[]): number[];
  /** The outcome is a number, or a chance for each output. */
  loss(prediction: number[], outcome: number[]): number;
  /** Its cell, and the same as `loss` takes it. */
  draw(random: () => number): [number, number[]];
}

const classifier = (kind: "logistic" | "softmax", outputs: string[]) => (forest: ToyForest) =>
  ({
    ...toyModel(forest),
    outputs,
    link: { kind, slope: 1 },
    scale: "log-odds",
    predictionScale: "probability",
  }) as Model;

const TASKS: Record<string, Task> = {
  numbers: {
    outputs: 1,
    model: regressionModel,
    predict: (margins) => margins,
    loss: ([prediction], [outcome]) => (prediction - outcome) ** 2,
    draw: (random) => ((cell) => [cell, [cell]])(normal(random)),
  },
  "two classes": {
    outputs: 1,
    model: classifier("logistic", ["class 1"]),
    predict: ([margin]) => [1 / (1 + Math.exp(-margin))],
    loss: ([chance], [y]) => -y * Math.log(chance) - (1 - y) * Math.log(1 - chance),
    draw: (random) => ((cell) => [cell, [cell]])(Number(random() < 0.5)),
  },
  "three classes": {
    outputs: 3,
    model: classifier("softmax", ["class 0", "class 1", "class 2"]),
    predict: (margins) => margins.map((one) => Math.exp(one) / (3 * mean(margins.map(Math.exp)))),
    loss: (chances, shares) => -3 * mean(shares.map((share, at) => share * Math.log(chances[at]))),
    draw: (random) =>
      ((cell) => [cell, [0, 1, 2].map((at) => Number(at === cell))])(Math.floor(3 * random())),
  },
};

describe.for(Object.keys(TASKS))("with %s", (name) => {
  const task = TASKS[name];
  const outputs = [...Array(task.outputs).keys()];
  const random = seeded(11);
  const forest = randomForest(random, { features: 5, depth: 4, trees: 9, outputs: task.outputs });
  const [rows, others] = [randomRows(random, 21, 5), randomRows(random, 70, 5)];
  const drawn = rows.map(() => task.draw(random));
  const model = task.model(forest);
  const table = tableOf(
    rows,
    drawn.map(([cell]) => cell),
  );
  const background = tableOf(
    others,
    others.map(() => 0),
  );

  /** [row][set]: predictions are averaged after the link. */
  const predictions = rows.map((row) => {
    const games = others.map((other) =>
      outputs.map((at) => interventionalGame(forest, row, [other], at)),
    );
    return [...games[0][0].keys()].map((set) =>
      meansOf(games.map((game) => task.predict(game.map((one) => one[set])))),
    );
  });
  const splitOf = (outcomeOf: (row: number) => number[]) =>
    predictions.map((bySet, row) =>
      shapleyValues(Float64Array.from(bySet, (one) => -task.loss(one, outcomeOf(row)))),
    );
  const sage = splitOf((row) => drawn[row][1]);

  test.for(instructionSets())("SAGE and Shapley Effects match enumeration on %s", async (isa) => {
    const effects = splitOf((row) => predictions[row].at(-1));
    for (const [method, expected] of [
      ["sage", sage],
      ["shapley-effects", effects],
    ] as const) {
      const result = await importance(model, table, {
        method,
        target,
        background,
        byRow: true,
        isa,
      });
      expect(result.method.exact).toBe(true);
      expect(result.byRow.values).toEqual(expected.map((row) => near(row)));
      expect(result.values).toEqual(near(meansOf(expected)));
    }
  });

  test("sampled orders come within their errors of it, whatever the threads", async () => {
    const options = {
      method: "sage",
      target,
      background,
      draws: 100,
      tolerance: 1e-6,
      seed: 3,
    } as const;
    const { values, samplingError, method } = await importance(model, table, {
      ...options,
      threads: 1,
    });
    expect(method.exact).toBe(false);
    for (const [at, exact] of meansOf(sage).entries()) {
      expect(Math.abs(values[at] - exact)).toBeLessThanOrEqual(4 * samplingError[at] + 1e-12);
    }
    expect((await importance(model, table, { ...options, threads: 3 })).values).toEqual(values);
  });

  test("Sub-SAGE matches its definition", async () => {
    const all = [0, 1, 2, 3, 4];
    const shares = all.map((feature) =>
      [...new Set(rows.map((row) => row[feature]))].map((cell) => [
        cell,
        mean(rows.map((row) => Number(Object.is(row[feature], cell)))),
      ]),
    );
    // Each unknown feature is drawn on its own from the table's column.
    const drawsOf = (node: ToyNode, row: number[], unknown: number[]): number => {
      if (!("left" in node)) return node.value;
      const { feature } = node;
      if (!unknown.includes(feature)) {
        return drawsOf(goesLeft(node, row) ? node.left : node.right, row, unknown);
      }
      const rest = unknown.filter((other) => other !== feature);
      return shares[feature].reduce(
        (sum, [cell, share]) => sum + share * drawsOf(node, row.with(feature, cell), rest),
        0,
      );
    };
    const worth = (known: number[]) => {
      const unknown = all.filter((feature) => !known.includes(feature));
      const marginOf = (row: number[], output: number) =>
        forest.trees.reduce(
          (sum, tree) => sum + (tree.output === output ? drawsOf(tree.root, row, unknown) : 0),
          forest.intercept,
        );
      return -mean(
        rows.map((row, at) =>
          task.loss(task.predict(outputs.map((output) => marginOf(row, output))), drawn[at][1]),
        ),
      );
    };
    const expected = all.map((feature) => {
      const rest = all.filter((other) => other !== feature);
      const gain = (known: number[]) => worth([...known, feature]) - worth(known);
      return (gain([]) + mean(rest.map((other) => gain([other]))) + gain(rest)) / 3;
    });
    for (const isa of instructionSets()) {
      const { values } = await importance(model, table, {
        method: "sub-sage",
        target,
        isa,
        draws: 80,
      });
      expect(values).toEqual(near(expected));
    }
  });
});

test("SAGE of y = x0 + 2 x1 is 1, 4 and 0, however like x1 the unused x2 is", async () => {
  const random = seeded(1);
  const rows = Array.from({ length: 20_000 }, () => {
    const [x0, x1] = [normal(random), normal(random)];
    return [x0, x1, 0.8 * x1 + 0.6 * normal(random)];
  });
  const model = regressionModel(
    oneTree(3, {
      ...leaf(0, 1),
      linear: {
        constant: 0,
        terms: [
          [0, 1],
          [1, 2],
        ],
      },
    }),
  );
  const table = tableOf(
    rows,
    rows.map(([x0, x1]) => x0 + 2 * x1),
  );
  const { band } = await importance(model, table, {
    method: "sage",
    target,
    tolerance: 0.005,
    level: 0.999,
  });
  for (const [at, truth] of [1, 4, 0].entries()) {
    expect([
      band.low[at] <= truth,
      truth <= band.high[at],
      band.high[at] - band.low[at] < 0.5,
    ]).toEqual([true, true, true]);
  }
});

describe.for(["r2", "sage", "sub-sage"] as const)("%s on awkward rows", (method) => {
  const model = regressionModel(
    oneTree(2, split(0, 0.5, leaf(0, 1), split(1, 0.5, leaf(1, 1), leaf(3, 1)))),
    1,
  );
  const rows = [
    [0, 0],
    [1, 1],
    [1, 1],
    [0, 0],
  ];
  const ask = (y: (number | string | null)[], options: ImportanceOptions = {}) =>
    importance(model, tableOf(rows, y), { method, target, ...options });

  test.for([
    [[2, 2, 2, 2], /every row is 2, so there is nothing to predict/],
    [[1, null, 2, 3], /row 1.*the outcome is missing/],
    [[null, null, null, null], /every outcome is missing/],
    [[1, "two", 2, 3], /"two" is not a number/],
    [[1, Number.POSITIVE_INFINITY, 2, 3], /too large an outcome/],
  ] as const)("refuses the outcome %j", ([y, words]) =>
    expectRefusal(() => ask([...y]), "bad-value", words),
  );

  test("needs its target", async () => {
    await expectRefusal(() => ask([0, 1, 2, 3], { target: undefined }), "bad-option", /--target/);
    await expectRefusal(
      () => ask([0, 1, 2, 3], { target: "z" }),
      "missing-column",
      /no column "z"/,
    );
  });

  test("gives numbers and a caution for two rows, whose columns are copies", async () => {
    const { values, band, warnings } = await ask([0, 3, 2, 1], { rows: [0, 1] });
    expect([...values, ...band.low, ...band.high].every(Number.isFinite)).toBe(true);
    expect(warnings.join()).toMatch(/bands are approximate/);
  });
});

test("one class is refused for a table, and is fine for a row's own loss", async () => {
  const model = TASKS["two classes"].model(oneTree(1, split(0, 0.5, leaf(-1, 1), leaf(1, 1))));
  const table = tableOf([[0], [1], [1]], ["no", "no", "yes"]);
  const options = { method: "sage", target, class: "yes" } as const;
  await expectRefusal(
    () => importance(model, table, { ...options, rows: "0:2" }),
    "bad-value",
    /every row is of the class "no"/,
  );
  const { performance } = await importance(model, table, { ...options, rows: [1] });
  expect(performance.value).toBeCloseTo(Math.log(1 + Math.E), 12);
  await expectRefusal(
    () => importance(model, table, { ...options, rows: [1], class: "maybe" }),
    "bad-value",
    /no row is "maybe"/,
  );
});
