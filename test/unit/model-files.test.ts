import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../extension/engine/errors.js";
import { loadModel } from "../../extension/engine/models/load.js";
import { inspect } from "../../extension/engine/models/summary.js";
import { expectRefusal, lightgbmText, modelFrom, xgboostDocument } from "../support/model-files.js";

const fixture = (name: string) => readFileSync(`test/fixtures/models/${name}`);
const REAL_FILES = [
  "xgboost-1.7.6-dart/model.json",
  "xgboost-3.3.0-dart/model.ubj",
  "lightgbm-3.3.5-forest/model.txt",
  "lightgbm-3.3.5-linear/model.txt",
];
const MORE_FILES = [
  "xgboost-3.0.5-binary-dart/model.deprecated",
  "xgboost-1.3.3-binary-dart/model.snapshot",
  "lightgbm-3.3.5-gaps/dump.json",
];

type Document = ReturnType<typeof xgboostDocument>;
type Tree = Document["learner"]["gradient_booster"]["model"]["trees"][0];

function xgboostWith(edit: (learner: Document["learner"], tree: Tree) => unknown): Document {
  const document = xgboostDocument();
  edit(document.learner, document.learner.gradient_booster.model.trees[0]);
  return document;
}
const treeWith = (changes: object) => xgboostWith((_, tree) => Object.assign(tree, changes));

describe("reading", () => {
  test("inspect describes the model", () => {
    expect(inspect(modelFrom(xgboostDocument()))).toEqual({
      format: "shaplens/1",
      question: "inspect",
      features: ["a", "b"],
      method: { name: "inspect", exact: true },
      file: "my-model",
      library: "XGBoost",
      version: "3.4.1",
      encoding: "JSON",
      objective: "reg:squarederror",
      algorithm: "gradient boosting",
      hasFeatureNames: true,
      outputs: ["prediction"],
      scale: "target units",
      predictionScale: "target units",
      trees: 1,
      nodes: 5,
      leaves: 3,
      maxDepth: 2,
      featureDetails: [
        { name: "a", kind: "numeric", splits: 1 },
        { name: "b", kind: "numeric", splits: 1 },
      ],
      warnings: [],
    });
  });

  describe.each([
    ["XGBoost", JSON.stringify(xgboostDocument(), null, 1)],
    ["LightGBM", lightgbmText()],
  ])("%s text", (_, text) => {
    test.each([
      ["a byte-order mark", Buffer.from(`\ufeff${text}`)],
      ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
      ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ])("is the same with %s", (_, bytes) => {
      expect(modelFrom(bytes)).toEqual(modelFrom(text));
    });
  });

  test("bare Infinity is a number, and NaN inside a name is left alone", () => {
    const text = JSON.stringify(xgboostDocument()).replace("0.1", "Infinity");
    const model = modelFrom(text.replace('"a"', '"NaN \\" Infinity"'));
    expect(model.features[0].name).toBe('NaN " Infinity');
    expect(Math.fround(model.forest.value[0])).toBe(3.4028234663852886e38);
  });

  test("a memory snapshot is read like a model file", () => {
    expect(modelFrom({ Config: {}, Model: xgboostDocument() })).toEqual(
      modelFrom(xgboostDocument()),
    );
  });

  test("a tree may be deeper than the call stack", () => {
    const depth = 200_000;
    const nodes = Array.from({ length: 2 * depth + 1 }, (_, node) => node);
    const child = (step: number) => nodes.map((n) => (n % 2 || n === 2 * depth ? -1 : n + step));
    const zeros = nodes.map(() => 0);
    const chain = treeWith({
      left_children: child(2),
      right_children: child(1),
      split_indices: zeros,
      split_conditions: zeros,
      default_left: zeros,
      sum_hessian: zeros,
      tree_param: { num_nodes: String(nodes.length) },
    });
    expect(inspect(modelFrom(chain))).toMatchObject({ maxDepth: depth, leaves: depth + 1 });
  });

  test.each([
    [{ ...xgboostDocument(), version: [4, 0, 0] }, /XGBoost 4\.0\.0, which is newer/],
    [xgboostWith((l) => (l.attributes.scikit_learn = '{"missing": -999}')), /missing=-999/],
    [fixture("xgboost-1.3.3-binary-logitraw/model.bin"), /If my-model comes from 1\.3\.0/],
    [fixture("lightgbm-3.2.1-linear/dump.json"), /3\.2 leaves the formulas of linear trees out/],
    [fixture("xgboost-2.1.4-dart/model.json"), /no usable labels for 2 categorical features/],
    [lightgbmText({ version: "v5" }), /file version v5/],
    [lightgbmText({ objective: "novel" }), /unknown objective "novel".*raw scores/],
    [lightgbmText({ feature_infos: "0:1 none" }).split("parameters:")[0], /read as codes/],
  ])("what cannot be vouched for is a warning (%#)", (content, warning) => {
    expect(modelFrom(content).warnings).toEqual([expect.stringMatching(warning)]);
  });
});

