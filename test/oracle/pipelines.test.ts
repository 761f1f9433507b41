// A pickled pipeline and the raw table must give the pipeline's own predictions, and the values of
// the game whose players are the raw columns.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import { afterAll, describe, expect, test } from "vitest";
import {
  explain,
  inspect,
  loadModel,
  loadTable,
  readModel,
  tableFromColumns,
} from "../../extension/engine/index.js";
import { waterfalls } from "../../extension/engine/views/waterfall.js";
import { caseNames, relativeError } from "../support/library-case.js";
import { expectRefusal } from "../support/model-files.js";
import { expectSurvivesMutation } from "../support/mutation.js";
import { runPython } from "../support/python.js";

const scratch = mkdtempSync(join(tmpdir(), "shaplens-pipelines-"));
afterAll(() => rmSync(scratch, { recursive: true }));
await runPython("test/oracle/libraries/train_pipelines.py", scratch);
const cases = join(scratch, "cases");

async function open(folder: string) {
  const expected = JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));
  const read = (name: string) => loadTable(join(folder, name), { header: expected.header });
  const model = await loadModel(join(folder, "model.joblib"));
  return {
    expected,
    model,
    table: await read("rows.csv"),
    background: await read("background.csv"),
  };
}

/** As Python lays them out: [row][output][feature]. */
function flatValues({ values, outputs }): number[] {
  return values.flatMap((row) => outputs.flatMap((_, output) => row.map((phi) => phi[output])));
}

describe.each([
  ["today's release", cases],
  ["older releases", "test/fixtures/pipelines"],
])("%s", (_, folder) => {
  test.for(caseNames(folder))("%s", async (name, { annotate }) => {
    const { expected, model, table, background } = await open(join(folder, name));
    const result = await explain(model, table, { background });
    if (expected.features) expect(result.features).toEqual(expected.features);
    const errors: Record<string, number> = {
      margin: relativeError(result.margin.flat(), expected.margin.flat()),
      prediction: relativeError(result.prediction.flat(), expected.prediction.flat()),
      values: relativeError(flatValues(result), expected.interventional.flat(2)),
    };
    if (expected.pathDependent) {
      const alone = flatValues(await explain(model, table));
      errors.pathDependent = relativeError(alone, expected.pathDependent.flat(2));
    }
    // XGBoost computes in float32.
    const limit = model.origin.library === "XGBoost" ? 1e-5 : 1e-10;
    for (const [what, error] of Object.entries(errors)) expect(error, what).toBeLessThan(limit);
    await annotate(`worst ${Math.max(...Object.values(errors)).toExponential(1)}`);
  });
});

describe("training rows that lie on thresholds", () => {
  const exact = [
    "imputed",
    "min-max",
    "max-abs",
    "robust",
    "bins",
    "standard",
    "standard-histogram",
    "quantile",
  ];
  const inexact = ["power", "log", "standard-forest"];
  const load = (name: string) => loadModel(join(scratch, "precisions", name, "model.joblib"));

  test.each([
    ...exact.map((name) => `${name}-float32`),
    ...[...exact, ...inexact].map((name) => `${name}-float64`),
  ])("%s", async (name) => {
    const folder = join(scratch, "precisions", name);
    const expected = JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));
    const model = await load(name);
    for (const file of ["rows.csv", "rows.parquet"]) {
      const { prediction } = await explain(model, await loadTable(join(folder, file)));
      expect(relativeError(prediction.flat(), expected), file).toBeLessThan(1e-5);
    }
    expect(model.warnings.join().includes("fitted on float32")).toBe(name.endsWith("32"));
  });

  test.each(inexact)("%s warns that float32 cannot be replayed", async (name) => {
    const { warnings } = await load(`${name}-float32`);
    expect(warnings.join()).toContain("can get another prediction than");
  });
});

const person = (changes = {}) =>
  tableFromColumns({ age: [20], city: ["Oslo"], income: [1], rooms: [1], member: [1], ...changes });

