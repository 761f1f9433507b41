// Tables written by the real libraries must give the cells that were written.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { loadModel } from "../../extension/engine/models/load.js";
import { explain } from "../../extension/engine/questions/explain/explain.js";
import { bindTable } from "../../extension/engine/tables/bind.js";
import {
  type LoadTableOptions,
  loadTable,
  readColumnNames,
} from "../../extension/engine/tables/load.js";
import { expectRefusal, lightgbmText, modelFrom } from "../support/model-files.js";
import { expectSurvivesMutation } from "../support/mutation.js";
import { runPython } from "../support/python.js";
import { cellsOf, expectBatchesEqualWhole, labelsOf, readBatches } from "../support/table-files.js";

const NAN = Number.NaN;
const folder = mkdtempSync(join(tmpdir(), "shaplens-oracle-"));
afterAll(() => rmSync(folder, { recursive: true }));
await runPython("test/oracle/tables/write.py", folder);

const at = (name: string) => join(folder, name);
const load = (name: string, options?: LoadTableOptions) => loadTable(at(name), options);
const filesOf = (group: string) => readdirSync(at(group)).map((name) => `${group}/${name}`);
const readJson = (name: string) => JSON.parse(readFileSync(at(name), "utf8"));
const needing = (names: string) => modelFrom(lightgbmText({ feature_names: names }));
const model = await loadModel(at("model.json"));

function expectMargins({ margin }: { margin: number[][] }, expected: number[]): void {
  expect(margin.flat()).toEqual(expected.map((x) => expect.closeTo(x, 4)));
}

describe("one frame in every format", async () => {
  const csv = await explain(model, await load("same/pandas.csv"));

  test("the CSV gives XGBoost's margins", () => expectMargins(csv, readJson("margins.json")));

  test.each(filesOf("same"))("%s", async (name) => {
    const table = await load(name);
    const { values, arrays } = await explain(model, table);
    expect([values, arrays.inputs]).toEqual([csv.values, csv.arrays.inputs]);
    expect(table.warnings ?? []).toEqual([]);
    expect(await readColumnNames(at(name))).toEqual(table.columns.map((column) => column.name));
    await expectBatchesEqualWhole(at(name), 110);
  });
});

describe("types", () => {
  test.each(filesOf("types"))("%s", async (name) => {
    const table = await load(name);
    expect(cellsOf(table)).toMatchObject({
      int8: [-128, 127, NAN],
      uint32: [2 ** 32 - 1, 0, NAN],
      int64: [2 ** 53, -(2 ** 63), NAN],
      uint64: [2 ** 64, 1, NAN],
      half: [-0.0999755859375, 2 ** -24, NAN],
      single: [Math.fround(0.1), Number.POSITIVE_INFINITY, NAN],
      double: [0.1, 2, NAN],
      flag: [1, 0, NAN],
      decimal: [-0.05, 1234.5, NAN],
      wide: [Number("0.1234567890123456789012"), -3, NAN],
      codes: [10, 20, NAN],
      nothing: [NAN, NAN, NAN],
    });
    expect(Object.fromEntries(table.columns.map((c) => [c.name, labelsOf(c)]))).toMatchObject({
      int64: ["9007199254740993", "-9223372036854775808", null],
      uint64: ["18446744073709551615", "1", null],
      single: ["0.1", "inf", null],
      double: ["0.1", "2.0", null],
      flag: ["True", "False", null],
      decimal: ["-0.05", "1234.50", null],
      text: ["007", "a label longer than twelve bytes", null],
      day: ["2024-02-29", "1969-01-01", null],
      moment: ["1969-12-31 23:59:58.250000", "2024-01-02 00:00:00", null],
      clock: ["13:05:00", "00:00:01", null],
    });
    expect([...bindTable(needing("int8 flag"), table).values]).toEqual([-128, 127, NAN, 1, 0, NAN]);
    await expectRefusal(
      () => bindTable(needing("int8 lists"), table),
      "bad-value",
      /"lists".*holds lists/,
    );
    await expectRefusal(
      () => bindTable(needing("int8 day"), table),
      "bad-value",
      "is not a number",
    );
  });

  test("Spark's timestamps", async () => {
    expect(cellsOf(await load("int96.parquet")).moment[0]).toBe("1969-12-31 23:59:58.250000000");
  });

  test("an Arrow stream may add to a dictionary and replace it", async () => {
    expect(cellsOf(await load("dictionaries.arrows"))).toEqual({ x: ["a", "a", "b", "c", "a"] });
  });

  test.each(filesOf("long"))("%s is read past its first window", async (name) => {
    for (const tables of [[await load(name)], await readBatches(at(name), 60_002)]) {
      const [n, odd] = [0, 1].map((c) =>
        tables.flatMap((table) => Object.values(cellsOf(table))[c] as number[]),
      );
      expect(n).toHaveLength(70_000);
      expect(n.findIndex((value, row) => value !== row || odd[row] !== row % 2)).toBe(-1);
    }
  });

  test("a frame's index is no feature of a model without names", async () => {
    expect([...bindTable(needing("Column_0 Column_1"), await load("id.parquet")).values]).toEqual([
      1.5, 2,
    ]);
    expect(cellsOf(await load("id.parquet", { header: false }))).toEqual({ 0: [1.5], 1: [2] });
  });
});

