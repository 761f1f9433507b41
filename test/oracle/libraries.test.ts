// Models trained by the real libraries must give those libraries' own answers.
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { loadModel } from "../../extension/engine/models/load.js";
import { inspect } from "../../extension/engine/models/summary.js";
import { caseNames, compareWithLibrary } from "../support/library-case.js";
import { runPython } from "../support/python.js";

const scratch = mkdtempSync(join(tmpdir(), "shaplens-oracle-"));
afterAll(() => rmSync(scratch, { recursive: true }));

async function train(name: string, ...args: string[]): Promise<string> {
  const folder = join(scratch, name);
  await runPython(`test/oracle/libraries/train_${name}.py`, folder, ...args);
  return folder;
}

// SHAPLENS_DATA names a folder with adult.csv and housing.csv, and adds models trained on them.
const data = process.env.SHAPLENS_DATA;
const [xgboost, lightgbm, real] = await Promise.all([
  train("xgboost"),
  train("lightgbm"),
  data ? train("real", resolve(data)) : undefined,
]);

describe.each([
  ["XGBoost", xgboost],
  ["LightGBM", lightgbm],
  ["older releases", "test/fixtures/models"],
  ...(real ? [["real data", real]] : []),
])("%s", (_, folder) => {
  test.for(caseNames(folder))("%s", async (name, { annotate }) => {
    const errors = Object.entries(await compareWithLibrary(join(folder, name)));
    await annotate(errors.map(([what, error]) => `${what} ${error.toExponential(1)}`).join(", "));
  });
});

describe.each([
  ["the current release", lightgbm],
  ["older releases", "test/fixtures/models"],
])("LightGBM's dump, from %s", (_, folder) => {
  const dumped = caseNames(folder).filter((name) => existsSync(join(folder, name, "dump.json")));
  const complete = dumped.filter((name) => name !== "lightgbm-3.2.1-linear");
  test.for(complete)("%s is the text's model", async (name) => {
    const [text, dump] = await Promise.all(
      ["model.txt", "dump.json"].map((file) => loadModel(join(folder, name, file))),
    );
    const { origin, warnings, ...model } = text;
    expect(dump).toEqual({ ...model, origin: dump.origin, warnings: dump.warnings });
    expect(dump.origin).toMatchObject({ encoding: "JSON dump", objective: origin.objective });
    expect(dump.warnings.filter((warning) => !warning.startsWith("LightGBM 3.2 leaves"))).toEqual(
      warnings,
    );
  });
});

describe("what a model says of itself", () => {
  const fromXgboost = (name: string) => loadModel(join(xgboost, name, "model.ubj"));
  const fromLightgbm = (name: string) => loadModel(join(lightgbm, name, "model.txt"));
  const classes = ["class 0", "class 1", "class 2"];
  const quantiles = ["quantile 0.45", "quantile 0.5", "quantile 0.55"];

  test.each([
    ["binary-logistic", ["class 1"], "log-odds", "probability"],
    ["softmax", classes, "logit", "probability"],
    ["count-poisson", ["prediction"], "log expected count", "expected count"],
    ["crossing-quantiles", quantiles, "target units", "target units"],
    ["expectile", ["expectile 0.3"], "target units", "target units"],
    ["two-labels", ["target 0", "target 1"], "log-odds", "probability"],
  ])("XGBoost %s names its outputs and units", async (name, outputs, scale, predictionScale) => {
    expect(await fromXgboost(name)).toMatchObject({ outputs, scale, predictionScale });
  });

  test.each([
    ["binary", ["class 1"], "log-odds", "probability"],
    ["one-versus-all", classes, "log-odds / 0.7", "probability"],
    ["square-root", ["prediction"], "square root of target units", "target units"],
    ["custom", ["score"], "raw score", "raw score"],
  ])("LightGBM %s names its outputs and units", async (name, outputs, scale, predictionScale) => {
    expect(await fromLightgbm(name)).toMatchObject({ outputs, scale, predictionScale });
  });

  test("the algorithm is named", async () => {
    const models = [fromXgboost, fromLightgbm].flatMap((load) => ["dart", "forest"].map(load));
    const algorithms = (await Promise.all(models)).map(({ origin }) => origin.algorithm);
    expect(algorithms).toEqual(["DART", "boosted random forest", "DART", "random forest"]);
  });

  test("linear leaves are named where some leaf has a regressor", async () => {
    for (const [name, algorithm] of [
      ["linear", "gradient boosting"],
      ["linear-classes", "gradient boosting"],
      ["linear-dart", "DART"],
      ["linear-forest", "random forest"],
      ["linear-forest-classes", "random forest"],
    ]) {
      const summary = inspect(await fromLightgbm(name));
      expect(summary.algorithm).toBe(`${algorithm} with linear leaves`);
      expect(summary.linearLeaves).toBeGreaterThan(0);
    }
    for (const name of ["linear-first-tree", "linear-lone-leaf"]) {
      expect(inspect(await fromLightgbm(name)), name).not.toHaveProperty("linearLeaves");
    }
  });

  test("only what changes the reading of a result is a warning", async () => {
    expect((await fromXgboost("reg-squarederror")).warnings).toEqual([]);
    expect((await fromLightgbm("regression")).warnings).toEqual([]);
    expect((await fromXgboost("stopped-early")).warnings.join()).toMatch(/best_iteration 0.*All/);
    expect((await fromXgboost("gblinear")).warnings).toEqual([]);
    expect((await fromXgboost("wrapper")).warnings).toEqual([
      expect.stringMatching(/Only those are explained, as the scikit-learn wrapper/),
    ]);
    expect((await fromLightgbm("custom")).warnings.join()).toMatch(/custom objective/);
    expect((await fromLightgbm("forest")).warnings.join()).toMatch(/6 times as large/);
  });
});
