// Pickled models must give their libraries' own answers, however they were saved.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { decompress, decompressHead } from "../../extension/engine/compression.js";
import { explain } from "../../extension/engine/index.js";
import type { ReadOptions } from "../../extension/engine/models/format.js";
import { loadModel, looksLikeModel } from "../../extension/engine/models/load.js";
import { openPickle } from "../../extension/engine/models/pickle/open.js";
import { readMatrix } from "../../extension/engine/models/pickle/sparse.js";
import { loadTable } from "../../extension/engine/tables/load.js";
import { caseNames, compareWithLibrary } from "../support/library-case.js";
import { expectSurvivesMutation } from "../support/mutation.js";
import { readAndExplain } from "../support/pickles.js";
import { runPython } from "../support/python.js";

const scratch = mkdtempSync(join(tmpdir(), "shaplens-pickles-"));
afterAll(() => rmSync(scratch, { recursive: true }));

const [cases, files, wrappers] = ["cases", "files", "wrappers"].map((name) => join(scratch, name));
await Promise.all([
  runPython("test/oracle/libraries/train_sklearn.py", scratch),
  runPython("test/oracle/libraries/train_wrappers.py", wrappers),
]);
const OLD = "test/fixtures/pickles";

function open(name: string, options?: ReadOptions) {
  const folder = [cases, wrappers, OLD].find((candidate) => existsSync(join(candidate, name)));
  return loadModel(
    folder ? join(folder, name, "model.joblib") : join(files, `${name}.pkl`),
    options,
  );
}

describe.each([
  ["scikit-learn", cases],
  ["boosters and their wrappers", wrappers],
  ["older releases", OLD],
  ["every protocol and compressor", files],
])("%s", (_, folder) => {
  test.for(caseNames(folder))("%s", async (name, { annotate }) => {
    const errors = Object.entries(await compareWithLibrary(join(folder, name)));
    await annotate(errors.map(([what, error]) => `${what} ${error.toExponential(1)}`).join(", "));
  });
});

test("every encoding is listed as a model", async () => {
  const names = readdirSync(join(files, "encodings")).filter((name) => name.startsWith("model."));
  expect(names).toHaveLength(23);
  for (const name of names)
    expect(await looksLikeModel(join(files, "encodings", name)), name).toBe(true);
});

describe("what a model says of itself", () => {
  const words = ["class high", "class low", "class mid"];

  test.each([
    ["tree-classes", words, "probability"],
    ["forest-binary", ["class yes"], "probability"],
    ["forest-two-targets", ["target 0", "target 1"], "target units"],
    [
      "tree-two-labels",
      ["target 0, class 5", ...[0, 1, 2].map((k) => `target 1, class ${k}`)],
      "probability",
    ],
    ["boosting-exponential", ["class 1"], "log-odds / 2"],
    ["histogram-words", words, "logit"],
    ["histogram-poisson", ["prediction"], "log expected count"],
    ["isolation", ["normality"], "path length"],
    ["LogisticRegression-words", words, "logit"],
    ["RidgeClassifier-words", words, "decision function"],
    ["RidgeClassifier-two-labels", ["target 0", "target 1"], "decision function"],
    ["lightgbm-stopped", ["class yes"], "log-odds"],
    ["lightgbm-3.1.1-classes", words, "logit"],
    ["xgboost-1.2.1-classes", words, "logit"],
    ["catboost-classes", words, "logit"],
  ])("%s names its outputs and units", async (name, outputs, scale) => {
    expect(await open(name)).toMatchObject({ outputs, scale });
  });

  test("the release and the encoding are those of the file", async () => {
    expect((await open("sklearn-0.24.2-forest")).origin).toMatchObject({
      library: "scikit-learn",
      version: "0.24.2",
      encoding: "joblib",
      algorithm: "random forest",
    });
    expect((await open("nameless")).origin.encoding).toBe("pickle");
  });

  test("names are kept wherever training had them", async () => {
    for (const name of ["GridSearchCV", "RANSACRegressor", "xgboost-1.2.1-booster"]) {
      const { hasFeatureNames, features } = await open(name);
      expect([hasFeatureNames, features[0].name], name).toEqual([true, "smooth"]);
    }
    expect((await open("nameless")).hasFeatureNames).toBe(false);
  });
});