describe("NumPy", () => {
  test.each(filesOf("arrays"))("%s", async (name) => {
    expect(cellsOf(await load(name))).toEqual({ 0: [1, 4], 1: [2, 5], 2: [3, 100] });
  });

  test("columns are matched by position, and a model with names says so", async () => {
    const { values, warnings } = bindTable(needing("a b"), await load("arrays/f4.npy"), {
      target: "1",
    });
    expect([...values]).toEqual([1, 4, 3, 100]);
    expect(warnings).toEqual([expect.stringContaining('taken to be "a", "b"')]);
  });

  test("vectors, text and aligned records", async () => {
    expect(cellsOf(await load("vector.npy"))).toEqual({ 0: [1, 0] });
    expect(cellsOf(await load("words.npy"))).toEqual({ 0: ["é😀", "b"], 1: ["", "cd"] });
    expect(cellsOf(await load("aligned.npy"))).toEqual({
      "größe'": [1, 2],
      町: [0.1, NAN],
      s: ["ab", "abc"],
      day: ["2024-02-29", null],
      pair: [null, null],
    });
  });

  test("objects and cubes are refused", async () => {
    await expectRefusal(() => load("objects.npy"), "damaged-table", "array of Python objects");
    await expectRefusal(() => load("cube.npy"), "damaged-table", "shape (2, 2, 2)");
  });
});

describe("LIBSVM", () => {
  const margins = readJson("sparse/margins.json");
  const explainSparse = async (library: string, name: string, options?: LoadTableOptions) =>
    explain(await loadModel(at(`sparse/${library}`)), await load(`sparse/${name}`, options));

  test.each(["xgboost.json", "lightgbm.txt"])(
    "%s reads it as its library does",
    async (library) => {
      for (const name of ["zero.svm", "one.svm"]) {
        expectMargins(await explainSparse(library, name), margins[library]);
      }
    },
  );

  test("XGBoost's absent entries are announced, and may be zeros instead", async () => {
    expect(margins.dense).not.toEqual(margins["xgboost.json"]);
    expect((await explainSparse("xgboost.json", "zero.svm")).warnings.join()).toContain(
      "--absent zero",
    );
    expectMargins(
      await explainSparse("xgboost.json", "zero.svm", { absent: "zero" }),
      margins.dense,
    );
  });

  test("batches equal the whole", () => expectBatchesEqualWhole(at("sparse/zero.svm"), 50));
});

