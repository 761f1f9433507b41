// The faults that users of TreeSHAP tools report most, each against a value worked out by hand.
import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { describeMethod } from "../../extension/engine/format.js";
import {
  explain,
  interactions,
  loadModel,
  loadTable,
  readModel,
  tableFromColumns,
} from "../../extension/engine/index.js";
import { TreeKernels } from "../../extension/engine/kernels/trees.js";
import { waterfalls } from "../../extension/engine/views/waterfall.js";
import { compareWithLibrary } from "../support/library-case.js";
import { expectRefusal, lightgbmText, modelFrom, xgboostDocument } from "../support/model-files.js";
import { leaf, oneTree, split, toyModel, toyTable } from "../support/toy-models.js";

// Both hand-written files hold the leaves -1, 3 and 5 with the covers 4, 1 and 5, so their mean is 2.4.
// Knowing only a = 1 gives 14/3, knowing only b = 0 gives 1.4, and knowing both gives 3.
const ROW = tableFromColumns({ a: [1], b: [0] });
const VALUES = [29 / 15, -4 / 3];

function expectClose(ours: unknown, right: number[], digits = 12) {
  expect([ours].flat(4)).toEqual(right.map((value) => expect.closeTo(value, digits)));
}

function xgboost(edit = (_learner) => {}, options = {}) {
  const document = xgboostDocument();
  edit(document.learner);
  return readModel(Buffer.from(JSON.stringify(document)), "my-model", options);
}

function withTrees(learner, outputs: number[]) {
  const { model } = learner.gradient_booster;
  model.trees = outputs.map((_, id) => ({ ...model.trees[0], id }));
  model.tree_info = outputs;
  model.gbtree_model_param.num_trees = String(outputs.length);
}

const margins = async (model, a, b = a.map(() => 0)) =>
  (await explain(model, tableFromColumns({ a, b }))).margin.flat();

describe("sums", () => {
  test("values that do not add up to the margin are never returned", async () => {
    expectClose((await explain(xgboost(), ROW)).values, VALUES);
    const { run } = TreeKernels.prototype;
    const spoiled = vi.spyOn(TreeKernels.prototype, "run").mockImplementation(async function (
      ...given
    ) {
      const series = await run.apply(this, given);
      series.total[0] += 1e-6;
      return series;
    });
    await expect(explain(xgboost(), ROW)).rejects.toThrow("The values of row 0 are off by");
    spoiled.mockRestore();
  });

  test("huge leaves that cancel raise no false alarm", async () => {
    const stump = (feature: number, size: number) => ({
      output: 0,
      root: split(feature, 0, leaf(size, 1), leaf(-size / 3, 3)),
    });
    const trees = [stump(0, 1e15), stump(1, 3), stump(2, -1e15)];
    const model = toyModel({ features: 3, outputs: 1, intercept: 0.1, trees });
    for (const precision of ["double", "single"] as const) {
      const { values } = await explain(model, toyTable([[0, 0, 0]]), {
        method: "quadrature",
        precision,
      });
      expectClose(
        values[0].map(([value], at) => value / [1e15, 3, -1e15][at]),
        [1, 1, 1],
        6,
      );
    }
  });

  test("a long path to a leaf of almost no cover shares its worth equally", async () => {
    let node: ReturnType<typeof split> | ReturnType<typeof leaf> = leaf(60, 1e-200);
    for (let feature = 59; feature >= 0; feature--)
      node = split(feature, 0, node, leaf(0, 999 * node.cover));
    const { values } = await explain(
      toyModel(oneTree(60, node)),
      toyTable([new Array(60).fill(0)]),
    );
    expectClose(values, new Array(60).fill(1), 10);
  });
});

