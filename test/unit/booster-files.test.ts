// What the libraries' own answers, in test/oracle, do not show of XGBoost's and LightGBM's files.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { explain } from "../../extension/engine/index.js";
import type { ReadOptions } from "../../extension/engine/models/format.js";
import { looksLikeModel, readModel } from "../../extension/engine/models/load.js";
import { inspect } from "../../extension/engine/models/summary.js";
import { readXgboostHandle } from "../../extension/engine/models/xgboost/handle.js";
import { loadTable } from "../../extension/engine/tables/load.js";
import { expectRefusal, lightgbmText, modelFrom, xgboostDocument } from "../support/model-files.js";
import { expectSurvivesMutation } from "../support/mutation.js";

const path = (name: string) => `test/fixtures/models/${name}`;
const fixture = (name: string) => readFileSync(path(name));
const read = (name: string, rounds?: unknown) =>
  readModel(fixture(name), "my-model", { rounds } as ReadOptions);
const expectedOf = (folder: string) => JSON.parse(fixture(`${folder}/expected.json`).toString());
const rowsOf = (folder: string) =>
  loadTable(path(`${folder}/rows.csv`), { header: expectedOf(folder).header });

describe("rounds", () => {
  const WRAPPED = "xgboost-1.7.6-wrapper-classes/model.json";
  const trees = (name: string, rounds?: unknown) => inspect(read(name, rounds)).trees;

  test("a wrapper's file stops at the best round, and its bare booster does not", () => {
    const wrapped = read(WRAPPED);
    const stored = trees(WRAPPED, "all") / 3;
    expect(stored).toBeGreaterThan(2);
    expect(wrapped.origin.rounds).toEqual({ used: 2, stored });
    expect(wrapped.warnings[0]).toContain(`first 2 of ${stored} rounds (best_iteration 1). Only`);

    const bare = readXgboostHandle(fixture(WRAPPED), "my-model", {});
    expect(bare.forest.treeOutput).toHaveLength(3 * stored);
    expect(bare.origin).not.toHaveProperty("rounds");
    expect(bare.warnings).toEqual([expect.stringMatching(/All rounds.*option "rounds" to "best"/)]);
    const best = readXgboostHandle(fixture(WRAPPED), "my-model", { rounds: "best" });
    expect(best.forest.treeOutput).toHaveLength(6);
  });

  test.each([
    ["xgboost-0.90-binary-forest-classes/model.bin", 6],
    ["xgboost-1.3.3-forest-classes/model.json", 6],
    ["xgboost-1.7.6-forest-classes/model.json", 6],
    ["xgboost-1.0.2-wrapper-parallel/model.json", 2],
    ["xgboost-1.5.2-wrapper-forest/model.json", 3],
    ["lightgbm-3.3.5-classes/dump.json", 3],
  ])("a round of %s has %i trees", (name, count) => expect(trees(name, 1)).toBe(count));

  test('"best" means all where there is none, and a count shows its range', () => {
    const name = "lightgbm-3.3.5-classes/model.txt";
    expect(read(name, "best")).toEqual(read(name));
    expect(read(name, 1).warnings).toEqual([expect.stringContaining("first 1 of its 2 rounds")]);
    expect(read(name, 2).warnings).toEqual([]);
  });

  test.each([
    [WRAPPED, 0, 'The option "rounds" is 0. Give "best", "all" or a whole number of at least 1.'],
    [WRAPPED, 1.5, "is 1.5"],
    [WRAPPED, "3", 'is "3"'],
    ["lightgbm-3.3.5-classes/model.txt", 3, "Give at most 2, the number of rounds in my-model"],
    ["xgboost-1.0.2-binary-gblinear/model.json", 1, "does not keep its rounds apart"],
  ])("%s refuses %j", (name, rounds, message) =>
    expectRefusal(() => read(name, rounds), "bad-option", message),
  );
});