describe("workbooks", () => {
  test.each(["report.xlsx", "report-inline.xlsx"])("%s", async (name) => {
    const table = await load(name);
    expect(cellsOf(table)).toEqual({
      a: [0.1, 7],
      b: [2, NAN],
      label: ["x < & y", "ab"],
      flag: ["True", "False"],
      day: ["2024-02-29", null],
      broken: [NAN, NAN],
      lazy: [NAN, NAN],
    });
    expect(labelsOf(table.columns[0])).toEqual(["0.1", "007"]);
    expect(table.warnings).toEqual([
      expect.stringContaining('"R&D 2024" was read, and not "Notes"'),
      expect.stringMatching(/from row 4, skipping 1 line .*"Quarterly report"/),
      expect.stringContaining("1 empty row, the first being row 6"),
    ]);
    expect([...bindTable(needing("a flag"), table).values]).toEqual([0.1, 7, 1, 0]);
    const broken = /sheet "R&D 2024", row 7, column "broken".*#DIV\/0!/;
    await expectRefusal(() => bindTable(needing("a broken"), table), "bad-value", broken);
    await expectRefusal(() => bindTable(needing("a lazy"), table), "bad-value", "was not saved");
    await expectRefusal(() => bindTable(needing("a note"), table), "missing-column", "--sheet");
  });

  test("a sheet is chosen by name or number, hidden or not", async () => {
    for (const sheet of ["lookup", "1", 1]) {
      expect(cellsOf(await load("report.xlsx", { sheet }))).toEqual({ key: ["x\ry"] });
    }
    expect(await readColumnNames(at("report.xlsx"), { sheet: "Notes" })).toEqual(["note"]);
    await expectRefusal(
      () => load("report.xlsx", { sheet: 9 }),
      "bad-option",
      '"Empty", "R&D 2024"',
    );
  });

  test("a formula without a result is not a missing value", async () => {
    const table = await load("uncalculated.xlsx");
    expect(cellsOf(table).day).toEqual(["2024-02-29 13:30:00"]);
    await expectRefusal(
      () => bindTable(needing("a b"), table),
      "bad-value",
      /row 2, column "b".*formula/,
    );
  });
});

describe("older releases", () => {
  const fixtures = "test/fixtures/tables";
  test.each(readdirSync(fixtures).filter((name) => name.startsWith("pandas")))(
    "%s",
    async (name) => {
      const table = await loadTable(join(fixtures, name));
      expect(cellsOf(table)).toMatchObject({
        count: [1, NAN, -3],
        size: [0.1, 2.5, NAN],
        town: ["Zürich", null, "東京"],
      });
      expect(labelsOf(table.columns[2])).toEqual(["True", "False", "True"]);
    },
  );

  test("Feather's first version is named", () =>
    expectRefusal(
      () => loadTable(join(fixtures, "version-1.feather")),
      "damaged-table",
      "version 1",
    ));
});

test.each([
  ...["none", "snappy", "zstd", "lz4", "brotli", "DELTA_BYTE_ARRAY"].map(
    (name) => `same/${name}.parquet`,
  ),
  ...["same/pandas.feather", "same/views.arrow", "same/stream.arrows", "same/records.npy"],
  ...["same/pandas.csv.gz", "same/pandas.csv.zip", "same/german.csv", "same/pandas.jsonl"],
  ...["types/plain.parquet", "types/pyarrow.arrows", "aligned.npy", "arrays/f4-big.npy"],
  ...["sparse/one.svm", "report.xlsx"],
])("damage to %s gives a result or a clear error", async (name) => {
  const reader = name.startsWith("sparse") ? await loadModel(at("sparse/lightgbm.txt")) : model;
  const use = async (bytes: Buffer) => {
    writeFileSync(at("mutant"), bytes);
    const table = await load("mutant");
    for (const column of table.columns) labelsOf(column);
    if (/^(same|sparse)/.test(name)) await explain(reader, table, { threads: 1 });
  };
  await expectSurvivesMutation(readFileSync(at(name)), use, { count: 60 });
});
