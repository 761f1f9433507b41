// Tables as spreadsheets save them, and what may be mistaken for that.
import { expect, test } from "vitest";
import type { Model } from "../../extension/engine/models/model.js";
import { bindTable } from "../../extension/engine/tables/bind.js";
import { loadTable } from "../../extension/engine/tables/load.js";
import { expectRefusal, modelFrom, xgboostDocument } from "../support/model-files.js";
import { cellsOf, readBatches, scratchTables } from "../support/table-files.js";
import { workbookOf } from "../support/workbook-files.js";

const write = scratchTables();
const pair = modelFrom(xgboostDocument());
const needing = (...names: string[]): Model => ({
  ...pair,
  features: names.map((name) => ({ name, kind: "numeric" })),
});
const saved = (name: string) => `test/fixtures/spreadsheets/${name}`;

function sheetOf(...rows: (string | number)[][]): Buffer {
  const cellOf = (cell: string | number) =>
    typeof cell === "number" ? `<c><v>${cell}</v></c>` : `<c t="str"><v>${cell}</v></c>`;
  const xml = rows.map((row) => `<row>${row.map(cellOf).join("")}</row>`);
  return workbookOf(`<sheetData>${xml.join("")}</sheetData>`);
}

test.each(["de-DE.xlsx", "en-US.csv", "de-DE.csv", "fr-FR.csv", "de-CH.csv"])(
  "LibreOffice's %s has the numbers that were typed",
  async (name) => {
    const model = needing("income", "visits", "member");
    const table = await loadTable(saved(name), { model });
    expect([...bindTable(model, table).values]).toEqual([55097.25, -1234567.5, 194, 1508, 1, 0]);
    expect(cellsOf(table)).toMatchObject({
      city: ["Zürich", "Köln"],
      joined: ["2024-02-29", "2024-03-01"],
    });
  },
);

test("a percentage is a number in a workbook, but has no known scale in text", async () => {
  const model = needing("rate");
  const book = await loadTable(saved("de-DE.xlsx"), { model });
  expect([...bindTable(model, book).values]).toEqual([0.5, 0.125]);
  expect(book.warnings?.[0]).toContain('the sheet "Data" was read, and not "Notes"');
  const text = await loadTable(saved("en-US.csv"));
  await expectRefusal(() => bindTable(model, text), "bad-value", "30% may be 0.3 or 30");
});

test.each([
  ['a,b\n"1,250",1\n"1,234.5",NA\n', [1250, 1, 1234.5, Number.NaN]],
  ['a,b\n"1,250",1\n"0,5",2\n', [1.25, 1, 0.5, 2]],
  ['a,b\n"1,250",0.5\n7,2\n', [1250, 0.5, 7, 2]],
  ["a;b\n1.250;1\n1.000.000;2\n", [1250, 1, 1e6, 2]],
  ['a,b\n1.250,"2,50"\n3,"1.000,50"\n', [1250, 2.5, 3, 1000.5]],
  ['{"a": "1,250", "b": 1}\n{"a": 0.5, "b": "1,000.5"}', [1250, 1, 0.5, 1000.5]],
  [sheetOf(["a", "b"], ["1.250", "1.000,5"], [0.5, 2.125]), [1250, 1000.5, 0.5, 2.125]],
  [sheetOf(["a", "b"], ["1,250", "1,000.5"], ["7", 2]), [1250, 1000.5, 7, 2]],
])("every batch follows the whole file's notation (%#)", async (content, expected) => {
  const matrices = (await readBatches(write(content), 2)).map((row) => bindTable(pair, row));
  expect(matrices.flatMap(({ values }) => [...values])).toEqual(expected);
  for (const { warnings } of matrices) expect(warnings[0]).toContain("thousands separators");
});

test.each([
  'a,b\n"1,250",1\n7,2\n',
  'a,b\n"1,234.5",1\n"1.234,5",2\n',
  'a,b\n"12,34.5",1\n',
  'a,b\n"0,5",1.250\n',
  "a;b;host\n1.250;1;192.168.100.200\n",
  '{"a": "1.000,5", "b": 1.250}',
])("%j is not guessed at", async (content) => {
  const table = await loadTable(write(content));
  await expectRefusal(() => bindTable(pair, table), "bad-value", "thousands separators");
});

test("a label that looks like a grouped number stays a label", async () => {
  const a = { name: "a", kind: "categorical", labels: ["2 000", "1 000"] } as const;
  const table = await loadTable(write("a\n1 000\n2 000\n"));
  expect([...bindTable({ ...pair, features: [a] }, table).values]).toEqual([1, 0]);
});

test("one column is split only where the model needs more", async () => {
  const spaced = write("a b\n1 2\n3 4\n");
  for (const model of [undefined, needing("a b")]) {
    expect(cellsOf(await loadTable(spaced, { model }))).toEqual({ "a b": ["1 2", "3 4"] });
  }
  expect(cellsOf(await loadTable(spaced, { model: pair }))).toEqual({ a: [1, 3], b: [2, 4] });
  const listed = await loadTable(write("tags\nx;y\n1;2\n"), { model: needing("tags") });
  expect(cellsOf(listed)).toEqual({ tags: ["x;y", "1;2"] });
});

test.each([
  ["a,b,\nred,low,x\nblue,1,y\nred,2,z\n", 3],
  ["a,b,c,\nred,NA,p,x\nblue,low,q,y\nred,2,r,z\n", 3],
  ["#id\ttime\n1\t7:42\n2\t5:46\n", 2],
])("no row of %j is taken for a header or another format", async (content, rowCount) => {
  const table = await loadTable(write(content));
  expect([table.rowCount, table.hasHeader, table.warnings]).toEqual([rowCount, true, []]);
});

test.each([
  "a,b\nred,x,7\nblue,y\nred,z\n",
  "a,b,c\nred,x\nblue,y,\nred,z,w\ngreen,v,u\n",
  "#id,b\nx,y,7\nu,v\nw,z\n",
])("the header and a ragged row of %j are no title", (content) =>
  expectRefusal(() => loadTable(write(content)), "damaged-table", "line 2: the row has"),
);

test("a first line with the model's names is the header", async () => {
  const table = await loadTable(write("a,b,\nx,low,p\ny,1,q\n"), { model: pair });
  expect(cellsOf(table)).toEqual({ a: ["x", "y"], b: ["low", "1"], "": ["p", "q"] });
});

test("a short row of separators is skipped aloud", async () => {
  const table = await loadTable(write("a,b,c\n1,2,3\n,\n4,5,6\n"));
  expect(table.warnings).toEqual([expect.stringMatching(/skipped 1 row of empty cells.*line 3/)]);
});
