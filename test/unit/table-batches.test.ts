import { execFile, execFileSync } from "node:child_process";
import { mkdirSync, readdirSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { bindTable } from "../../extension/engine/tables/bind.js";
import { loadTable } from "../../extension/engine/tables/load.js";
import { openTable } from "../../extension/engine/tables/stream.js";
import { expectRefusal, modelFrom, xgboostDocument } from "../support/model-files.js";
import {
  cellsOf,
  expectBatchesEqualWhole,
  readBatches,
  scratchTables,
} from "../support/table-files.js";

const write = scratchTables();
const model = modelFrom(xgboostDocument());

test("batches equal the whole, whatever the cells, the dialect and the size", async () => {
  const pools = [
    ["1", "-2", "", "NA", "007"],
    ["1", '"1,250"', '"0,5"', ""],
    ["1", "1.250", "0.5", "1e3"],
    ["1", "1.250", '"2,5"', "é", '"x\r\ny"', '"""q"""'],
  ];
  const rows = fc
    .array(fc.constantFrom(...pools), { minLength: 2, maxLength: 4 })
    .chain((columns) =>
      fc.array(fc.tuple(...columns.map((pool) => fc.constantFrom(...pool))), { minLength: 1 }),
    );
  const dialect = fc.record({
    separator: fc.constantFrom(",", ";", "\t"),
    ending: fc.constantFrom("\n", "\r\n", "\r", "\n\n", "\n#note\n"),
    encoding: fc.constantFrom(...(["utf-8", "utf-16", "windows-1252"] as const)),
    isPacked: fc.boolean(),
  });
  const property = fc.asyncProperty(
    rows,
    dialect,
    fc.integer({ min: 1, max: 20 }),
    (body, form, cells) => {
      const lines = [body[0].map((_, at) => `c${at}`), ...body].map((row) =>
        row.join(form.separator),
      );
      const bytes = iconv.encode(lines.join(form.ending), form.encoding);
      return expectBatchesEqualWhole(write(form.isPacked ? gzipSync(bytes) : bytes), cells);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test.each(["CSV", "JSON"])(
  "%s cells may straddle the pieces in which a file is read",
  async (format) => {
    const notes = Array.from({ length: 3000 }, (_, row) =>
      "é\r\n😀".repeat(row === 7 ? 90_000 : row % 70),
    );
    const text =
      format === "CSV"
        ? `n,note\r\n${notes.map((note, n) => `${n}.5,"<${note}"\r\n`).join("")}`
        : JSON.stringify(notes.map((note, n) => ({ n: n + 0.5, note: `<${note}` })));
    const path = write(text);
    const expected = { n: notes.map((_, n) => n + 0.5), note: notes.map((note) => `<${note}`) };
    expect(cellsOf(await loadTable(path))).toEqual(expected);
    await expectBatchesEqualWhole(path, 700);
  },
);

test("the end of a long file settles its first batch", async () => {
  const filler = "1;2\n".repeat(100_000);
  const firstOf = async (content: string | Buffer) =>
    (await readBatches(write(content), 2 ** 15))[0];
  const proven = await firstOf(`a;b\n1,250;2\n${filler}0,5;2\n`);
  expect(bindTable(model, proven).values[0]).toBe(1.25);
  const doubtful = await firstOf(`a;b\n${filler}1,250;2\n`);
  await expectRefusal(() => bindTable(model, doubtful), "bad-value", "line 100002");
  const legacy = await firstOf(Buffer.from(`a;b\n${filler}é;2\n`, "latin1"));
  expect(legacy.warnings).toEqual([expect.stringContaining("windows-1252")]);
});

test("a pass may be abandoned and repeated, and its batches outlast the file", async () => {
  const stream = await openTable(write(gzipSync("a\nx\ny\nz\n")));
  for await (const _ of stream.batches(1)) break;
  const batches = [];
  for await (const batch of stream.batches(2)) batches.push(batch);
  await stream.close();
  expect(batches.map(cellsOf)).toEqual([{ a: ["x", "y"] }, { a: ["z"] }]);
});

test.runIf(process.platform !== "win32")("a named pipe is read", async () => {
  const path = `${write("")}.pipe`;
  execFileSync("mkfifo", [path]);
  const [table] = await Promise.all([loadTable(path), writeFile(path, "a\n1\n")]);
  expect(cellsOf(table)).toEqual({ a: [1] });
});

test.runIf(process.platform === "linux")(
  "waiting for a pipe's writer can be cancelled",
  async () => {
    const path = `${write("")}.pipe`;
    execFileSync("mkfifo", [path]);
    await expect(loadTable(path, { signal: AbortSignal.timeout(50) })).rejects.toThrow("timeout");
  },
);

test("standard input is read, and leaves no file behind", async () => {
  const temporary = `${write("")}.folder`;
  mkdirSync(temporary);
  const script = `
    const { loadTable } = await import("./extension/engine/tables/load.ts");
    process.env.TMPDIR = process.env.TEMP = ${JSON.stringify(temporary)};
    const { file, columns } = await loadTable("-");
    console.log(file, columns[0].values.join(), await loadTable("-").catch(String));`;
  const flags = ["--import", "tsx", "--input-type=module", "-e", script];
  const running = promisify(execFile)(process.execPath, flags);
  running.child.stdin?.end(gzipSync("a\n1\n2\n"));
  expect((await running).stdout).toMatch(/^standard input 1,2 .*read already/);
  expect(readdirSync(temporary)).toEqual([]);
});
