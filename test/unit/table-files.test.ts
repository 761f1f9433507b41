import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { loadTable, readColumnNames } from "../../extension/engine/tables/load.js";
import { expectRefusal, lightgbmText } from "../support/model-files.js";
import {
  cellsOf as cells,
  expectBatchesEqualWhole,
  scratchTables,
} from "../support/table-files.js";
import { zipOf } from "../support/workbook-files.js";

const write = scratchTables();
const load = (content: string | Uint8Array) => loadTable(write(content));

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
    ["gzipped", gzipSync(iconv.encode(plain, "utf-16le", { addBOM: true }))],
    ["below a title", `Sales, north and south, 2024\n\n${plain}`],
    ["below a title in quotes", `"Sales" in May\n${plain.replaceAll(",", ";")}`],
    ["below a padded title", `Sales,\n,\n${plain}`],
    ["below details of an export", `Source\nRows: 2\n${plain.replaceAll(",", "\t")}`],
    ["below comments", `# by hand, in May\n# 5" nails\n${plain}`],
    ["with comments among the rows", plain.replace("-2", "# a, b, c\n#note\n-2")],
    ["in a code fence", `\`\`\`csv\n${plain}\`\`\`\n`],
    ["with a separator that ends only the header", plain.replace("town", "town,")],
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

test("an encoding may be named, and stray bytes do not garble UTF-8", async () => {
  const polish = write(iconv.encode("miasto\nŁódź\n", "windows-1250"));
  const named = await loadTable(polish, { encoding: "cp1250" });
  expect([cells(named), named.warnings]).toEqual([{ miasto: ["Łódź"] }, []]);
  await expectRefusal(
    () => loadTable(polish, { encoding: "x" }),
    "bad-option",
    "no known encoding",
  );
  const mixed = await load(Buffer.concat([Buffer.from("x\nŁódź\n"), Buffer.from("é", "latin1")]));
  expect(cells(mixed)).toEqual({ x: ["Łódź", "é"] });
  expect(mixed.warnings).toEqual([expect.stringContaining("UTF-8 but for some bytes")]);
});

test("what is skipped is announced, and lines keep their numbers", async () => {
  const table = await load("Report,,\nMade,today,\n,,\na,b,c\n1,2,3\n# later\n4,5,6\n");
  expect(cells(table)).toEqual({ a: [1, 4], b: [2, 5], c: [3, 6] });
  expect([0, 1].map((row) => table.lineOf?.(row))).toEqual([5, 7]);
  expect(table.warnings).toEqual([
    expect.stringMatching(/from line 4, skipping 2 lines .*"Report", "Made today"/),
    expect.stringContaining("1 comment line, the first on line 6"),
  ]);
});

test.each([
  ["#id,b\n#f00,1\n# 2,2\n", { "#id": ["#f00", "# 2"], b: [1, 2] }],
  [",town\nr1,Bern\nr2,Chur\n", { "": ["r1", "r2"], town: ["Bern", "Chur"] }],
  ["a,b,\nx,y,note\nu,v,\n", { a: ["x", "u"], b: ["y", "v"], "": ["note", null] }],
  ["tags\na|b\nc|d\n", { tags: ["a|b", "c|d"] }],
  ["net weight\n12 kg\n3 kg\n", { "net weight": ["12 kg", "3 kg"] }],
  ["time\n12:30\n13:45\n", { time: ["12:30", "13:45"] }],
])("rows are not taken for titles, comments or another format (%#)", async (content, expected) => {
  const table = await load(content);
  expect([cells(table), table.warnings]).toEqual([expected, []]);
});

test("R's short header, separators that end rows, and spaces between numbers", async () => {
  const fromR = await load('"a" "b"\n"7" 1.5 2\n"9" 3 4\n');
  expect(cells(fromR)).toEqual({ "": [7, 9], a: [1.5, 3], b: [2, 4] });
  expect(fromR.warnings).toEqual([expect.stringContaining("one cell short")]);
  expect(cells(await load("a,b\n1,2,\n3,4,\n"))).toMatchObject({ a: [1, 3], b: [2, 4] });
  const fromNumpy = write("# made by\n1.0e+00 2.5e-01\n3.0e+00 nan\n4 5\n");
  expect(cells(await loadTable(fromNumpy, { header: false }))[1]).toEqual([0.25, Number.NaN, 5]);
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
  const long = fc.stringMatching(/^-?\d{1,6}\.\d{10,16}(e[+-]0?\d)?$/);
  const ties = fc.bigInt(2n ** 52n, 2n ** 53n).map((whole) => `${whole}.5`);
  const texts = fc.sample(fc.oneof(fixed, decimals, shortest, long, ties), {
    seed: 1,
    numRuns: 30_000,
  });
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

test.each([
  [undefined, [1, Number.NaN, 3], /1 row of empty cells.*line 3.*skipped 2 rows.*line 5/],
  ["keep", [1, Number.NaN, 3, Number.NaN, Number.NaN], /has 3 rows of empty cells/],
  ["skip", [1, 3], /skipped 3 rows of empty cells only, the first on line 3/],
] as const)(
  "empty rows within a table and at its end, when the wish is %s",
  async (emptyRows, a, warning) => {
    const path = write("a;b\r\n1;2\r\n;\r\n3;4\r\n;\r\n;\r\n");
    const table = await loadTable(path, { emptyRows });
    expect([cells(table).a, table.warnings?.join()]).toEqual([a, expect.stringMatching(warning)]);
    await expectBatchesEqualWhole(path, 2, { emptyRows });
  },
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
  ["a,b\n7,5,2\n3,5,4\n", "line 2: the row has 3 cells, but line 1 has 2"],
  [`a,b\n${"1,2,\n".repeat(200)}1,2,3\n`, "line 202: the row fills more cells"],
  [Buffer.from("d0cf11e0a1b11ae1", "hex"), "an old Excel workbook (.xls)"],
  [Buffer.from("\ucfd0\ue011EncryptedPackage", "utf16le"), "an encrypted workbook"],
  [zipOf({ mimetype: "", "content.xml": "" }), "an OpenDocument spreadsheet"],
  [zipOf({ "a.csv": "", "b.csv": "" }), "a zip archive of 2 files"],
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
