import { describe, expect, test } from "vitest";
import { loadModel } from "../../extension/engine/models/load.js";
import type { Feature, Model } from "../../extension/engine/models/model.js";
import { type BindOptions, bindTable, matchColumns } from "../../extension/engine/tables/bind.js";
import { tableFromColumns } from "../../extension/engine/tables/from-columns.js";
import { loadTable } from "../../extension/engine/tables/load.js";
import { expectRefusal, lightgbmText, modelFrom, xgboostDocument } from "../support/model-files.js";
import { scratchTables } from "../support/table-files.js";

const NAN = Number.NaN;
const write = scratchTables();
const xgboost = modelFrom(xgboostDocument());
const unnamed = modelFrom(lightgbmText({ feature_names: "Column_0 Column_1" }));

async function bind(model: Model, text: string, options: BindOptions & { header?: boolean } = {}) {
  const table = await loadTable(write(text), { header: options.header });
  const { values, warnings } = bindTable(model, table, options);
  return { values: [...values], warnings };
}
const valuesOf = async (...args: Parameters<typeof bind>) => (await bind(...args)).values;

/** An XGBoost model whose feature "b" is categorical. */
function withCategory(details: Partial<Feature>): Model {
  const b: Feature = { name: "b", kind: "categorical", ...details };
  return { ...xgboost, features: [xgboost.features[0], b] };
}
const column = (...cells: string[]) => `a,b\n${cells.map((cell) => `0,${cell}\n`).join("")}`;
const codesOf = async (model: Model, ...cells: string[]) =>
  (await valuesOf(model, column(...cells))).slice(cells.length);

test("a column that its reader marked unreadable is refused only where it is needed", async () => {
  const table = tableFromColumns({ a: [1, 2], b: [3, 4], note: [5, 6] });
  const marked = (name: string, row?: number) => ({
    ...table,
    columns: table.columns.map((one) =>
      one.name === name ? { ...one, fault: { row, problem: "a list." } } : one,
    ),
  });
  expect([...bindTable(xgboost, marked("note")).values]).toEqual([1, 2, 3, 4]);
  await expectRefusal(() => bindTable(xgboost, marked("b")), "bad-value", 'column "b": a list.');
  await expectRefusal(() => bindTable(xgboost, marked("b", 1)), "bad-value", 'row 1, column "b"');
});

describe("by name", () => {
  test("order, padding and extra columns do not matter", async () => {
    expect(await bind(xgboost, ",note, b ,note,a\n0,x,1,y,2\n1,x,3,y,4\n")).toEqual({
      values: [2, 4, 1, 3],
      warnings: [],
    });
  });

  test("rows come in the order asked for", async () => {
    const model = withCategory({ labels: ["x", "y"] });
    const values = await valuesOf(model, "a,b\n1,x\n2,\n3,y\n", { rows: [2, 1, 2, 0] });
    expect(values).toEqual([3, 2, 3, 1, 1, NAN, 1, 0]);
  });

  test("case is ignored only where no name is exact, and with a warning", async () => {
    expect(await bind(xgboost, "A,a,B\n1,2,3\n")).toEqual({
      values: [2, 3],
      warnings: [expect.stringMatching(/"B" matched .* ignoring case/)],
    });
  });

  test("LightGBM's underscores match spaces", async () => {
    const model = modelFrom(lightgbmText({ feature_names: "net_pay b" }));
    expect(await bind(model, "b,net pay\n1,2\n")).toEqual({ values: [2, 1], warnings: [] });
    const both = () => bind(model, "b,net pay,net_pay\n1,2,3\n");
    await expectRefusal(both, "damaged-table", 'feature "net_pay": columns 2 and 3');
  });

  test("a missing column is named, with a near match", async () => {
    const model = modelFrom(lightgbmText({ feature_names: "income age" }));
    const misspelt = () => bind(model, "incme,age\n1,2\n");
    await expectRefusal(misspelt, "missing-column", /no column "income".*"incme" to "income"/);
    await expectRefusal(() => bind(model, "1,2\n3,4\n"), "missing-column", "--no-header");
  });

  test("duplicates and a misspelt target are errors", async () => {
    await expectRefusal(() => bind(xgboost, "a,b,a\n1,2,3\n"), "damaged-table", "columns 1 and 3");
    const misspelt = () => bind(xgboost, "a,b,price\n1,2,3\n", { target: "prise" });
    await expectRefusal(misspelt, "missing-column", 'Did you mean "price"?');
  });

  test("matchColumns says how well names fit", () => {
    expect(matchColumns(xgboost, ["b", "c"])).toEqual({ found: 1, missing: ["a"] });
    expect(matchColumns(unnamed, ["x", "y"])).toEqual({ found: 2, missing: [] });
    expect(matchColumns(unnamed, ["x", "y", "z"]).found).toBe(0);
  });
});

