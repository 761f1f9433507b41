import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { loadTable, readColumnNames } from "../../extension/engine/tables/load.js";
import type { Table } from "../../extension/engine/tables/table.js";
import { expectRefusal, lightgbmText } from "../support/model-files.js";
import { scratchTables } from "../support/table-files.js";

const write = scratchTables();
const load = (content: string | Uint8Array) => loadTable(write(content));

function cells({ columns }: Table) {
  return Object.fromEntries(
    columns.map((column) => [
      column.name,
      column.kind === "number"
        ? [...column.values]
        : Array.from(column.codes, (code) => column.labels[code] ?? null),
    ]),
  );
}

describe("the same table", () => {
  const plain = "size,town\n1.5,Zürich\n-2,Genève\n";
  test.each([
    ["plain", plain],
    ["without a last line break", plain.trimEnd()],
    ["with CRLF", plain.replaceAll("\n", "\r\n")],
    ["with CR", plain.replaceAll("\n", "\r")],
    ["with blank lines", `\n${plain.replaceAll("\n", "\n  \n")}`],
    ["with a byte-order mark", `\ufeff${plain}`],
    ["in UTF-16", iconv.encode(plain, "utf-16le", { addBOM: true })],
    ["in big-endian UTF-16 without a mark", iconv.encode(plain, "utf-16be")],
    ["in UTF-32", iconv.encode(plain, "utf-32le", { addBOM: true })],
    ["in Windows-1252", iconv.encode(plain, "windows-1252")],
    ["with tabs", plain.replaceAll(",", "\t")],
    ["with bars", plain.replaceAll(",", "|")],
    ["with semicolons", plain.replaceAll(",", ";")],
    ["with decimal commas", plain.replaceAll(",", ";").replace(".", ",")],
    ["with Excel's separator line", `sep=;\n${plain.replaceAll(",", ";")}`],
    ["with quotes and padding", '"size", "town"\n 1.5 ,"Zürich" \n"-2", "Genève"\n'],
  ])("%s", async (_, content) => {
    expect(cells(await load(content))).toEqual({ size: [1.5, -2], town: ["Zürich", "Genève"] });
    expect(await readColumnNames(write(content))).toEqual(["size", "town"]);
  });
});

test("a guessed code page is announced", async () => {
  const cities = ["Москва", "Нижний Новгород", "Ростов на Дону", "Новосибирск", "Екатеринбург"];
  const table = await load(iconv.encode(`город\n${cities.join("\n")}`, "windows-1251"));
  expect(cells(table)).toEqual({ город: cities });
  expect(table.warnings).toEqual([expect.stringContaining("read as windows-1251")]);
});

test("quoted cells hold separators, quotes and line breaks, and lines are counted", async () => {
  const table = await load('a,b\r\n"x,""y""\r\nz",5" nail\r\n\r\n"",w\r\n');
  expect(cells(table)).toEqual({ a: ['x,"y"\r\nz', null], b: ['5" nail', "w"] });
  expect([0, 1].map((row) => table.lineOf?.(row))).toEqual([2, 5]);
});

test("every decimal is read as the nearest double", async () => {
  const fixed = fc
    .tuple(fc.double({ min: -1e9, max: 1e9, noNaN: true }), fc.nat(12))
    .map(([x, digits]) => x.toFixed(digits));
  const decimals = fc.stringMatching(/^-?\d{0,9}\.\d{1,10}$/);
  const shortest = fc.double({ noNaN: true }).map(String);
  const texts = fc.sample(fc.oneof(fixed, decimals, shortest), { seed: 1, numRuns: 30_000 });
  expect(cells(await load(`x\n${texts.join("\n")}`)).x).toEqual(texts.map(Number));
});

test("the usual spellings of missing and of numbers are read", async () => {
  const missing = ['""', "NA", "N/A", "nan", "NULL", "None", "#N/A", "<NA>", "?", " NaN "];
  const numbers = ["+1", "1.", ".5", "1E3", "\u22122", "-inf"];
  expect(cells(await load(["x", ...missing, ...numbers].join("\n"))).x).toEqual([
    ...missing.map(() => Number.NaN),
    ...[1, 1, 0.5, 1000, -2, Number.NEGATIVE_INFINITY],
  ]);
});

test.each(["0x10", "0b1", "1_000", "1e", "-", "1.2.3", "1 2", "12abc"])(
  "%s is not a number",
  async (text) => expect(cells(await load(`x\n1\n${text}\n`)).x).toEqual(["1", text]),
);

test("a row of empty cells stays, with a warning", async () => {
  const table = await load("a,b\n1,2\n,\n");
  expect(cells(table)).toEqual({ a: [1, Number.NaN], b: [2, Number.NaN] });
  expect(table.warnings).toEqual([expect.stringMatching(/1 row of empty cells.*line 3/)]);
});

test("without a header the first line is data", async () => {
  const table = await loadTable(write("1,5;2\n3;4,5\n"), { header: false });
  expect(cells(table)).toEqual({ 0: [1.5, 3], 1: [2, 4.5] });
});

test.each([
  ["a,b,c\n1,2\n3,4,5\n", "rows.csv, line 2: the row has 2 cells, but line 1 has 3"],
  ["a;b\n1;2\n3;4;5\n", "line 3: the row has 3 cells, but line 1 has 2"],
  ["Report\n1,2\n1,2\n", "If line 1 is a title"],
  ['a,b\n1,"2\n3,4\n', "line 2: a quote opens a cell and is never closed"],
  ['a,b\n1,"2\n3,"4"\n', "line 2: a quote opens a cell and is not closed at its end"],
  ["", "is empty"],
  ["a,b\n", "has a header but no rows"],
  [gzipSync("a,b\n1,2\n").subarray(0, 15), "cannot be read as gzip"],
  ["PK\x03\x04", "cannot be read as a workbook"],
  ["PAR1\x15\x04", "cannot be read as Parquet"],
  ['{"a": {"0": 1}}', 'orient="records"'],
  ['{"learner":{}}', "is a model"],
  [lightgbmText(), "is a model"],
  ["ab\0\0\0cd", "binary data"],
])("a faulty table is refused (%#)", (content, message) =>
  expectRefusal(() => load(content), "damaged-table", message),
);

test("names come from the head alone, however wide the header", async () => {
  const names = Array.from({ length: 20_000 }, (_, i) => `größe${i}`);
  const damagedLater = `${names.join()}\n${"é,".repeat(1e6)}"`;
  expect(await readColumnNames(write(damagedLater))).toEqual(names);
  await expectRefusal(() => readColumnNames("examples"), "unreadable-file", "is a directory");
});

test("loading reports progress and can be cancelled", async () => {
  const path = write(`a,b\n${"1,2\n".repeat(50_000)}`);
  const fractions: number[] = [];
  await loadTable(path, { onProgress: (fraction) => fractions.push(fraction) });
  expect(fractions).toEqual(fractions.toSorted());
  expect(fractions.at(-1)).toBe(1);

  const control = new AbortController();
  const onProgress = () => control.abort(new Error("stop"));
  await expect(loadTable(path, { signal: control.signal, onProgress })).rejects.toThrow("stop");
});
