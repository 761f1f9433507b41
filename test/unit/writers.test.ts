import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import type { ExplanationData } from "../../extension/engine/questions/results.js";
import { type Cell, csvChunks, resultRecords } from "../../extension/engine/writers/csv.js";
import { writeAtomically } from "../../extension/engine/writers/file.js";
import { jsonChunks } from "../../extension/engine/writers/json.js";

const joined = (chunks: Iterable<string>) => [...chunks].join("");
const csvLine = (...cells: Cell[]) => joined(csvChunks([cells])).slice(0, -1);

describe("JSON", () => {
  test("is what JSON.stringify writes", () => {
    fc.assert(
      fc.property(fc.dictionary(fc.string(), fc.jsonValue()), (fields) => {
        expect(joined(jsonChunks(fields))).toBe(`${JSON.stringify(fields)}\n`);
      }),
      { seed: 1 },
    );
  });

  test("streams iterables and long arrays in short chunks", () => {
    const values = Array.from({ length: 100_000 }, (_, row) => [row / 7]);
    const chunks = [...jsonChunks({ terms: new Set([{ values }]), band: undefined })];
    expect(chunks.join("")).toBe(`${JSON.stringify({ terms: [{ values }] })}\n`);
    expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThan(100_000);
  });
});

describe("CSV", () => {
  test("reads back as the same doubles", () => {
    fc.assert(
      fc.property(fc.double({ noNaN: true }), (value) => Number(csvLine(value)) === value),
      { seed: 1 },
    );
  });

  test("quotes separators, quotes and line ends", () => {
    expect(csvLine("a,b", 'say "x"', "two\nlines", undefined, "plain")).toBe(
      '"a,b","say ""x""","two\nlines",,plain',
    );
  });

  test("writes formulas as text, and leaves numbers alone", () => {
    expect(csvLine("=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "-1", -1.5)).toBe(
      "'=1+1,'+A1,'-A1,'@SUM(A1),' =1,-1,-1.5",
    );
  });

  test("renames its own columns when features take their names", () => {
    const result = { question: "explain", features: ["margin", "margin_", "row"], rows: [] };
    const [header] = resultRecords(result as unknown as ExplanationData);
    expect(header.join()).toBe("row_,output,base,margin__,prediction,margin,margin_,row");
  });

  test("keeps a band's columns apart from features of the same names", () => {
    const band = { level: 0.95, source: "background" };
    const result = { question: "explain", features: ["a", "a_low", "level"], rows: [], band };
    const [header] = resultRecords(result as unknown as ExplanationData);
    expect(header.slice(5).join()).toBe(
      "a,a_low,level,a_low_,a_high,a_low_low,a_low_high,level_low,level_high,level_,source",
    );
  });
});

describe("writing a file", () => {
  let folder: string;
  let path: string;
  beforeEach(() => {
    folder = fs.mkdtempSync(join(tmpdir(), "shaplens-writers-"));
    path = join(folder, "result.csv");
    fs.writeFileSync(path, "earlier", { mode: 0o600 });
  });
  afterEach(() => fs.rmSync(folder, { recursive: true }));

  test("through a symbolic link keeps the link and the file's permissions", async () => {
    const link = join(folder, "link.csv");
    fs.symlinkSync(path, link);
    const { mode } = fs.statSync(path);
    await writeAtomically(link, ["one ", "two"]);
    expect(fs.readFileSync(path, "utf8")).toBe("one two");
    expect(fs.lstatSync(link).isSymbolicLink()).toBe(true);
    expect(fs.statSync(path).mode).toBe(mode);
  });

  test.each(["fails", "is aborted"])("that %s midway leaves no trace", async (ending) => {
    const controller = new AbortController();
    const reason = new Error(ending);
    function* chunks() {
      yield "half";
      if (ending === "fails") throw reason;
      controller.abort(reason);
      yield "rest";
    }
    await expect(writeAtomically(path, chunks(), controller.signal)).rejects.toBe(reason);
    expect(fs.readFileSync(path, "utf8")).toBe("earlier");
    expect(fs.readdirSync(folder)).toEqual(["result.csv"]);
  });
});
