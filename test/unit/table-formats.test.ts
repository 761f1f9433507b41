// The formats that can be written by hand. test/oracle/tables.test.ts has the libraries' own files.
import { describe, expect, test } from "vitest";
import type { Model } from "../../extension/engine/models/model.js";
import { bindTable } from "../../extension/engine/tables/bind.js";
import {
  type LoadTableOptions,
  loadTable,
  readColumnNames,
} from "../../extension/engine/tables/load.js";
import { expectRefusal, lightgbmText, modelFrom, xgboostDocument } from "../support/model-files.js";
import { expectSurvivesMutation } from "../support/mutation.js";
import { cellsOf, labelsOf, readBatches, scratchTables } from "../support/table-files.js";
import { workbookOf } from "../support/workbook-files.js";

const NAN = Number.NaN;
const write = scratchTables();
const load = (content: string | Uint8Array, options?: LoadTableOptions) =>
  loadTable(write(content), options);
const xgboost = modelFrom(xgboostDocument());
const lightgbm = modelFrom(lightgbmText());

async function bind(model: Model, content: string | Uint8Array, options?: LoadTableOptions) {
  const { values, warnings } = bindTable(model, await load(content, options));
  return { values: [...values], warnings };
}

describe("JSON", () => {
  test("keys may be absent or in any order, and values keep their spelling", async () => {
    const table = await load(
      '{"b": 1.0, "7": "\\u00e9\\"", "id": 9007199254740993}\n\n' +
        '{"id": null, "late": [1, {"x": "]"}], "b": NaN}\r\n{}\n{"b": -Infinity, "7": true}',
    );
    expect(table.columns.map(({ name }) => name)).toEqual(["b", "7", "id", "late"]);
    expect(cellsOf(table).b).toEqual([1, NAN, NAN, Number.NEGATIVE_INFINITY]);
    expect(table.columns.slice(0, 3).map(labelsOf)).toEqual([
      ["1.0", null, null, "-Infinity"],
      ['é"', null, null, "True"],
      ["9007199254740993", null, null, null],
    ]);
    expect([0, 1, 3].map((row) => table.lineOf?.(row))).toEqual([1, 3, 5]);
  });

  test("a list matters only where the model needs it", async () => {
    expect((await bind(xgboost, '[{"a": 1, "b": 2, "c": []}]')).values).toEqual([1, 2]);
    const nested = () => bind(xgboost, '{"a": 1, "b": 2}\n{"a": 1, "b": [2]}');
    await expectRefusal(nested, "bad-value", /line 2, column "b".*a list or an object/);
  });

  test.each([
    ['{"a": 1}\n{"a": 2', "line 2: the JSON is cut short"],
    ['[{"a": 1},\n{"a": 2}', "the JSON is cut short"],
    ['{"a": 1}\n{"a": 01}', 'line 2: expected "}"'],
    ['{"a": 1, "a": 2}', 'the key "a" occurs twice'],
    ["[[1, 2]]", 'orient="records"'],
  ])("%s is refused", (content, message) =>
    expectRefusal(() => load(content), "damaged-table", message),
  );
});

describe("LIBSVM", () => {
  test("labels, queries and comments are no features, and absent entries follow the library", async () => {
    const text = "# note\n+1 qid:3 1:2.5 0:-1 # 1:9\r\n\n0,2\n-1\t0:1e2\n";
    expect(await bind(lightgbm, text)).toEqual({ values: [-1, 0, 100, 2.5, 0, 0], warnings: [] });
    expect((await bind(xgboost, text)).values).toEqual([-1, NAN, 100, 2.5, NAN, NAN]);
    expect(await readColumnNames(write(text))).toEqual(["label", "0", "1"]);
  });

  test("the last columns need not occur", async () => {
    expect((await bind(lightgbm, "1 0:5\n")).values).toEqual([5, 0]);
  });

  test("the first index is inferred only where the model shows it", async () => {
    expect(await bind(lightgbm, "1 2:5\n")).toEqual({
      values: [0, 5],
      warnings: [expect.stringContaining("taken to start at 1")],
    });
    expect(await bind(modelFrom(lightgbmText({ split_feature: "1 1" })), "1 1:5\n")).toEqual({
      values: [0, 5],
      warnings: [expect.stringContaining("taken to start at 0")],
    });
    await expectRefusal(() => bind(lightgbm, "1 1:5\n"), "missing-column", "--first-index 0");
    expect((await bind(lightgbm, "1 1:5\n", { firstIndex: 0 })).values).toEqual([0, 5]);
    expect((await bind(lightgbm, "# Column indices are one-based\n1 1:5\n")).values).toEqual([
      5, 0,
    ]);
    await expectRefusal(() => bind(lightgbm, "1 0:1 2:5\n"), "missing-column", "the index 2");
  });

  test("a batch is read by what the whole file shows", async () => {
    const [first] = await readBatches(write("1 1:5\n1 0:7\n"), 1);
    expect([...bindTable(lightgbm, first).values]).toEqual([0, 5]);
  });

  test.each([
    ["1 0:1\n1 1:x\n", 'line 2: "1:x" is out of place'],
    ["1 0:1\n1:2 0:1\n", 'line 2: "1:2" is out of place'],
    ["1 0:1 0:2\n", "an index occurs twice"],
  ])("%j is refused", (content, message) =>
    expectRefusal(() => load(content), "damaged-table", message),
  );
});

