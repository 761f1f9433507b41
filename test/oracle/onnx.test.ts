// Converted models must give onnxruntime's predictions, and values that enumeration confirms.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { explain } from "../../extension/engine/index.js";
import { loadModel, readModel } from "../../extension/engine/models/load.js";
import { inspect } from "../../extension/engine/models/summary.js";
import { loadTable } from "../../extension/engine/tables/load.js";
import { caseNames, compareWithLibrary, relativeError } from "../support/library-case.js";
import { expectRefusal } from "../support/model-files.js";
import { expectSurvivesMutation } from "../support/mutation.js";
import { runPython } from "../support/python.js";

const scratch = mkdtempSync(join(tmpdir(), "shaplens-onnx-"));
afterAll(() => rmSync(scratch, { recursive: true }));
await runPython("test/oracle/libraries/train_onnx.py", scratch);

const inCase = (name: string, file: string) => join(scratch, `${name}-background`, file);
const modelOf = (name: string) => loadModel(inCase(name, "model.onnx"));
const rowsOf = (name: string) => loadTable(inCase(name, "rows.csv"));

/** Explains a case's first row, and a copy with one cell changed. */
async function withCell(name: string, column: number, cell: string) {
  const [header, first] = readFileSync(inCase(name, "rows.csv"), "utf8").split("\n");
  const path = join(scratch, "edited.csv");
  writeFileSync(path, `${header}\n${first}\n${first.split(",").with(column, cell)}\n`);
  return explain(await modelOf(name), await loadTable(path));
}

describe.each([
  ["current releases", scratch],
  ["older releases", "test/fixtures/onnx"],
])("%s", (_, folder) => {
  test.for(caseNames(folder))("%s", async (name, { annotate }) => {
    const errors = Object.entries(await compareWithLibrary(join(folder, name)));
    await annotate(errors.map(([what, error]) => `${what} ${error.toExponential(1)}`).join(", "));
  });
});

describe("what a model says of itself", () => {
  const three = ["class 0", "class 1", "class 2"];

  test.each([
    ["tree", ["prediction"], "target units", "target units"],
    ["per-target", ["target 0", "target 1"], "target units", "target units"],
    ["forest-words", ["class yes"], "probability", "probability"],
    ["extra-classes", ["class -5", "class 5", "class 15"], "probability", "probability"],
    ["voting", ["class 1"], "probability", "probability"],
    ["boosting-binary", ["class 1"], "log-odds", "probability"],
    ["boosting-raw", ["class 1"], "raw score", "raw score"],
    ["ridge-classifier", ["class 1"], "raw score", "raw score"],
    ["descent", ["class yes"], "log-odds", "probability"],
    ["descent-classes", three, "log-odds", "probability"],
    ["multinomial-64", three, "logit", "probability"],
    ["xgboost-poisson", ["prediction"], "log target units", "target units"],
    ["catboost-binary", ["class yes"], "log-odds", "probability"],
  ])("%s names its outputs and units", async (name, outputs, scale, predictionScale) => {
    const isBooster = /^(xgboost|catboost)/.test(name);
    const warnings = isBooster ? [expect.stringContaining("converter changes some models")] : [];
    expect(await modelOf(name)).toMatchObject({ outputs, scale, predictionScale, warnings });
  });

  test("one input has no names, and one input for each column has", async () => {
    expect(inspect(await modelOf("tree"))).toMatchObject({
      library: "ONNX",
      encoding: "written by skl2onnx 1.20.0",
      features: ["f0", "f1", "f2", "f3"],
      hasFeatureNames: false,
      lacks: "covers",
    });
    expect(inspect(await modelOf("pipeline-one-hot"))).toMatchObject({
      hasFeatureNames: true,
      steps: expect.arrayContaining(["Imputer", "Scaler", "OneHotEncoder"]),
      featureDetails: [
        { kind: "numeric" },
        { kind: "numeric" },
        { name: "place", kind: "categorical", labels: ["007", "7", "NA", "Zürich"] },
        { name: "shop", kind: "categorical", labels: ["-2", "10", "30"] },
      ],
    });
  });

  test.each([
    ["operator-two-weights", /takes the first and not their sum/],
    ["operator-lone-logistic", /LOGISTIC on a single score, which onnxruntime ignores/],
    ["operator-sets-softmax", /reads as SOFTMAX, and the specification as LOGISTIC/],
    ["operator-binary-0-0-LOGISTIC-+", /Older releases of onnxruntime/],
  ])("%s warns of onnxruntime's own rule", async (name, warning) => {
    expect((await modelOf(name)).warnings).toEqual([expect.stringMatching(warning)]);
  });
});

