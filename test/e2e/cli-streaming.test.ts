// The built command line on tables that take many batches: Parquet, pipes and failures midway.
import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { pythonCommand } from "../../scripts/python.mjs";
import { root } from "../../scripts/shell.mjs";
import { measureStreaming } from "../bench/streaming.js";
import { EXAMPLE_MODEL, EXAMPLE_TABLE, finish, runCli, startCli } from "../support/cli.js";
import { lightgbmText } from "../support/model-files.js";
import { runPython } from "../support/python.js";

const example = [EXAMPLE_MODEL, EXAMPLE_TABLE];
const cli = [process.execPath, join(root, "dist", "cli.js")];
const tableText = fs.readFileSync(EXAMPLE_TABLE, "utf8");
const [header, ...records] = tableText.trimEnd().split("\n");

let folder: string;
beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), "shaplens-streaming-"));
});
afterEach(() => fs.rmSync(folder, { recursive: true }));

function file(name: string, content: string | Buffer): string {
  fs.writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const longTable = (copies: number, ending = "") =>
  file("long.csv", `${header}\n${`${records.join("\n")}\n`.repeat(copies)}${ending}`);

async function output(args: string[], input?: string | Buffer): Promise<string> {
  const child = startCli(args);
  child.stdin.end(input);
  const { status, stdout, stderr } = await finish(child);
  expect(status, stderr).toBe(0);
  return stdout;
}

describe("Parquet", () => {
  test("holds the CSV's cells and the JSON's other fields for pyarrow, pandas and Polars", async () => {
    const rows = ["--rows", "5:25", "--batch-rows", "8", "--background", EXAMPLE_TABLE];
    const runs = [
      ["explain", ...example, ...rows],
      ["interactions", ...example, ...rows, "--index", "k-sii"],
      ["interactions", ...example, "--order", "7"],
      ["importance", ...example, "--rows", "3"],
      ["inspect", EXAMPLE_MODEL],
    ];
    const paths = runs.map((_, at) => join(folder, `${at}.parquet`));
    for (const [at, args] of runs.entries()) await output([...args, "-o", paths[at]]);
    const files = JSON.parse(await runPython("test/support/read_parquet.py", ...paths));
    for (const [at, { names, records, metadata }] of files.entries()) {
      const csv = await output([...runs[at], "-f", "csv"]);
      for (const read of records) expect(`${[names, ...read].join("\n")}\n`).toBe(csv);
      expect(metadata).toMatchObject({
        format: "shaplens/1",
        question: runs[at][0],
        scale: "target units",
      });
    }
    const { method, warnings, base } = JSON.parse(await output([...runs[0], "-f", "json"]));
    expect(files[0].metadata).toMatchObject({
      method: JSON.stringify(method),
      warnings: JSON.stringify(warnings),
      base: JSON.stringify(base),
      rowCount: "20",
    });
    expect(files.slice(1).map(({ types }: { types: string[] }) => types.join())).toEqual([
      "int64,string,string,string,double,double,double,double,string",
      `int64,${"string,".repeat(8)}double`,
      "string,double,double,double,double,string",
      "string,string,int64,int64",
    ]);
    expect(files[0].types.join()).toBe(`int64,string,${"double,".repeat(25)}string`);
  });

  test("of several row groups holds the library's values", async () => {
    const [run] = await measureStreaming(EXAMPLE_MODEL, EXAMPLE_TABLE, [100_000]);
    expect(run.peakBytes).toBeGreaterThan(20e6);
    expect(run.peakBytes).toBeLessThan(500e6);
  });

  test("goes into a pipe, and not to a terminal", async () => {
    const args = ["inspect", EXAMPLE_MODEL, "-f", "parquet"];
    await output([...args, "-o", join(folder, "model.parquet")]);
    expect(await buffer(startCli(args).stdout)).toEqual(
      fs.readFileSync(join(folder, "model.parquet")),
    );
    const onTerminal = ["-c", "import pty, sys; pty.spawn(sys.argv[1:])", ...cli, ...args];
    const { stdout } = await finish(spawn(pythonCommand("python"), onTerminal));
    expect(stdout).toMatch(/^error: Parquet is binary.*--output/);
  });
});

test.each(["explain", "interactions"])(
  "the chart of %s does not depend on the batches",
  async (verb) => {
    const chart = async (...flags: string[]) =>
      (await output([verb, ...example, "--rows", "300:,:99", ...flags]))
        .replace(/rows in \S+ \w+/, "")
        .replace(/\s+/g, " ");
    expect(await chart("--batch-rows", "8")).toBe(await chart());
  },
);

test("the table or the background may be standard input", async () => {
  const run = (data: string, background: string, input?: string | Buffer) =>
    output(["explain", EXAMPLE_MODEL, data, "--background", background, "-f", "csv"], input);
  const expected = await run(EXAMPLE_TABLE, EXAMPLE_TABLE);
  expect(await run("-", EXAMPLE_TABLE, gzipSync(tableText))).toBe(expected);
  expect(await run(EXAMPLE_TABLE, "-", tableText)).toBe(expected);
});

test("a file that is standard input is not overwritten", async () => {
  const table = file("data.csv", tableText);
  const command = [...cli, "explain", EXAMPLE_MODEL, "-", "-o", table];
  const { stderr } = await finish(spawn("sh", ["-c", '"$@" < "$0"', table, ...command]));
  expect(stderr).toContain("overwrite the input");
  expect(fs.readFileSync(table, "utf8")).toBe(tableText);
});

test("--encoding decides how the table and the background are read", async () => {
  const model = file("model.txt", lightgbmText({ feature_names: "a \u0436" }));
  const table = file("data.csv", Buffer.from("a,\xd6\n1,3\n", "latin1"));
  const flags = ["--background", table, "--encoding", "koi8-r", "-f", "csv"];
  expect(await output(["explain", model, table, ...flags])).toMatch(
    /,a,\u0436\n0,[^,]+,5,5,5,0,0\n$/,
  );
});

test("--sheet and --background-sheet choose within one workbook", async () => {
  const book = join(folder, "book.xlsx");
  const script = `import pandas, sys
rows = pandas.read_csv(sys.argv[1])
with pandas.ExcelWriter(sys.argv[2]) as book:
    for count in (1, 2, 3):
        rows.head(count).to_excel(book, sheet_name=f"first {count}", index=False)`;
  await runPython("-c", script, EXAMPLE_TABLE, book);
  const sizes = async (...flags: string[]) => {
    const args = ["explain", EXAMPLE_MODEL, book, "--background", book, "-f", "json", ...flags];
    const { rows, method } = JSON.parse(await output(args));
    return [rows.length, method.backgroundRows];
  };
  expect(await sizes("--sheet", "first 2")).toEqual([2, 2]);
  expect(await sizes("--sheet", "2", "--background-sheet", "first 3")).toEqual([2, 3]);
});

test("--rounds cuts the model short, and messages name it as a flag", async () => {
  const flags = ["--rounds", "3", "-f", "json"];
  const { stdout, stderr } = await runCli(["inspect", EXAMPLE_MODEL, ...flags]);
  expect(JSON.parse(stdout).trees).toBe(3);
  expect(stderr).toMatch(/^warning: --rounds limits/);
  const margin = async (...rest: string[]) =>
    JSON.parse(await output(["explain", ...example, "--rows", "0", ...rest])).margin;
  expect(await margin(...flags)).not.toEqual(await margin("-f", "json"));
});

test("a warning that counts is said once, with its total", async () => {
  const changes = {
    feature_infos: "[0:1] -1:0:1",
    decision_type: "2 1",
    threshold: "0.5 0",
    num_cat: "1\ncat_boundaries=0 1\ncat_threshold=1",
  };
  const model = file("model.txt", lightgbmText(changes, '[["x", "y"]]'));
  const table = file("data.csv", `a,b\n${"1,x\n1,new\n".repeat(30)}`);
  const { stderr } = await runCli(["explain", model, table, "-f", "csv", "--batch-rows", "8"]);
  expect(stderr).toMatch(/^warning: [^\n]*30 rows with a category[^\n]*\n$/);
});

describe("a failure midway", () => {
  const badRow = `${records[0].replace("18.7", "deep")}\n`;
  const line = `line ${30 * records.length + 2},`;
  const args = () => ["explain", EXAMPLE_MODEL, longTable(30, badRow), "--batch-rows", "512"];

  test("says that the CSV on standard output is incomplete", async () => {
    const { status, stdout, stderr } = await runCli([...args(), "-f", "csv"]);
    expect(status).toBe(2);
    expect(stdout).toMatch(/^row,output,.*\n$/s);
    expect(stderr).toMatch(new RegExp(`^error: .*${line}.*"deep".* is incomplete\\.\n$`));
  });

  test("leaves no JSON on standard output", async () => {
    const { status, stdout, stderr } = await runCli([...args(), "-f", "json"]);
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
    expect(stderr).not.toContain("incomplete");
  });

  test.each(["csv", "parquet"])("leaves an earlier %s file as it was", async (format) => {
    const path = file(`values.${format}`, "earlier");
    const { status, stderr } = await runCli([...args(), "-o", path]);
    expect(status).toBe(2);
    expect(stderr).toContain(line);
    expect(fs.readFileSync(path, "utf8")).toBe("earlier");
    expect(fs.readdirSync(folder).sort()).toEqual(["long.csv", `values.${format}`]);
  });

  test.each([
    ["explain", /Cannot write .*values.csv: it would be larger/],
    ["interactions", /Cannot keep a temporary file .*no room.*TMPDIR/],
  ])("for want of room leaves nothing of %s", async (verb, message) => {
    const command = [...cli, verb, EXAMPLE_MODEL, longTable(400), "-o", join(folder, "values.csv")];
    const env = { ...process.env, TMPDIR: folder };
    const limited = spawn("sh", ["-c", 'ulimit -f 1000 && exec "$@"', "sh", ...command], { env });
    const { status, stderr } = await finish(limited);
    expect(status).toBe(2);
    expect(stderr).toMatch(message);
    expect(fs.readdirSync(folder)).toEqual(["long.csv"]);
  });

  test("is never reached once the pipe is closed", async () => {
    const child = startCli([...args(), "-f", "csv"]);
    const messages = child.stderr.toArray();
    child.stdout.once("data", () => child.stdout.destroy());
    expect(await once(child, "exit")).toEqual([0, null]);
    expect((await messages).join("")).not.toMatch(/error|EPIPE/i);
  });
});