describe("XGBoost", () => {
  test.each(["1.0.2", "1.5.2"])("the wrapper of %s names its classes", (version) => {
    const { outputs } = read(`xgboost-${version}-wrapper-classes/model.bin`);
    expect(outputs).toEqual(["class high", "class low", "class middle"]);
  });

  test("a binary classifier's output is its second class", () => {
    const document = xgboostDocument();
    document.learner.objective.name = "binary:logistic";
    document.learner.attributes.scikit_learn = '{"classes_": ["no", "yes"], "missing": NaN}';
    expect(modelFrom(document)).toMatchObject({ outputs: ["class yes"], warnings: [] });
  });

  test("without a background, gblinear credits weight times distance from the mean", async () => {
    const folder = "xgboost-1.7.6-binary-gblinear-classes";
    const result = await explain(read(`${folder}/model.json`), await rowsOf(folder));
    // XGBoost's own are weight times value, so centring them gives the closed form.
    const own: number[][][] = expectedOf(folder).contributions;
    for (const [r, row] of result.values.entries()) {
      for (const [f, byOutput] of row.entries()) {
        for (const [k, value] of byOutput.entries()) {
          const mean = own.reduce((sum, other) => sum + other[k][f], 0) / own.length;
          expect(value).toBeCloseTo(own[r][k][f] - mean, 6);
        }
      }
    }
    expect(result.warnings.join()).toContain("compared with its mean");
  });

  test("only vector leaves from before 3.2 lack covers", () => {
    const lacks = (version: string) => read(`xgboost-${version}-vector-leaves/model.ubj`).lacks;
    expect(["2.1.4", "3.1.2", "3.2.0"].map(lacks)).toEqual(["covers", "covers", undefined]);
  });

  test.each(["1f8b08", "800295", "7b2200", "fffe00", "789c00"])(
    "a binary file whose base score starts as %s is no other format",
    (hex) => {
      const bytes = fixture("xgboost-0.72.1-binary-logistic/model.bin");
      bytes.write(hex, "hex");
      expect(modelFrom(bytes)).toMatchObject({
        origin: { version: "before 1.0", encoding: "legacy binary" },
        intercept: [bytes.readFloatLE(0)],
      });
    },
  );

  test("a snapshot tells the whole version, and is a pickled Booster's handle", () => {
    const handle = fixture("xgboost-1.3.3-binary-logitraw/model.snapshot");
    const model = readXgboostHandle(handle, "my-model", {});
    expect(model).toMatchObject({ origin: { version: "1.3.3" }, warnings: [] });
  });
});

describe("LightGBM's dump", () => {
  const dumpOf = (structure: string, leaves: number) =>
    `{"version":"v4","num_tree_per_iteration":1,"max_feature_idx":0,"average_output":false,
      "objective":"regression","feature_names":["a"],
      "tree_info":[{"num_leaves":${leaves},"tree_structure":${structure}}]}`;
  const LEAF = '{"leaf_value":1,"leaf_count":1}';
  const SPLIT = `{"split_feature":0,"threshold":20000000000000000,"decision_type":"<=",
    "default_left":true,"missing_type":"NaN","internal_count":2,"left_child":${LEAF},"right_child":`;
  const STUMP = dumpOf(`${SPLIT}${LEAF}}`, 2);

  test("may nest more deeply than the call stack", () => {
    const depth = 9990;
    const model = modelFrom(dumpOf(SPLIT.repeat(depth) + LEAF + "}".repeat(depth), depth + 1));
    expect(inspect(model).maxDepth).toBe(depth);
    expect(model.forest.value[0]).toBe(2e16);
  });

  test.each([
    ['"num_leaves":2', '"num_leaves":3', "damaged-model", "num_leaves is not 2"],
    ['"NaN"', '"Other"', "damaged-model", "(node 0).missing_type is not None, Zero or NaN"],
    [',"leaf_count":1', "", "damaged-model", "(node 1).leaf_count is missing"],
    ['"<="', '"is"', "unsupported-model", 'decision_type "is"'],
  ] as const)("is refused with %s as %s", (from, to, code, message) =>
    expectRefusal(() => modelFrom(STUMP.replace(from, to)), code, message),
  );

  test("warns if it does not say whether trees are averaged", () => {
    const { warnings } = modelFrom(STUMP.replace('"average_output":false,', ""));
    expect(warnings).toEqual([expect.stringContaining("summed or averaged")]);
  });
});

test("splits may not share a list of categories, which would multiply its size", async () => {
  const sets = "1\ncat_boundaries=0 1\ncat_threshold=5";
  const text = lightgbmText({ num_cat: sets, decision_type: "1 1", threshold: "0 0" });
  await expectRefusal(() => modelFrom(text), "damaged-model", "node 1 is a categorical split");
  const document = xgboostDocument();
  Object.assign(document.learner.gradient_booster.model.trees[0], {
    split_type: [1, 0, 1, 0, 0],
    categories: [0, 2],
    categories_nodes: [0, 2],
    categories_segments: [0, 0],
    categories_sizes: [2, 2],
  });
  await expectRefusal(() => modelFrom(document), "damaged-model", "categories_segments[1]");
});

describe.each([
  "xgboost-3.3.0-dart/model.json",
  "xgboost-3.3.0-dart/model.ubj",
  "xgboost-3.1.2-vector-leaves/model.json",
  "xgboost-3.3.0-vector-leaves/model.ubj",
  "xgboost-1.0.2-wrapper-classes/model.bin",
  "xgboost-1.3.3-binary-dart/model.snapshot",
  "xgboost-0.90-binary-gblinear-classes/model.bin",
  "lightgbm-3.3.5-forest/model.txt",
  "lightgbm-3.3.5-linear/model.txt",
  "lightgbm-3.3.5-linear/dump.json",
  "lightgbm-2.3.1-classes/model.json",
])("%s", (name) => {
  test("is listed as a model", async () => expect(await looksLikeModel(path(name))).toBe(true));

  test("survives mutation", async () => {
    const table = await rowsOf(name.split("/")[0]);
    const background = name.includes("-linear/") ? table : undefined;
    await expectSurvivesMutation(fixture(name), async (bytes) => {
      const model = modelFrom(bytes);
      inspect(model);
      await explain(model, table, { background, rows: [0, 1], threads: 1 });
    });
  });
});
