// Every game and index through the built command line, against subset enumeration.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import stringWidth from "string-width";
import { afterAll, describe, expect, test } from "vitest";
import { runCli } from "../support/cli.js";
import {
  banzhafIndex,
  faithfulScores,
  grouped,
  interventionalGame,
  kSiiIndex,
  pathDependentGame,
  shapleyIndex,
} from "../support/enumeration.js";
import { lightgbmText } from "../support/model-files.js";
import { leaf, oneTree, split, type ToyNode } from "../support/toy-models.js";

const folder = mkdtempSync(join(tmpdir(), "shaplens-family-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name: string, content: string): string {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function tableFile(name: string, header: string[], rows: number[][]): string {
  const lines = header.length > 0 ? [header.map((cell) => `"${cell}"`), ...rows] : rows;
  return file(name, lines.map((cells) => `${cells.join()}\n`).join(""));
}

/** A tree that splits on each feature in turn at 0.5, as a LightGBM file and as the oracle's nodes. */
function chain(names: string[]) {
  const count = names.length;
  const values = Array.from({ length: count + 1 }, (_, at) => (at + 1) ** 2 * (-1) ** at);
  const each = (cell: (at: number) => number | string) => names.map((_, at) => cell(at)).join(" ");
  const text = lightgbmText({
    max_feature_idx: String(count - 1),
    feature_names: names.join(" "),
    feature_infos: each(() => "[-1.5:9.5]"),
    num_leaves: String(count + 1),
    split_feature: each((at) => at),
    threshold: each(() => 0.5),
    decision_type: each(() => 2),
    left_child: each((at) => ~at),
    right_child: each((at) => (at + 1 < count ? at + 1 : ~count)),
    leaf_value: values.join(" "),
    leaf_count: values.map(() => 1).join(" "),
    internal_count: each((at) => count + 1 - at),
  });
  const root = names.reduceRight<ToyNode>(
    (rest, _, at) => split(at, 0.5, leaf(values[at], 1), rest),
    leaf(values[count], 1),
  );
  return { model: file(`chain-${count}.txt`, text), forest: oneTree(count, root) };
}

const NAMES = ["hue=red", "hue=blue", "w,h", "age"];
const ROW = [1, 2, 3, 4];
const BACKGROUND = Array.from({ length: 60 }, (_, row) =>
  [2, 3, 5, 7].map((period) => Number(row % period > 0)),
);
const { model, forest } = chain(NAMES);
const inputs = [model, tableFile("row.csv", NAMES, [ROW])];
const background = tableFile("background.csv", NAMES, BACKGROUND);
const byPath = pathDependentGame(forest, ROW);
const byBackground = interventionalGame(forest, ROW, BACKGROUND);

async function run(verb: string, ...flags: string[]) {
  const { status, stdout, stderr } = await runCli([verb, ...inputs, ...flags]);
  expect(status, stderr).toBe(0);
  return { stdout, stderr, prose: stdout.replaceAll("\n", " ") };
}

async function json(verb: string, ...flags: string[]) {
  return JSON.parse((await run(verb, ...flags, "--format", "json")).stdout);
}

/** The records by their columns' names, with the one quoted name made plain. */
async function csv(verb: string, ...flags: string[]) {
  const { stdout } = await run(verb, ...flags, "--format", "csv");
  const lines = stdout
    .replace(/"w,h(\w*)"/g, "wh$1")
    .trimEnd()
    .split("\n");
  const [header, ...records] = lines.map((line) => line.split(","));
  for (const record of records) expect(record).toHaveLength(header.length);
  return records.map((record) => Object.fromEntries(header.map((name, at) => [name, record[at]])));
}

const near = (value: number) => expect.closeTo(value, 10);
const perPlayer = (count: number, index: (set: number) => number) =>
  Array.from({ length: count }, (_, player) => near(index(1 << player)));
const setOf = (names: string[]) => names.reduce((set, name) => set | (1 << NAMES.indexOf(name)), 0);

describe("values", () => {
  test.each([["quadrature"], ["linear"], ["table", "--table-memory", "1"]])(
    "by the method %s are Shapley's",
    async (name, ...flags) => {
      const { method, values } = await json("explain", "--method", name, ...flags);
      expect(method).toMatchObject({ name, exact: true, additive: true });
      expect(values.flat(2)).toEqual(perPlayer(4, (set) => shapleyIndex(byPath, set)));
    },
  );

  test("of weighted Banzhaf say in every format that they do not add up", async () => {
    const flags = ["--index", "banzhaf", "--weight", "0.25"];
    const { values } = await json("explain", ...flags);
    expect(values.flat(2)).toEqual(perPlayer(4, (set) => banzhafIndex(byPath, set, 0.25)));
    const { stdout } = await run("explain", ...flags);
    expect(stdout).toMatch(/^Row 0: Banzhaf values \(weight 0.25, path-dependent/);
    expect(stdout).not.toMatch(/^ {2}(base|total|prediction)/m);
    for (const verb of ["explain", "interactions", "importance"]) {
      expect((await run(verb, ...flags)).stdout).toContain("do not add up to the prediction");
      for (const format of ["json", "csv"]) {
        expect((await run(verb, ...flags, "-f", format)).stderr).toContain("do not add up");
      }
    }
  });

  test("of Linear TreeSHAP past its limit are marked on the page itself", async () => {
    const names = [..."abcdefgh"];
    const deep = [chain(names).model, tableFile("deep.csv", names, [names.map(() => 1)])];
    const flags = ["--method", "linear", "--precision", "single"];
    const { stdout, stderr } = await runCli(["explain", ...deep, ...flags]);
    expect(stdout).toMatch(/^Row 0: Shapley values \(NOT EXACT/);
    expect(stderr).toContain("--method quadrature has no such limit");
  });

  test("of a model that leaves its labels open stand beside cells, not codes", async () => {
    const labels = '[["low", "mid", "high"]]';
    const open = file("open.txt", lightgbmText({ feature_infos: "[0:2] [0:2]" }, labels));
    const table = file("open.csv", "a,b\nhigh,1.5\n");
    const { stdout, stderr } = await runCli(["explain", open, table]);
    expect(stdout, stderr).toContain("a = high ");
  });
});

describe("a background", () => {
  const flags = ["--background", background];

  test("gives interventional values, with the same band in JSON, CSV and the chart", async () => {
    const { values, base, band } = await json("explain", ...flags, "--level", "0.9");
    expect(values.flat(2)).toEqual(perPlayer(4, (set) => shapleyIndex(byBackground, set)));
    expect(base).toEqual([near(byBackground[0])]);
    const [low, value, high] = [band.low, values, band.high].map((cells) => cells[0][3][0]);
    expect(low).toBeLessThan(value);

    const [record] = await csv("explain", ...flags, "--level", "0.9");
    expect([record.age_low, record.age, record.age_high].map(Number)).toEqual([low, value, high]);
    expect(record).toMatchObject({ level: "0.9", source: "background" });

    const { prose } = await run("explain", ...flags, "--level", "0.9");
    expect(/age = 4 +\S+ ±(\S+)/.exec(prose)?.[1]).toBe((high - value).toPrecision(3));
    expect(prose).toMatch(/interventional.*mean output over 60 background rows.*90% pointwise/);
  });

  test("has a band that depends on the seed, and values that do not", async () => {
    const [first, second] = [
      await json("explain", ...flags),
      await json("explain", ...flags, "--seed", "1"),
    ];
    expect(second.values.flat(2)).toEqual(first.values.flat(2).map(near));
    expect(second.band.low).not.toEqual(first.band.low);
  });

  test("follows --no-header", async () => {
    const [row, rows] = [tableFile("bare.csv", [], [ROW]), tableFile("bares.csv", [], BACKGROUND)];
    const args = ["explain", model, row, "--background", rows, "--no-header", "-f", "json"];
    const { values } = JSON.parse((await runCli(args)).stdout);
    expect(values.flat(2)).toEqual(perPlayer(4, (set) => shapleyIndex(byBackground, set)));
  });

  test("is never overwritten", async () => {
    const before = readFileSync(background, "utf8");
    const { status, stderr } = await runCli(["explain", ...inputs, ...flags, "-o", background]);
    expect([status, readFileSync(background, "utf8")]).toEqual([2, before]);
    expect(stderr).toContain("overwrite the input");
  });
});

describe("groups", () => {
  test("take any name, and features with = or a comma in theirs", async () => {
    const flags = ["--group", "__proto__=hue=*", "--group", String.raw`a\=b=w\,h,age`];
    const { features, values } = await json("explain", ...flags, "--background", background);
    expect(features).toEqual(["__proto__", "a=b"]);
    const game = grouped(byBackground, [
      [0, 1],
      [2, 3],
    ]);
    expect(values.flat(2)).toEqual(perPlayer(2, (set) => shapleyIndex(game, set)));
  });

  test("are charted without a cell, and the features after them with their own", async () => {
    const { stdout } = await run("explain", "--group", String.raw`hue\=red=hue=*`);
    const labels = stdout.match(/(?<=^ {2})\S.*?(?= {2})/gm);
    expect(labels?.toSorted()).toEqual([
      "age = 4",
      "base",
      "hue=red (group)",
      "prediction",
      "w,h = 3",
    ]);
  });
});

describe.each([
  { index: "k-sii", score: (set: number) => kSiiIndex(byBackground, set, 3) },
  { index: "fsi", score: (set: number) => faithfulScores(byBackground, 3).get(set) as number },
])("the index $index", ({ index, score }) => {
  const flags = ["--index", index, "--order", "3", "--background", background];

  test("has every order in JSON and CSV, and a band on the highest", async () => {
    const { terms, lowerTerms } = await json("interactions", ...flags);
    expect([terms.length, lowerTerms.length]).toEqual([4, 10]);
    const all: { features: string[]; values: number[][]; band?: { low: number[][] } }[] = [
      ...terms,
      ...lowerTerms,
    ];
    for (const { features, values } of all)
      expect(values).toEqual([[near(score(setOf(features)))]]);

    const records = await csv("interactions", ...flags);
    expect(
      records.map((cells) => [
        cells.feature_1,
        cells.feature_2,
        cells.feature_3,
        cells.value,
        cells.low,
      ]),
    ).toEqual(
      all.map(({ features, values, band }) => [
        ...[0, 1, 2].map((at) => features[at]?.replace(",", "") ?? ""),
        String(values[0][0]),
        String(band?.low[0][0] ?? ""),
      ]),
    );
  });

  test("is charted order by order, in figures that add up", async () => {
    const { stdout, prose } = await run("interactions", ...flags);
    expect(stdout.match(/^Order \d$/gm)).toEqual(["Order 3", "Order 2", "Order 1"]);
    expect(prose).toMatch(/up to order 3.*all orders together/);
    const figures = stdout.replaceAll("\u2212", "-").match(/(?<= {2})[+-][\d.e-]+/g) ?? [];
    const sum = figures.reduce((total, figure) => total + Number(figure), 0);
    expect(sum).toBeCloseTo(byBackground[15] - byBackground[0], 0);
  });
});

test.each([40, 60, 100])("charts with bands and groups fit %i columns", async (columns) => {
  const flags = ["--background", background, "--group", "hue=hue*"];
  for (const verb of [["explain"], ["importance"], ["interactions", "--index", "fsi"]]) {
    const { status, stdout } = await runCli([...verb, ...inputs, ...flags], {
      COLUMNS: String(columns),
    });
    expect(status).toBe(0);
    const widths = stdout.split("\n").map((line) => stringWidth(line));
    expect(Math.max(...widths)).toBeLessThanOrEqual(columns);
  }
});

test.each([
  ["--table-memory 5", "--table-memory is 5. Give it only with --method table."],
  ["--weight 0.3", "--weight is 0.3. Give it only with --index banzhaf."],
  ["--level 95", "--level is 95."],
  ["--group age", "Give a name and its features"],
  ["--group a=age --group a=hue*", "An earlier --group has that name"],
  ["--group a=aeg", '"aeg", which matches no feature'],
])("%s is refused in the command line's terms", async (flags, cause) => {
  const { status, stderr } = await runCli(["explain", ...inputs, ...flags.split(" ")]);
  expect(status).toBe(2);
  expect(stderr).toContain(cause);
});