describe("by position", () => {
  test("a model without names takes the columns in order, and says so", async () => {
    expect(await bind(unnamed, ",x,price,y\n0,1,9,2\n", { target: "price" })).toEqual({
      values: [1, 2],
      warnings: [expect.stringContaining('"x", "y" were matched by position')],
    });
    expect(await valuesOf(unnamed, "Column_1,Column_0\n1,2\n")).toEqual([2, 1]);
  });

  test("a table without a header gives its columns in order", async () => {
    expect(await valuesOf(xgboost, "9,1,2\n", { header: false, target: "0" })).toEqual([1, 2]);
    const headed = () => bind(xgboost, "a,b\n1,2\n", { header: false });
    await expectRefusal(headed, "bad-value", /line 1, column 0 \(from 0\).*drop --no-header/);
  });

  test("the count of columns must be right", async () => {
    const extra = () => bind(unnamed, "x,y,z\n1,2,3\n");
    await expectRefusal(extra, "missing-column", /3 columns, but the model needs 2.*--target/);
    await expectRefusal(() => bind(xgboost, "1\n", { header: false }), "missing-column", "needs 2");
  });

  test("a first row of data is never lost silently", async () => {
    for (const text of ["1.5,2\n3,4\n", ",2\n3,4\n", "NA,2\n3,4\n", "NA,NA\n3,4\n"]) {
      await expectRefusal(() => bind(unnamed, text), "damaged-table", "Pass --no-header");
    }
    expect((await bind(unnamed, "0,1\n3,4\n")).warnings.join()).toContain("pass --no-header");
  });
});

describe("numbers", () => {
  test("a word names its file, line, column and value, even outside the chosen rows", () =>
    expectRefusal(
      () => bind(xgboost, "a,b\n1,2\n\n3,many\n", { rows: [0] }),
      "bad-value",
      'rows.csv, line 4, column "b": "many" is not a number',
    ));

  test("true and false are 1 and 0", async () => {
    expect(await codesOf(xgboost, "True", "FALSE", "", "NA")).toEqual([1, 0, NAN, NAN]);
  });

  test("a mark that may group thousands follows the rest of the file, or is refused", async () => {
    expect(await valuesOf(xgboost, "a;b\n0,5;1,250\n")).toEqual([0.5, 1.25]);
    expect(await valuesOf(xgboost, "a;b\n0.5;1.250\n")).toEqual([0.5, 1.25]);
    expect(await valuesOf(xgboost, "a\tb\n1\t1.250\n")).toEqual([1, 1.25]);
    for (const text of ["a;b\n0,5;1.250\n", "a;b\n1;1.250\n", "a\tb\n0.5\t1,250\n"]) {
      await expectRefusal(() => bind(xgboost, text), "bad-value", "1250 or the decimal 1.250");
    }
    await expectRefusal(() => codesOf(xgboost, '"1,250"'), "bad-value", "thousands separators");
    await expectRefusal(() => bind(xgboost, "a;b\n1;0,5\n1;x\n"), "bad-value", '"x" is not');
  });
});