test("a pipeline's features are the raw columns, less those that it drops", async () => {
  const { model } = await open(join(cases, "usual-forest"));
  expect(inspect(model)).toMatchObject({
    steps: ["SimpleImputer", "StandardScaler", "OneHotEncoder"],
    featureDetails: [
      { name: "age", kind: "numeric" },
      { name: "city", kind: "categorical", labels: expect.arrayContaining(["007", "Zürich"]) },
      { name: "income", kind: "numeric" },
      { name: "rooms", kind: "categorical", labels: ["0", "1", "2", "3"] },
      { name: "member", kind: "numeric" },
    ],
  });
  const { contributions } = (await waterfalls(model, person(), 0, {})).byOutput[0];
  expect(contributions).toContainEqual(expect.objectContaining({ feature: "city", input: "Oslo" }));
  expect(contributions).toContainEqual(expect.objectContaining({ feature: "age", input: "20" }));
});

test.each([
  ["usual-forest", "all zeros, as OneHotEncoder does"],
  ["infrequent-forest", "the infrequent category, as OneHotEncoder does"],
  ["ordinal-forest", "-1, as OrdinalEncoder does"],
  ["target-forest", "the outcome's mean, as TargetEncoder does"],
])("%s counts the categories that it never saw", async (name, fate) => {
  const { model, table } = await open(join(cases, name));
  expect((await explain(model, table)).warnings.join("\n")).toContain(
    `column "city": 2 rows with a category that the model never saw ("Rome", "Bern"), encoded as ${fate}.`,
  );
});

test("without a background, a linear pipeline is compared with the table's own rows", async () => {
  const { model, table } = await open(join(cases, "target-classes"));
  const result = await explain(model, table, { rows: [3, 8] });
  const against = await explain(model, table, { rows: [3, 8], background: table });
  expect(relativeError(flatValues(result), flatValues(against))).toBeLessThan(1e-12);
  expect(result.method).toMatchObject({ game: "interventional", backgroundRows: 14 });
  expect(result.warnings.join()).toContain("its mean over the 14 rows of");
});

test("None among the categories is pointed out", async () => {
  const { model } = await open(join(cases, "none-category"));
  expect(model.warnings.join()).toContain("Missing cells are read as None.");
});

test.each([
  ["nested-frames", { city: ["Olso"] }, 'never saw the category "Olso", and OneHotEncoder rejects'],
  [
    "nested-frames",
    { member: [null] },
    'column "member": the pipeline\'s OneHotEncoder never saw a missing',
  ],
  ["used-twice", { income: [-1] }, 'row 0, column "income": the pipeline\'s Box-Cox step'],
  ["log", { income: [-5] }, 'column "income": after the pipeline\'s steps the value is missing'],
  [
    "log",
    { member: [null] },
    'column "member": after the pipeline\'s steps the value is missing, and Ridge takes no',
  ],
])("%s refuses %o, as scikit-learn does", async (name, changes, message) => {
  const { model } = await open(join(cases, name));
  await expectRefusal(() => explain(model, person(changes)), "bad-value", message);
});

test.each([
  ["pca", "the step PCA, which ShapLens does not support. Explain it from a notebook"],
  ["function", "the step FunctionTransformer that calls __main__.plus_one"],
  ["subclass", "the step __main__.OwnScaler"],
  ["half", "the step MinMaxScaler that was fitted on float16"],
  ["voter", "a VotingRegressor of this Ridge"],
  ["outcome", "a TransformedTargetRegressor with the transformer PowerTransformer"],
])("the step in %s is named", (name, message) =>
  expectRefusal(
    () => loadModel(join(scratch, "refused", `${name}.joblib`)),
    "unsupported-model",
    message,
  ),
);

test.each([
  ["unfitted", /fitted/],
  ["no-model", /ColumnTransformer/],
])("a pipeline that is %s is refused", (name, message) =>
  expect(loadModel(join(scratch, "refused", `${name}.joblib`))).rejects.toThrow(message),
);

test.each([
  "infrequent-ridge",
  "selected-by-position",
  "normal",
  "nested-frames",
  "bagging",
  "from-forest",
])("%s survives mutation", async (name) => {
  const { table } = await open(join(cases, name));
  const bytes = inflateSync(readFileSync(join(cases, name, "model.joblib")));
  await expectSurvivesMutation(bytes, (mutant) => explain(readModel(mutant, "mutant"), table));
});