describe("a converter's known mistake", () => {
  test.each([
    ["biased", /reverses every tree.*boost_from_average=False/],
    ["forest-5", /forest of 5 trees by 100.*0\.05 times.*"denominator" to 5\./],
    ["forest-6", /forest of 6 trees by 100.*0\.06 times/],
  ])("is refused in %s", async (name, message) => {
    await expectRefusal(
      () => loadModel(join(scratch, `${name}.onnx`)),
      "unsupported-model",
      message,
    );
  });

  test("spares a forest of 100 trees, which gives LightGBM's predictions", async () => {
    const table = await loadTable(join(scratch, "forest-100.csv"));
    const model = await loadModel(join(scratch, "forest-100.onnx"));
    const { prediction } = await explain(model, table, { target: "forest" });
    const lines = readFileSync(table.file, "utf8").trim().split("\n").slice(1);
    const own = lines.map((line) => Number(line.split(",").at(-1)));
    expect(relativeError(prediction.flat(), own)).toBeLessThan(1e-5);
  });
});

describe("what the file lacks", () => {
  test("covers are counted over the whole table, whichever rows are asked for", async () => {
    const table = await rowsOf("lightgbm-categories");
    const all = await explain(await modelOf("lightgbm-categories"), table);
    const some = await explain(await modelOf("lightgbm-categories"), table, { rows: [17, 3] });
    for (const { method, warnings } of [all, some]) {
      expect(method).toMatchObject({ game: "path-dependent", countedRows: table.rowCount });
      expect(warnings.join()).toMatch(`the ${table.rowCount} rows of ${table.file} were counted`);
    }
    const expected = [all.values[17], all.values[3]].flat(2);
    expect(relativeError(some.values.flat(2), expected)).toBeLessThan(1e-12);
    expect(some.base).toEqual(all.base);
  });

  test("with a background, nothing is counted", async () => {
    const table = await rowsOf("tree");
    const { method, warnings } = await explain(await modelOf("tree"), table, { background: table });
    expect(method).toMatchObject({ game: "interventional", countedRows: undefined });
    expect(warnings.join()).not.toMatch(/counted/);
  });

  test.each(["multinomial-32", "pipeline-logistic"])("%s is held against means", async (name) => {
    const [model, table] = await Promise.all([modelOf(name), rowsOf(name)]);
    const own = await explain(model, table);
    const given = await explain(model, table, { background: table });
    expect(model.lacks).toBe("means");
    expect(own.warnings.join()).toMatch(/compared with its mean/);
    expect(relativeError(own.values.flat(2), given.values.flat(2))).toBeLessThan(1e-12);
  });
});

describe("a pipeline's cells", () => {
  test.each([
    ["pipeline-one-hot", /"place".*1 row .*\("Oslo"\), encoded as zeros/],
    ["pipeline-one-hot", /"shop".*1 row .*\("11"\), encoded as zeros/],
    ["pipeline-filled-words", /"place".*1 row .*\("Oslo"\), encoded as zeros/],
    ["pipeline-ordinal", /"place".*1 row .*\("Oslo"\), encoded as -1/],
    ["pipeline-real-one-hot", /"shop".* rows with a category .* encoded as zeros/],
  ])("%s counts unseen categories", async (name, warning) => {
    const { warnings } = await explain(await modelOf(name), await rowsOf(name));
    expect(warnings).toContainEqual(expect.stringMatching(warning));
    expect(warnings.join()).not.toMatch(/ignoring case|by position|empty label/);
  });

  test.each([
    ["pipeline-strict", 2, "Oslo", /line 3.*never saw the category "Oslo".*OneHotEncoder rejects/],
    ["pipeline-strict", 2, "", /line 3.*missing, and OneHotEncoder rejects/],
    ["pipeline-rare", 3, "11", /line 3.*OneHotEncoder rejects/],
    ["pipeline-strict", 3, "1.5", /line 3.*only int64 values/],
    ["pipeline-one-hot", 3, "", /line 3.*missing, and the model takes only int64/],
    ["ridge-32", 1, "", /line 3.*a linear model takes no missing values/],
  ])("%s refuses what onnxruntime cannot take: column %i, %j", async (name, at, cell, message) => {
    await expect(withCell(name, at, cell)).rejects.toThrow(message);
  });
});

test.each([
  "pipeline-rare",
  "pipeline-ordinal",
  "pipeline-filled-words",
  "pipeline-logistic",
  "descent-classes",
  "bagging",
  "lightgbm-categories",
  "operator-sets-softmax",
  "operator-steps",
])("damage to %s gives a result or a clear error", async (name) => {
  const table = await rowsOf(name);
  await expectSurvivesMutation(
    readFileSync(inCase(name, "model.onnx")),
    (bytes) => explain(readModel(bytes, "model.onnx"), table, { rows: [0, 1], threads: 1 }),
    { count: 200 },
  );
});