describe("rounds", () => {
  test.each([
    "xgboost-stopped",
    "xgboost-1.2.1-stopped",
    "xgboost-1.7.6-stopped",
    "lightgbm-booster",
  ])("%s stops at its best round unless all are asked for", async (name) => {
    const { origin, warnings, forest } = await open(name);
    expect(origin.rounds).toEqual({
      used: forest.treeOutput.length,
      stored: forest.treeOutput.length + 2,
    });
    expect(warnings.join()).toMatch(/Early stopping chose the first/);
    expect((await open(name, { rounds: "all" })).forest.treeOutput).toHaveLength(
      forest.treeOutput.length + 2,
    );
  });

  test("a count is shown for scikit-learn's boosting, and is an error for a forest", async () => {
    const { origin, warnings } = await open("histogram-words", { rounds: 2 });
    expect(origin.rounds).toEqual({ used: 2, stored: 3 });
    expect(warnings.join()).toMatch(/first 2 of its 3 rounds/);
    await expect(open("forest-binary", { rounds: 2 })).rejects.toMatchObject({
      code: "bad-option",
    });
  });
});

describe("cells", () => {
  const rowsOf = (folder: string, name: string) => loadTable(join(folder, name, "rows.csv"));

  test.each([
    ["boosting-binary", cases, "tree-classes"],
    ["LogisticRegression-binary", cases, "tree-classes"],
    ["sklearn-1.3.2-forest", OLD, "sklearn-1.5.2-forest"],
    ["sklearn-0.24.2-isolation", OLD, "sklearn-1.5.2-forest"],
  ])("%s rejects missing values, as it does in Python", async (name, folder, withGaps) => {
    await expect(explain(await open(name), await rowsOf(folder, withGaps))).rejects.toThrow(
      /takes no missing values/,
    );
  });

  test.each([
    ["histogram-by-dtype", cases, '"Atlantis"'],
    ["histogram-none", cases, '"Atlantis"'],
    ["extra-trees-categories", cases, '"99"'],
    ["sklearn-1.3.2-histogram", OLD, '"7"'],
  ])("%s counts the labels that it never saw", async (name, folder, label) => {
    const { warnings } = await explain(await open(name), await rowsOf(folder, name));
    expect(warnings.join()).toContain(`rows with a category that the model never saw (${label})`);
  });

  test("without a background, a linear model compares with the table's means", async () => {
    const [model, table] = await Promise.all([open("Ridge"), rowsOf(cases, "Ridge")]);
    const [alone, against] = await Promise.all([
      explain(model, table),
      explain(model, table, { background: table }),
    ]);
    expect(alone.warnings.join()).toMatch(/compared with its mean/);
    const expected = against.values.flat(2).map((value) => expect.closeTo(value, 12));
    expect(alone.values.flat(2)).toEqual(expected);
  });
});