describe("the base value and the units", () => {
  const logistic = xgboost((learner) => {
    learner.objective.name = "binary:logistic";
    learner.learner_model_param.base_score = "[2.5E-1]";
  });

  test("the stored score goes through the link once, and the rows asked for do not move it", async () => {
    const table = tableFromColumns({ a: [1, -5, 9], b: [0, 7, 7] });
    for (const rows of ["0", "1:"]) {
      expectClose((await explain(logistic, table, { rows })).base, [2.4 - Math.log(3)], 6);
    }
  });

  test("values stay in log-odds, and only the prediction is a probability", async () => {
    const result = await explain(logistic, ROW);
    expect(result).toMatchObject({ scale: "log-odds", predictionScale: "probability" });
    expectClose(result.values, VALUES);
    expectClose(result.prediction, [1 / (1 + 3 * Math.exp(-3))], 6);
  });

  test("every number of classes has the same axes, with names", async () => {
    const three = xgboost((learner) => {
      withTrees(learner, [0, 1, 2]);
      learner.objective.name = "multi:softprob";
      learner.learner_model_param.num_class = "3";
    });
    const [one, several] = await Promise.all([logistic, three].map((model) => explain(model, ROW)));
    expect([one.outputs, several.outputs]).toEqual([
      ["class 1"],
      ["class 0", "class 1", "class 2"],
    ]);
    expectClose(one.values[0][1], [VALUES[1]]);
    expectClose(several.values[0][1], new Array(3).fill(VALUES[1]));
  });
});

describe("the way that a row takes", () => {
  test("a tie goes right in XGBoost, after rounding to float32, and left in LightGBM", async () => {
    expect(await margins(xgboost(), [0.1, 0.099999999, 0.09999999])).toEqual([3.5, 3.5, -0.5]);
    expect(await margins(modelFrom(lightgbmText()), [0.5, 0.5 + 2 ** -53])).toEqual([-1, 3]);
  });

  test("a missing value follows each node's own rule", async () => {
    expect(await margins(xgboost(), [null, 1], [0, null])).toEqual([-0.5, 5.5]);
    // Trained without missing values, LightGBM reads one as zero, whatever the default side.
    const rules = { 0: [-1, -1], 4: [3, 3], 8: [3, -1] };
    for (const [type, right] of Object.entries(rules)) {
      const model = modelFrom(lightgbmText({ decision_type: `${type} 2` }));
      expect(await margins(model, [null, 0]), type).toEqual(right);
    }
  });

  test("categories keep training's codes in both games, and unseen ones are counted", async () => {
    const text = lightgbmText(
      {
        num_cat: "1\ncat_boundaries=0 1\ncat_threshold=4",
        threshold: "0 2",
        decision_type: "1 2",
        feature_infos: "0:1:2 [-3.5:3.5]",
      },
      '[["z", "y", "x"]]',
    );
    const table = tableFromColumns({ a: ["z", "x", "new"], b: [0, 0, 0] });
    const result = await explain(modelFrom(text), table);
    expect(result.margin.flat()).toEqual([3, -1, 3]);
    expectClose(result.values[0], VALUES);
    expect(result.warnings.join()).toContain(
      '1 row with a category that the model never saw ("new")',
    );
    const background = tableFromColumns({ a: ["x"], b: [0] });
    expectClose((await explain(modelFrom(text), table, { background })).values, [4, 0, 0, 0, 4, 0]);
  });

  test("columns are found by name, and an absent one is named", async () => {
    const shuffled = tableFromColumns({ other: [7], b: [0], a: [1] });
    expectClose((await explain(xgboost(), shuffled)).values, VALUES);
    await expectRefusal(
      () => explain(xgboost(), tableFromColumns({ a: [1] })),
      "missing-column",
      '"b"',
    );
  });
});