describe("a workbook's XML", () => {
  const strings =
    "<sst><si><t>a</t><rPh><t>guide</t></rPh></si><si><r><t>&#x62;</t></r></si></sst>";
  const sheet = `<?xml version="1.0"?><x:worksheet><!-- <c> --><x:sheetData>
    <x:row><x:c t='s'><x:v>0</x:v></x:c><x:c t = "s"><x:v>1</x:v></x:c></x:row>
    <x:row r="2"><x:c r="B2" t="inlineStr"><x:is><x:t><![CDATA[ 2 ]]></x:t></x:is></x:c></x:row>
    <x:row><x:c note="a>b"><x:f>1+0.1</x:f><x:v>1.1000000000000001</x:v></x:c><x:c/></x:row>
    </x:sheetData></x:worksheet>`;

  test("prefixes, unsaid places, phonetic guides and UTF-16 are read", async () => {
    for (const xml of [sheet, Buffer.from(`\ufeff${sheet}`, "utf16le")]) {
      expect(cellsOf(await load(workbookOf(xml, strings)))).toEqual({ a: [NAN, 1.1], b: [2, NAN] });
    }
  });

  test("text has a decimal comma only where its column shows it", async () => {
    const row = (...cells: string[]) =>
      `<row>${cells.map((cell) => `<c t="inlineStr"><is><t>${cell}</t></is></c>`).join("")}</row>`;
    const rows = [row("a", "b"), row("1,250", "1,250"), row("0,5", "3")];
    const table = await load(workbookOf(`<sheetData>${rows.join("")}</sheetData>`));
    expect(cellsOf(table)).toEqual({ a: [1.25, 0.5], b: ["1,250", "3"] });
  });

  test("entities are never expanded", () => {
    const laughing = `<!DOCTYPE x [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]>${strings}`;
    return expectRefusal(() => load(workbookOf(sheet, laughing)), "damaged-table", "entities");
  });

  test("damage gives a result or a clear error", () =>
    expectSurvivesMutation(Buffer.from(sheet), (xml) => bind(xgboost, workbookOf(xml, strings)), {
      count: 150,
    }));
});

describe("matching", () => {
  const unnamed = modelFrom(lightgbmText({ feature_names: "Column_0 Column_1" }));

  test("yes, no and other languages' truth values are numbers, but never in place of labels", async () => {
    expect(await bind(xgboost, "a;b\nYes;WAHR\nno;FALSCH\n")).toEqual({
      values: [1, 0, 1, 0],
      warnings: ["a", "b"].map((name) => expect.stringContaining(`"${name}": words for yes`)),
    });
    const b = { name: "b", kind: "categorical", labels: ["yes", "no"] } as const;
    const labelled = { ...xgboost, features: [xgboost.features[0], b] };
    expect((await bind(labelled, "a,b\n5,yes\n")).values).toEqual([5, 0]);
  });

  test("a separator that ends each line makes no column", async () => {
    expect((await bind(unnamed, "x,y,\n1,2,\n")).values).toEqual([1, 2]);
    expect((await bind(unnamed, "1,2,\n", { header: false })).values).toEqual([1, 2]);
  });

  test("NumPy's commented header names its columns", async () => {
    expect(await bind(xgboost, "# b,a\n1,2\n")).toEqual({ values: [2, 1], warnings: [] });
  });
});

test.each([
  'Title\n# note, too\n"a";b;c\n1,5;2;"x\ny"\n;;\n3;1,250;é\n',
  '[{"a": 1.5e3, "b": "2", "c": {"d": ["\\n"]}},\n {"b": null, "a": true}]',
  "# note\n1 qid:2 0:1.5 1:2\n0 1:-3e2 # x\n",
])("damage to %j gives a result or a clear error", (text) =>
  expectSurvivesMutation(Buffer.from(text), async (bytes) => {
    for (const batch of await readBatches(write(bytes), 3)) bindTable(xgboost, batch);
  }),
);
