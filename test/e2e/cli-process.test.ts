// The built command line as a process: exit statuses, streams, files and signals.
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import stringWidth from "string-width";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { EXAMPLE_MODEL, EXAMPLE_TABLE, finish, runCli, startCli } from "../support/cli.js";

const example = [EXAMPLE_MODEL, EXAMPLE_TABLE];
const modelText = fs.readFileSync(EXAMPLE_MODEL, "utf8");
const tableText = fs.readFileSync(EXAMPLE_TABLE, "utf8");
const [header, ...records] = tableText.trimEnd().split("\n");

let folder: string;
beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), "shaplens-cli-"));
});
afterEach(() => fs.rmSync(folder, { recursive: true }));

function file(name: string, content: string): string {
  fs.writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function longTable(copies: number): string {
  return file("long.csv", `${header}\n${`${records.join("\n")}\n`.repeat(copies)}`);
}

async function expectRefusal(args: string[], ...causes: (string | RegExp)[]): Promise<void> {
  const { status, stdout, stderr } = await runCli(args);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toMatch(/^error: [^\n]+\n$/);
  for (const cause of causes) expect(stderr).toMatch(cause);
}

describe("bad input gives status 2 and one message", () => {
  test("a truncated model", async () => {
    const model = file("cut.json", modelText.slice(0, modelText.length / 2));
    await expectRefusal(["explain", model, EXAMPLE_TABLE], "cut.json", /truncated|cut short/);
  });

  test("a cyclic tree", async () => {
    const cyclic = JSON.parse(modelText);
    const [tree] = cyclic.learner.gradient_booster.model.trees;
    tree.left_children[tree.left_children.findLastIndex((child: number) => child > 0)] = 0;
    const model = file("loop.json", JSON.stringify(cyclic));
    await expectRefusal(["explain", model, EXAMPLE_TABLE], "loop.json", /tree 0/i, /cycle/);
  });

  test("a JSON file that is no model", async () => {
    const model = file("settings.json", '{"name": "no model"}');
    await expectRefusal(["inspect", model], "settings.json", /not a.* model/);
  });

  test("a missing column", async () => {
    const table = file("renamed.csv", tableText.replace("bill_depth_mm", "depth"));
    await expectRefusal(["explain", EXAMPLE_MODEL, table], "renamed.csv", "bill_depth_mm");
  });

  test("a word in a numeric column", async () => {
    const cells = records[0].split(",").with(header.split(",").indexOf("bill_depth_mm"), "deep");
    const table = file("word.csv", `${tableText.trimEnd()}\n${cells.join()}\n`);
    await expectRefusal(["explain", EXAMPLE_MODEL, table], "word.csv", "bill_depth_mm", '"deep"');
  });

  test("a file that is not there", async () => {
    await expectRefusal(["explain", EXAMPLE_MODEL, join(folder, "absent.csv")], "absent.csv");
  });

  test.each([
    [["explain", EXAMPLE_MODEL], "missing required argument 'data'"],
    [["explian", ...example], /unknown command.*explain/],
    [["explain", ...example, "--row", "3"], /unknown option.*--rows/],
    [["explain", ...example, "--rows", "99999"], /99,?999/],
    [["explain", ...example, "--threads", "many"], "--threads"],
    [["explain", ...example, "--precision", "half"], "half"],
    [["explain", ...example, "--class", "emu"], 'no output "emu"'],
    [["importance", ...example, "--level", "95"], "level"],
    [["explain", ...example, "--format", "xml"], 'no format "xml"'],
    [["inspect", EXAMPLE_MODEL, "--format", "html"], "cannot be written as html"],
    [["explain", ...example, "--batch-rows", "2"], "--batch-rows is 2"],
    [["inspect", EXAMPLE_MODEL, "--rounds", "some"], /--rounds.*best, all/],
    [["explain", EXAMPLE_MODEL, "-", "--background", "-"], "cannot both be standard input"],
    [["select", EXAMPLE_TABLE, "--top", "3"], '"select" is not supported yet'],
  ])("usage error %#", (args, cause) => expectRefusal(args, cause));
});

test("--help and --version succeed, and no verb at all does not", async () => {
  const version = await runCli(["--version"]);
  expect(version.status).toBe(0);
  expect(version.stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  const help = await runCli(["explain", "--help"]);
  expect(help.status).toBe(0);
  expect(help.stdout).toContain("--rows");
  const bare = await runCli([]);
  expect(bare.status).toBe(2);
  expect(bare.stderr).toContain("Usage:");
});

describe("--output", () => {
  test.each([
    ["values.json", /^\{"format":"shaplens\/1"/],
    ["values.CSV", /^row,output,/],
    ["values.txt", /^Row 0/],
  ])("takes the format of %s from its extension", async (name, start) => {
    const path = file(name, "earlier");
    const { status, stdout } = await runCli(["explain", ...example, "--output", path]);
    expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
    expect(fs.readFileSync(path, "utf8")).toMatch(start);
    expect(fs.readdirSync(folder)).toEqual([name]);
  });

  test("never overwrites an input, by any of its names", async () => {
    const table = file("data.csv", tableText);
    const [symbolic, hard] = [join(folder, "symbolic.csv"), join(folder, "hard.csv")];
    fs.symlinkSync(table, symbolic);
    fs.linkSync(table, hard);
    for (const path of [table, symbolic, hard]) {
      await expectRefusal(["explain", EXAMPLE_MODEL, table, "-o", path], "overwrite the input");
    }
    expect(fs.readFileSync(table, "utf8")).toBe(tableText);
  });

  test("is checked before anything is read", async () => {
    const inputs = [file("empty.json", ""), EXAMPLE_TABLE];
    const output = (name: string) => ["explain", ...inputs, "-o", join(folder, name)];
    await expectRefusal(output("absent/values.csv"), "folder does not exist");
    await expectRefusal(output("."), "it is a folder");
    await expectRefusal(output("values.xlsx"), "names no format");
  });

  test("stays as it was when Ctrl-C comes during the writing", async () => {
    const [table, path] = [longTable(600), file("terms.csv", "earlier")];
    const child = startCli(["interactions", EXAMPLE_MODEL, table, "-o", path]);
    const finished = finish(child);
    await vi.waitUntil(
      () =>
        fs
          .readdirSync(folder)
          .filter((name) => name.endsWith(".tmp"))
          .some((name) => fs.statSync(join(folder, name), { throwIfNoEntry: false })?.size),
      { timeout: 100_000, interval: 5 },
    );
    child.kill("SIGINT");
    expect((await finished).status).toBe(130);
    expect(fs.readFileSync(path, "utf8")).toBe("earlier");
    expect(fs.readdirSync(folder).sort()).toEqual(["long.csv", "terms.csv"]);
  });
});

describe("a pipe", () => {
  const start = () => startCli(["explain", EXAMPLE_MODEL, longTable(60), "--format", "json"]);

  test("gets all of a large result", async () => {
    const { status, stdout } = await finish(start());
    expect(status).toBe(0);
    expect(JSON.parse(stdout).values).toHaveLength(60 * records.length);
  });

  test("that closes ends the run quietly", async () => {
    const child = start();
    const messages = child.stderr.toArray();
    child.stdout.once("data", () => child.stdout.destroy());
    expect(await once(child, "exit")).toEqual([0, null]);
    expect((await messages).join("")).not.toMatch(/error|EPIPE/i);
  });

  test("that nobody reads does not hold up Ctrl-C", async () => {
    const child = start();
    await once(child.stdout, "readable");
    child.kill("SIGINT");
    expect(await once(child, "exit")).toEqual([130, null]);
  });
});

describe("charts", () => {
  test.each([40, 60, 80, 120])("fit %i columns, with no colour in a pipe", async (columns) => {
    for (const verb of ["explain", "interactions", "importance", "inspect"]) {
      const args = verb === "inspect" ? [verb, EXAMPLE_MODEL] : [verb, ...example];
      const { status, stdout } = await runCli(args, { COLUMNS: String(columns) });
      expect(status).toBe(0);
      expect(stdout).not.toContain("\x1b");
      const widths = stdout.split("\n").map((line) => stringWidth(line));
      expect(Math.max(...widths)).toBeLessThanOrEqual(columns);
    }
  });

  test("of many rows show a few, a summary, the way to the rest and the method", async () => {
    const { stdout } = await runCli(["explain", ...example, "--rows", "10:60"]);
    expect(stdout.match(/^Row \d+/gm)).toEqual(["Row 10", "Row 11", "Row 12"]);
    const prose = stdout.replaceAll("\n", " ");
    expect(prose).toMatch(
      /Mean absolute Shapley value.*95% pointwise bands.*47 more rows.*--output/,
    );
    expect(prose).toMatch(/50 rows in .*exact, path-dependent, \w+ on (AVX|NEON|baseline)/);
  });

  test("and messages spell out control characters in names", async () => {
    const model = file("model.json", modelText.replace("bill_depth_mm", "depth\\u001b[2J"));
    const table = file("data.csv", tableText.replace("bill_depth_mm", "depth\x1b[2J"));
    for (const args of [
      ["inspect", model],
      ["explain", model, table],
      ["interactions", model, table],
      ["explain", model, EXAMPLE_TABLE],
    ]) {
      const { stdout, stderr } = await runCli(args);
      expect(stdout + stderr).toMatch(/depth\\(x|u00)1b\[2J/);
      expect(stdout + stderr).not.toContain("\x1b");
    }
  });
});