describe("which trees count, and how much", () => {
  test("DART's weights apply, and a forest is averaged", async () => {
    const dart = xgboost((learner) => {
      withTrees(learner, [0, 0]);
      learner.gradient_booster.model.weight_drop = [0.5, 0.25];
    });
    expectClose(
      (await explain(dart, ROW)).values,
      VALUES.map((value) => 0.75 * value),
    );
    const forest = lightgbmText({
      objective: "regression\naverage_output",
      tree_sizes: "300 300",
    }).replace(/Tree=0.*(?=end of trees)/s, (tree) => tree + tree.replace("Tree=0", "Tree=1"));
    expectClose((await explain(modelFrom(forest), ROW)).values, VALUES);
  });

  test.each([
    ["a booster's file", {}, {}, 3],
    ["a booster's file, when asked", {}, { rounds: "best" }, 2],
    ["a wrapper's file", { scikit_learn: '{"_estimator_type": "regressor"}' }, {}, 2],
  ])("early stopping is followed and shown for %s", async (_, attributes, options, rounds) => {
    const model = xgboost((learner) => {
      withTrees(learner, [0, 0, 0]);
      learner.attributes = { best_iteration: "1", ...attributes };
    }, options);
    const result = await explain(model, ROW);
    expectClose(
      result.values,
      VALUES.map((value) => rounds * value),
    );
    expect(result.warnings.join()).toContain("the first 2 of 3 rounds");
  });

  test("a lone leaf adds to the base alone, and empty leaves count half each", async () => {
    const trees = [leaf(7, 0), split(0, 0, leaf(2, 0), leaf(6, 0))].map((root) => ({
      output: 0,
      root,
    }));
    const model = toyModel({ features: 2, outputs: 1, intercept: 0, trees });
    const { base, values } = await explain(model, toyTable([[0, 0]]));
    expectClose([base, values], [11, -2, 0]);
  });
});

describe("size", () => {
  test("every background row counts, and the result says how many", async () => {
    const a = Array.from({ length: 20_000 }, (_, row) => (row === 12_345 ? -1 : 1));
    const background = tableFromColumns({ a, b: a.map(() => 0) });
    const { values, method } = await explain(xgboost(), ROW, { background });
    expectClose(values, [4 / 20_000, 0]);
    expect(method.backgroundRows).toBe(20_000);
  });

  test("pairs of 100,000 features hold only the one that shares a path", async () => {
    const root = split(5, 0, leaf(0, 1), split(99_999, 0, leaf(0, 0.5), leaf(8, 0.5)));
    const row = new Array(100_000).fill(1);
    const { terms, arrays } = await interactions(toyModel(oneTree(100_000, root)), toyTable([row]));
    expectClose(
      terms.map(({ values }) => values),
      [2],
    );
    expect(arrays.values).toHaveLength(1);
  });
});

describe("files", () => {
  test("a file of XGBoost 0.90 gives that release's answers", async () => {
    const errors = await compareWithLibrary("test/fixtures/models/xgboost-0.90-binary-pruned");
    expect(errors.values).toBeLessThan(1e-6);
  });

  test("semantics that no known release has are refused", () =>
    expectRefusal(
      () => xgboost((learner) => (learner.objective.name = "reg:novel")),
      "unsupported-model",
      "reg:novel",
    ));

  test("Windows line endings change nothing, and a cut file is called that", async () => {
    const text = lightgbmText().replaceAll("\n", "\r\n");
    expectClose((await explain(modelFrom(text), ROW)).values, VALUES);
    await expectRefusal(() => modelFrom(text.slice(0, 260)), "damaged-model", "truncated");
  });

  test("a pipeline answers in the user's columns, and says how they are grouped", async () => {
    const folder = "test/fixtures/pipelines/1.5.2-usual-forest";
    const model = await loadModel(`${folder}/model.joblib`);
    const { pathDependent } = JSON.parse(readFileSync(`${folder}/expected.json`, "utf8"));
    const result = await explain(model, await loadTable(`${folder}/rows.csv`), { rows: [0] });
    expect(result.features).toEqual(["age", "city", "income", "rooms", "member"]);
    expectClose(result.values, pathDependent[0][0]);
    expect(describeMethod(result.method)).toContain("one player for each raw column");
  });
});

// test/e2e/editor/panel.test.ts reads these bars off the page in VS Code, in both themes.
test("a waterfall's bars lead from the base to the margin", async () => {
  const [{ steps }] = (await waterfalls(xgboost(), ROW, 0, {})).byOutput;
  expectClose(
    steps.map(({ start, end }) => [start, end]),
    [2.9 + VALUES[1], 3.5, 2.9, 2.9 + VALUES[1]],
  );
});