describe("damaged models", () => {
  test.each([
    [{ left_children: [1, -1, 0, -1, -1] }, "tree 0, node 2 leads back to node 0"],
    [{ left_children: [1, -1, 2, -1, -1] }, "node 2 leads back to node 2, so the tree has a cycle"],
    [{ left_children: [1, -1, 1, -1, -1] }, "child 1, which is already a child of node 0"],
    [{ left_children: [1, -1, 5, -1, -1] }, "has the child 5, but the tree has 5 nodes"],
    [{ left_children: [1, -1, 3.5, -1, -1] }, "has the child 3.5"],
    [{ left_children: [1, -1, -1, -1, -1] }, "node 2 has the child -1"],
    [{ split_indices: [2, 0, 1, 0, 0] }, "splits on feature 2, but the model has 2"],
    [{ split_conditions: [0, 1e39, 0, 0, 0] }, "node 1 is a leaf whose value is Infinity"],
    [{ split_conditions: [0, null, 0, 0, 0] }, "trees[0].split_conditions[1] is not a number"],
    [{ sum_hessian: [10, -4, 6, 1, 5] }, "node 1 has the cover -4"],
    [{ sum_hessian: [10] }, "sum_hessian has 1 entries where 5 are expected"],
    [{ sum_hessian: undefined }, "trees[0].sum_hessian is missing"],
    [{ split_type: [1, 0, 0, 0, 0] }, "categorical split without a list"],
    [{ split_type: [2, 0, 0, 0, 0] }, "no known kind of split"],
    [{ id: 3 }, "id is not 0"],
  ])("XGBoost tree with %j", (changes, message) =>
    expectRefusal(() => modelFrom(treeWith(changes)), "damaged-model", message),
  );

  test.each([
    [JSON.stringify(xgboostDocument()).replace("0.1", "NaN"), "has the threshold NaN"],
    [JSON.stringify(xgboostDocument()).replace(",3,5]", ",NaN,5]"), "leaf whose value is NaN"],
    [JSON.stringify(xgboostDocument()).replace(":", "="), "not valid JSON"],
    [xgboostWith((l) => l.gradient_booster.model.tree_info.fill(1)), "adds to output 1"],
    [xgboostWith((l) => l.gradient_booster.model.trees.pop()), "0 entries where 1 are declared"],
    [xgboostWith((l) => l.feature_names.pop()), "feature_names has 1 entries for 2 features"],
    [xgboostWith((l) => (l.learner_model_param.base_score = "")), "no finite margin"],
    [xgboostWith((l) => (l.learner_model_param.base_score = "[1,2]")), "2 values for 1 outputs"],
    [lightgbmText({ right_child: "1 0" }), "node 1 leads back to node 0, so the tree has a cycle"],
    [lightgbmText({ right_child: "2 -3" }), "right_child of tree 0 (line 17) has the child 2"],
    [lightgbmText({ left_child: "-1 -4" }), "has the child -4, but the tree has 3 leaves"],
    [lightgbmText({ leaf_value: "1 0x10 3" }), 'holds "0x10", which is not a number'],
    [lightgbmText({ leaf_value: "1 inf 3" }), "leaf whose value is Infinity"],
    [lightgbmText({ leaf_value: "1 1e308 3" }), "leaf whose value is 1e+308"],
    [lightgbmText({ num_leaves: "4000000000" }), "3 entries where 4000000000 are expected"],
    [lightgbmText({ tree_sizes: "300 300" }), "1 trees where tree_sizes lists 2"],
    [lightgbmText({ num_tree_per_iteration: "2" }), "do not make rounds of 2"],
    [lightgbmText({ decision_type: "1 2" }), "categorical split without a list"],
    [lightgbmText({}, '[["x"]]'), "labels in pandas_categorical do not fit"],
  ])("is named with its place (%#)", (content, message) =>
    expectRefusal(() => modelFrom(content), "damaged-model", message),
  );

  test.each([...REAL_FILES, ...MORE_FILES])("%s is called truncated wherever it is cut", (name) => {
    const bytes = fixture(name);
    // Between its sections, LightGBM's tail may end without being damaged.
    const optional = ["end of trees", "end of parameters"].map((line) => bytes.indexOf(line));
    const resumes = ["\nparameters:", "\npandas_cat"].map((line) => bytes.indexOf(line) + 12);
    for (let length = 16; length < bytes.length - 1; length++) {
      if (optional.some((start, i) => start >= 0 && length > start && length < resumes[i]))
        continue;
      expect(() => modelFrom(bytes.subarray(0, length)), `${length} bytes`).toThrow("truncated");
    }
  });

  test.each(REAL_FILES)("changing bytes of %s gives a model or an input error", (name) => {
    const original = fixture(name);
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from("0123456789-. ")));
    const change = fc.tuple(fc.nat(original.length - 1), byte);
    const property = fc.property(fc.array(change, { minLength: 1, maxLength: 3 }), (changes) => {
      const bytes = Buffer.from(original);
      for (const [offset, value] of changes) bytes[offset] = value;
      try {
        const { left, right } = modelFrom(bytes).forest;
        return left.every((child, node) => child < 0 || (child > node && right[node] > node));
      } catch (error) {
        return error instanceof InputError;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe("other files", () => {
  test.each([
    ['booster "gbnovel"', xgboostWith((l) => (l.gradient_booster.name = "gbnovel"))],
    ['objective "reg:novel"', xgboostWith((l) => (l.objective.name = "reg:novel"))],
    ["XGBoost model in base64", "bs64\tAAAA"],
    ["XGBoost JSON dump", [{ nodeid: 0, leaf: 1 }]],
    ["XGBoost text dump", "booster[0]:\n0:leaf=1\n"],
  ])("%s is refused by name", (name, content) =>
    expectRefusal(() => modelFrom(content), "unsupported-model", name),
  );

  test.each([
    ["it is empty", ""],
    ["it is JSON, but not as", { name: "a package" }],
    ["it is JSON, but not as", [1, 2]],
    ["it is an XGBoost configuration", { learner: { learner_train_param: {} } }],
    ["it looks like a table. Give the model first", "tree,height\noak,20\n"],
    ["it is a Git LFS pointer", "version https://git-lfs.github.com/spec/v1\n"],
    ["its content is in no format", "hello"],
  ])("%s", (cause, content) =>
    expectRefusal(() => modelFrom(content), "not-a-model", `my-model is not a model: ${cause}`),
  );

  test("sizes past the limits are refused", async () => {
    const wide = xgboostWith((l) => (l.learner_model_param.num_feature = "4000000000"));
    await expectRefusal(() => modelFrom(wide), "too-large", "declares 4000000000 features");
  });

  test("a path that is no file is explained", async () => {
    await expectRefusal(() => loadModel("absent.json"), "unreadable-file", "does not exist");
    await expectRefusal(() => loadModel("examples"), "unreadable-file", "is a directory");
  });

  test("loading can be cancelled", async () => {
    const signal = AbortSignal.abort(new Error("stop"));
    await expect(loadModel("examples/penguins/model.json", { signal })).rejects.toThrow("stop");
  });
});