describe("categories", () => {
  test("text labels keep their spelling, and come before spellings of missing", async () => {
    const model = withCategory({ labels: ["007", "7", "NA", "7.0"] });
    expect(await codesOf(model, "7.0", "NA", "7", "007", "", "null")).toEqual([
      3,
      2,
      1,
      0,
      NAN,
      NAN,
    ]);
  });

  test("invisible differences are ignored unless the labels have them", async () => {
    const model = withCategory({ labels: [" x", "y", "y ", "é z"] });
    expect(await codesOf(model, "x", "y", "y ", "e\u0301\u00a0z")).toEqual([0, 1, 2, 3]);
    await expectRefusal(() => codesOf(model, " y"), "bad-value", 'never saw the category " y"');
  });

  test("numbers and booleans match by value", async () => {
    const numbers = withCategory({ labels: ["10", "2.5"], labelType: "number" });
    expect(await codesOf(numbers, "2.50", "10.0", "1e1", "NA")).toEqual([1, 0, 0, NAN]);
    const flags = withCategory({ labels: ["false", "true"], labelType: "boolean" });
    expect(await codesOf(flags, "TRUE", "False", "1")).toEqual([1, 0, 1]);
  });

  test("whole numbers past 2^53 match by every digit", async () => {
    const model = withCategory({
      labels: ["9007199254740993", "9007199254740992"],
      labelType: "number",
    });
    expect(
      await codesOf(model, "9007199254740992", "9007199254740993.0", " 9007199254740993"),
    ).toEqual([1, 0, 0]);
    const one = withCategory({ labels: ["9007199254740992"], labelType: "number" });
    await expectRefusal(() => codesOf(one, "9007199254740993"), "bad-value", "never saw");
  });

  test("an unseen label is an error for XGBoost, in the chosen rows", async () => {
    const model = withCategory({ labels: ["Adelie", "Gentoo"] });
    const text = column("Gentoo", "gentoo");
    await expectRefusal(() => bind(model, text), "bad-value", /line 3.*Did you mean "Gentoo"/);
    expect(await valuesOf(model, text, { rows: [0] })).toEqual([0, 1]);
  });

  test("an unseen label is missing for LightGBM, and counted", async () => {
    const model = modelFrom(lightgbmText({ feature_infos: "[-1:1] -1:0:1" }, '[["x", "y"]]'));
    expect(await bind(model, column("y", "p", "p", "q"))).toEqual({
      values: [0, 0, 0, 0, 1, NAN, NAN, NAN],
      warnings: [expect.stringMatching(/"b": 3 rows with a category .* \("p", "q"\)/)],
    });
    await expectRefusal(() => codesOf(model, "0", "1"), "bad-value", "Give labels, not codes");
  });

  test("labels that XGBoost garbled are not trusted", async () => {
    const model = await loadModel("test/fixtures/models/xgboost-3.3.0-garbled-labels/model.json");
    const labelled = () => bind(model, "with_gaps,place\n1,b\n");
    await expectRefusal(labelled, "bad-value", "XGBoost before 3.4 garbles");
    expect(await valuesOf(model, "with_gaps,place\n1,2\n")).toEqual([1, 2]);
  });

  test("without stored labels, only integer codes are taken", async () => {
    const model = withCategory({});
    expect(await codesOf(model, "2", "0.0", "")).toEqual([2, 0, NAN]);
    expect((await bind(model, column("-1"))).warnings.join()).toContain("1 negative code");
    await expectRefusal(() => codesOf(model, "red"), "bad-value", /"red".*stored no labels/);
    await expectRefusal(() => codesOf(model, "1", "1.5"), "bad-value", /line 3.*1.5 is not a code/);
  });
});

describe("LightGBM's lists of labels, which do not name their columns", () => {
  const twins = (labels: string) =>
    modelFrom(lightgbmText({ feature_infos: "[0:2] [0:2]" }, labels));

  test("text in the table shows which column has them", async () => {
    const model = twins('[["low", "mid", "high"]]');
    expect(await valuesOf(model, "a,b\nhigh,1\n")).toEqual([2, 1]);
    expect(await valuesOf(model, "a,b\n1,high\n")).toEqual([1, 2]);
  });

  test("numbers that fit both readings are refused, unless the readings agree", async () => {
    const ambiguous = () => bind(twins("[[1, 2, 3]]"), "a,b\n1,2\n");
    await expectRefusal(ambiguous, "unsupported-model", "fits more than one reading");
    expect(await valuesOf(twins("[[0, 1, 2]]"), "a,b\n1,2\n")).toEqual([1, 2]);
  });

  test("a likely place for numbers is announced", () => {
    const model = modelFrom(lightgbmText({ feature_infos: "[0:1] [0:2]" }, "[[1, 2, 3]]"));
    expect(model.features.map(({ labels }) => labels)).toEqual([undefined, ["1", "2", "3"]]);
    expect(model.warnings).toEqual([expect.stringContaining('taken to belong to "b"')]);
  });

  test("text that the file misplaces is an error, not a wrong value", () => {
    const model = modelFrom(lightgbmText({ feature_infos: "-1:0:1 [0:1]" }, '[["x", "y"]]'));
    return expectRefusal(() => bind(model, "a,b\n1,x\n"), "bad-value", "another column's labels");
  });
});

describe("tables from arrays", () => {
  test("they bind like files", () => {
    const table = tableFromColumns({ b: ["y", null, 7, NAN], a: Float32Array.of(1, 2, NAN, 4) });
    const { values } = bindTable(withCategory({ labels: ["7", "y"] }), table);
    expect([...values]).toEqual([1, 2, NAN, 4, 1, NAN, 0, NAN]);
  });

  test("faults are named", async () => {
    await expectRefusal(() => tableFromColumns({ a: [1], b: [] }), "damaged-table", "same length");
    await expectRefusal(() => tableFromColumns({}), "damaged-table", "no rows");
    const wordy = tableFromColumns({ a: [1, "two"], b: [1, null] }, "frame");
    await expectRefusal(() => bindTable(xgboost, wordy), "bad-value", 'frame, row 1, column "a"');
  });
});
