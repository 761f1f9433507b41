import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { csvChunks } from "../../extension/engine/writers/csv.js";
import { writeAtomically } from "../../extension/engine/writers/file.js";
import { jsonChunks, NumberRows } from "../../extension/engine/writers/json.js";
import { type Cell, explanationFields } from "../../extension/engine/writers/records.js";
import { NUMBER_BYTES, writeNumber } from "../../extension/engine/writers/shortest.js";
import { textOf } from "../support/batches.js";
import { seeded } from "../support/toy-models.js";

async function csvLines(names: string[], columns: (Cell | Cell[])[]): Promise<string[]> {
  const fields = names.map((name) => ({ name, type: "text" as const }));
  return (await textOf(csvChunks([{ fields, count: 1, columns }]))).slice(0, -1).split("\n");
}
const csvLine = async (...cells: Cell[]) => (await csvLines(["h"], cells)).slice(1).join("\n");
const headerOf = (result: Parameters<typeof explanationFields>[0]) =>
  explanationFields(result).map(({ name }) => name);

describe("a number's text is that of String", () => {
  const bytes = Buffer.alloc(NUMBER_BYTES);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const miswritten = (values: Float64Array) =>
    values.filter(
      (value, at) =>
        bytes.toString("latin1", 0, writeNumber(view, 0, values, at)) !== String(value),
    );
  const withNeighbours = (values: number[]) => {
    const bits = new BigInt64Array(Float64Array.from(values).buffer);
    const near = [...bits].flatMap((one) => [-2n, -1n, 0n, 1n, 2n].map((step) => one + step));
    return new Float64Array(BigInt64Array.from(near).buffer);
  };
  const random = seeded(1);
  const anySize = () => (random() + random() * 2 ** -30 - 0.5) * 10 ** (26 * random() - 8);
  const draw = (count: number, one: () => number) => Array.from({ length: count }, one);

  test.each([
    ["of any size", () => Float64Array.from(draw(200_000, anySize))],
    ["in single precision", () => Float64Array.from(draw(100_000, anySize), Math.fround)],
    [
      "at and beside short decimals",
      () => withNeighbours(draw(40_000, () => Number(anySize().toPrecision(1 + 16 * random())))),
    ],
    [
      "at and beside powers",
      () =>
        withNeighbours(
          Array.from({ length: 140 }, (_, at) => [2 ** (at - 70), Number(`1e${at - 70}`)]).flat(),
        ),
    ],
    [
      "at the ends",
      () =>
        Float64Array.of(
          0,
          -0,
          Number.NaN,
          Infinity,
          -Infinity,
          -Number.MAX_VALUE,
          Number.MIN_VALUE,
          -(2 ** 31),
          2 ** 31 - 1,
        ),
    ],
  ])("%s", (_, values) => expect([...miswritten(values())]).toEqual([]));
});

describe("JSON", () => {
  test("is what JSON.stringify writes", () =>
    fc.assert(
      fc.asyncProperty(fc.dictionary(fc.string(), fc.jsonValue()), async (fields) => {
        expect(await textOf(jsonChunks(fields))).toBe(`${JSON.stringify(fields)}\n`);
      }),
      { seed: 1 },
    ));

  test("streams iterables and long arrays in short chunks", async () => {
    const values = Array.from({ length: 100_000 }, (_, row) => [row / 7]);
    const chunks = () => jsonChunks({ terms: new Set([{ values }]), band: undefined });
    expect(await textOf(chunks())).toBe(`${JSON.stringify({ terms: [{ values }] })}\n`);
    expect(Math.max(...Array.from(chunks(), ({ length }) => length))).toBeLessThan(300_000);
  });

  test("nests flat rows, with null for what is not finite", async () => {
    const run = { count: 2, series: [Float64Array.of(1.5, Infinity), undefined] };
    expect(await textOf(jsonChunks({ values: new NumberRows([2, 1], [run, run]) }))).toBe(
      '{"values":[[[1.5],[0]],[[null],[0]],[[1.5],[0]],[[null],[0]]]}\n',
    );
  });
});

describe("CSV", () => {
  test("reads back as the same doubles", () =>
    fc.assert(
      fc.asyncProperty(fc.float64Array({ noNaN: true, minLength: 1 }), async (values) => {
        const fields = [{ name: "value", type: "double" as const }];
        const text = await textOf(csvChunks([{ fields, count: values.length, columns: [values] }]));
        const [, ...lines] = text.trimEnd().split("\n");
        return values.every((value, at) => Number(lines[at]) === value);
      }),
      { seed: 1 },
    ));

  test("quotes separators, quotes and line ends", async () => {
    expect(await csvLine("a,b", 'say "x"', "two\nlines", undefined, "plain")).toBe(
      '"a,b","say ""x""","two\nlines",,plain',
    );
  });

  test("writes formulas as text, and leaves numbers alone", async () => {
    expect(await csvLine("=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\uff1d1", "-1", -1.5)).toBe(
      "'=1+1,'+A1,'-A1,'@SUM(A1),' =1,'\uff1d1,-1,-1.5",
    );
    expect(await csvLines(["=a", "@b"], [["=c"], "+d"])).toEqual(["'=a,'@b", "'=c,'+d"]);
  });

  test("renames its own columns when features take their names", () => {
    expect(headerOf({ features: ["margin", "margin_", "row"] }).join()).toBe(
      "row_,output,base,margin__,prediction,margin,margin_,row",
    );
  });

  test("keeps a band's columns apart from features of the same names", () => {
    const band = { level: 0.95, source: "background" as const };
    expect(
      headerOf({ features: ["a", "a_low", "level"], band })
        .slice(5)
        .join(),
    ).toBe("a,a_low,level,a_low_,a_high,a_low_low,a_low_high,level_low,level_high,level_,source");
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