describe("files that are more, or less, than a model", () => {
  test.each([
    [
      "bundle",
      /Regressor at \["parts"\]\["model"\].*not applied: StandardScaler at \["parts"\]\["scaler"\]/,
    ],
    ["tuple", /its one model is explained: DecisionTreeRegressor at \[0\]\.$/],
    ["two-dumps", /Regressor at \[1\].*not applied: StandardScaler/],
    ["bundled-pipeline", /not applied: Pipeline/],
    ["lambda-inside", /^$/],
  ])("%s opens", async (name, note) => {
    const { origin, warnings } = await open(name);
    expect(origin.algorithm).toBe("decision tree");
    expect(warnings.join()).toMatch(note);
  });

  test.each([
    [
      "two-models",
      "unsupported-model",
      /2 models: DecisionTreeRegressor at \["a"\], SVR at \["b"\]\[0\]/,
    ],
    ["only-data", "not-a-model", /holds only data/],
    ["frame", "not-a-model", /a pickled DataFrame.*CSV or Parquet/],
    ["scaler", "not-a-model", /StandardScaler transforms columns/],
    ["unfitted", "not-a-model", /RandomForestRegressor is not fitted/],
    ["unfitted-search", "not-a-model", /GridSearchCV is not fitted/],
    ["no-refit", "not-a-model", /refit=True/],
    ["subclass", "unsupported-model", /write_pickles\.OwnForest.*subclass.*takes any model/],
    ["unknown", "unsupported-model", /a pickled KNeighborsRegressor.*takes any model/],
    ["logistic-init", "unsupported-model", /init is this LogisticRegression.*default init/],
    ["function", "unsupported-model", /Python code.*never run/],
    ["class-by-value", "unsupported-model", /Python code of "Local".*never run/],
  ])("%s is refused", async (name, code, message) => {
    await expect(open(name)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  test("functions that a pickle names have no effect", async () => {
    await expect(open("effect")).rejects.toThrow(/a pickled (posix|nt)\.system/);
    for (const name of ["effects", "protocol-0-effects"]) {
      expect((await open(name)).warnings.join()).toMatch(
        /not applied: system at \[0\], eval.*open.*mkdir/,
      );
    }
    expect(existsSync(join(files, "side-effect"))).toBe(false);
  });
});

const filesNamed = (prefix: string) => readdirSync(files).filter((name) => name.startsWith(prefix));

test.each(filesNamed("values."))("%s gives back what Python put in", (name) => {
  const values = openPickle(readFileSync(join(files, name)), name);
  const each = (key: string) =>
    values
      .get(key)
      .items()
      .map((item) => item.scalars());
  const plain = [
    null,
    true,
    -1,
    300,
    -70000,
    2 ** 40,
    -(2n ** 70n),
    0.1,
    -Infinity,
    "a\\u0041\n東😀",
  ];
  expect(values.get("plain").scalars()).toEqual(plain);
  expect([...values.get("bytes").bytes()]).toEqual([0, 255, 10, 92]);
  expect(values.get("scalars").scalars()).toEqual([0.5, 2n ** 62n + 1n, true, "é", ""]);
  expect(each("types")).toEqual(Array(22).fill([1, 100]));
  expect(
    values
      .get("types")
      .items()
      .map((item) => [...item.numbers()]),
  ).toEqual(each("types"));
  expect([...values.get("fortran").numbers()]).toEqual([0, 1, 2, 3, 4, 5]);
  expect(values.get("permuted").shape).toEqual([3, 2, 2]);
  expect(values.get("permuted").scalars()).toEqual([0, 6, 1, 7, 2, 8, 3, 9, 4, 10, 5, 11]);
  expect(values.get("objects").scalars()).toEqual(["a", null, 1, 2]);
  expect([...each("texts"), ...each("indexes")]).toEqual(Array(6).fill(["ab", "東😀"]));
  expect(each("ranges")).toEqual(Array(4).fill([1, 3, 5]));
  expect(values.get("masked").scalars()).toEqual([1, null]);
  const records = values.get("records").records();
  expect([...records.column("f0"), ...records.column("f1", 1)]).toEqual([1, 4, 3, 6]);
  const grid = { rows: 2, columns: 3, values: Float64Array.of(0, 1, 2, 3, 4, 5) };
  expect(values.get("sparse").items().map(readMatrix)).toEqual([grid, grid]);
  expect(values.get("ordered").get("__proto__").number()).toBe(1);
  expect(values.get("loop").items()[1].value).toBe(values.get("loop").value);
  expect(() => values.get("types").items()[3].strings()).toThrow("types[3] is not a list of text");
});

test.each(filesNamed("stream."))("%s unpacks, in several parts too", (name) => {
  const [packed, plain] = [name, "stream.plain"].map((file) => readFileSync(join(files, file)));
  expect(decompress(packed, name, "table").equals(plain)).toBe(true);
  expect(decompressHead(packed.subarray(0, 100_000), 5000).equals(plain.subarray(0, 5000))).toBe(
    true,
  );
});

test.each([
  "cases/extra-trees-categories/model.pkl",
  "cases/forest-two-labels/model.pkl",
  "cases/histogram-none/model.pkl",
  "cases/boosting-from-Ridge/model.pkl",
  "cases/sparsified/model.pkl",
  "files/encodings/model.0.pkl",
  "files/bundle.pkl",
  "wrappers/xgboost-sentinel/model.pkl",
  "wrappers/lightgbm-classes/model.pkl",
])("damage to %s gives a result or a clear error", (name) =>
  expectSurvivesMutation(readFileSync(join(scratch, name)), readAndExplain, { count: 100 }),
);
