// What exports, reports and saved explanations hold, against enumeration, and how bad files are refused.
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { describeSample } from "../../extension/engine/charts/captions.js";
import { explain } from "../../extension/engine/index.js";
import { createHandlers } from "../../extension/engine/protocol/handlers.js";
import { cellOf } from "../../extension/engine/questions/values.js";
import type { Explained, Snapshot } from "../../extension/engine/views/data.js";
import { backgroundRowsOf } from "../../extension/engine/views/game.js";
import { shuffledRows } from "../../extension/engine/views/sample.js";
import { loadSaved, readSaved } from "../../extension/engine/views/saved.js";
import { waterfallOf } from "../../extension/engine/views/steps.js";
import { snapshotOfRows, snapshotOfTable } from "../../extension/engine/views/table-snapshot.js";
import { savedOf } from "../../extension/engine/writers/pages.js";
import { EXAMPLE_MODEL, EXAMPLE_TABLE, runCli } from "../support/cli.js";
import { pathDependentGame, shapleyIndex } from "../support/enumeration.js";
import { randomForest, randomRows, seeded, toyModel, toyTable } from "../support/toy-models.js";

const FIXTURE = "test/fixtures/stored/explanation-1.shaplens";
const folder = fs.mkdtempSync(join(tmpdir(), "shaplens-sharing-"));
afterAll(() => fs.rmSync(folder, { recursive: true }));

function file(name: string, content?: string | Uint8Array): string {
  if (content !== undefined) fs.writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function toy(rowCount: number, shape: Parameters<typeof randomForest>[1]) {
  const random = seeded(5);
  const forest = randomForest(random, shape);
  const cells = randomRows(random, rowCount, shape.features);
  return { forest, cells, model: toyModel(forest), table: toyTable(cells) };
}

const handlers = createHandlers();
const example = { model: { path: EXAMPLE_MODEL }, table: { path: EXAMPLE_TABLE } };
const [header, ...lines] = fs.readFileSync(EXAMPLE_TABLE, "utf8").trimEnd().split("\n");
const csvOf = (rows: string[]) => `${[header, ...rows].join("\n")}\n`;

describe("a table's snapshot", () => {
  const { forest, cells, model, table } = toy(25_000, {
    features: 3,
    depth: 3,
    trees: 3,
    outputs: 1,
  });
  const exact = (row: number, feature: number) =>
    shapleyIndex(pathDependentGame(forest, cells[row], 0), 1 << feature);

  test("ranks every row, samples the values, and adds the row in sight after the sample", async () => {
    const drawn = shuffledRows(25_000, 20_000);
    const row = shuffledRows(25_000, 20_001)[20_000];
    const { heading, explained, ranking, terms } = (await snapshotOfTable(
      model,
      table,
      {},
      { row },
    )) as Required<Snapshot>;
    expect([...explained.rows]).toEqual([...drawn, row]);
    expect(
      [explained, ranking, terms].map(({ sample }) => describeSample(sample, heading)),
    ).toEqual([
      "a random sample of 20,000 of 25,000 rows (seed 0)",
      "all 25,000 rows",
      "a random sample of 2,000 of 25,000 rows (seed 0)",
    ]);
    expect(heading.warnings.join()).toContain(`Row ${row} `);
    for (const { feature, value } of ranking.byOutput[0]) {
      const total = cells.reduce((sum, _, at) => sum + Math.abs(exact(at, feature)), 0);
      expect(value).toBeCloseTo(total / cells.length, 10);
      expect(cellOf(explained, 20_000, feature, 0).value).toBeCloseTo(exact(row, feature), 6);
    }
    expect(terms.byOutput[0].partners?.length).toBeGreaterThan(0);
  });

  test("keeps to chosen rows in its terms too", async () => {
    const rows = [7, 90, 4000];
    const { heading, explained, terms } = (await snapshotOfTable(
      model,
      table,
      { rows },
      {},
    )) as Required<Snapshot>;
    expect([...explained.rows].sort((a, b) => a - b)).toEqual(rows);
    expect(describeSample(terms.sample, heading)).toBe("3 chosen rows of 25,000");
    const [{ features, value }] = terms.byOutput[0].strongest;
    const pair = features.reduce((set, name) => set | (1 << Number(name.slice(1))), 0);
    const sizes = rows.map((row) =>
      Math.abs(shapleyIndex(pathDependentGame(forest, cells[row], 0), pair)),
    );
    expect(value).toBeCloseTo((sizes[0] + sizes[1] + sizes[2]) / 3, 10);
  });

  test("of a wide model is whole if it fits, and otherwise thinned so that rows still add up", async () => {
    const wide = toy(1200, { features: 900, depth: 4, trees: 30, outputs: 3 });
    const few = await snapshotOfRows(wide.model, wide.table, { rows: "0:200" }, {});
    expect(few.explained?.features).toHaveLength(900);
    const explained = (await snapshotOfRows(wide.model, wide.table, {}, {})).explained as Explained;
    expect([explained.rows.length, explained.features.length < 900]).toEqual([1200, true]);
    const cells = explained.features.map((_, at) => explained.arrays.inputs[at * 1200 + 5]);
    expect(cells).toEqual(
      explained.features.map(({ name }) => wide.cells[explained.rows[5]][Number(name.slice(1))]),
    );
    const { margin } = await explain(wide.model, wide.table, { rows: [explained.rows[5]] });
    const { base, contributions } = waterfallOf(explained, 5, 2);
    const leftOut = explained.arrays.leftOut?.[2 * 1200 + 5] ?? Number.NaN;
    expect(contributions.reduce((sum, { value }) => sum + value, base + leftOut)).toBeCloseTo(
      margin[0][2],
      5,
    );
  });
});

describe("an export", () => {
  const many = Array.from({ length: 120 }, () => lines).flat();
  const long = { ...example, table: { path: file("long.csv", csvOf(many)) } };

  test("of values is the command line's file, under the panel's game and index", async () => {
    const background = file(
      "background.csv",
      csvOf(backgroundRowsOf(many.length).map((row) => many[row])),
    );
    const [path, wanted] = [file("panel.csv"), file("cli.csv")];
    const progress: number[] = [];
    const options = { game: "interventional", index: "banzhaf" } as const;
    await Promise.all([
      handlers["share/values"](
        { ...long, options, path, inputs: [], format: "csv" },
        { onProgress: (done) => progress.push(done) },
      ),
      runCli([
        "explain",
        EXAMPLE_MODEL,
        long.table.path,
        "--background",
        background,
        "--index",
        "banzhaf",
        "-o",
        wanted,
      ]),
    ]);
    expect(fs.readFileSync(path).equals(fs.readFileSync(wanted))).toBe(true);
    expect(progress).toEqual(progress.toSorted((a, b) => a - b));
    expect(progress.some((done) => done > 0 && done < 1)).toBe(true);
  });

  test("that is cancelled, or aimed at an input, changes nothing", async () => {
    const path = file("kept.parquet", "earlier");
    const controller = new AbortController();
    const work = { signal: controller.signal, onProgress: () => controller.abort() };
    const asked = { ...long, path, inputs: [], format: "parquet" as const };
    await expect(handlers["share/values"](asked, work)).rejects.toThrow(/abort/);
    const picture = { path, inputs: [path], content: new Uint8Array(1) };
    await expect(handlers["share/bytes"](picture, {})).rejects.toThrow(/overwrite the input/);
    expect(fs.readFileSync(path, "utf8")).toBe("earlier");
    expect(fs.readdirSync(folder).filter((name) => name.endsWith(".tmp"))).toEqual([]);
  });

  test("names no folder, even in its warnings", async () => {
    const table = { path: file("shouting.csv", csvOf(lines).replace("species", "SPECIES")) };
    const [panel, python, cli] = ["panel", "python", "cli"].map((name) => file(`${name}.shaplens`));
    await handlers["share/page"](
      { ...example, table, path: panel, inputs: [], format: "shaplens" },
      {},
    );
    const kept = await handlers["result/explain"]({ ...example, table }, {});
    await handlers["result/save"]({ kept, path: python, inputs: [] }, {});
    await runCli([
      "explain",
      ...[EXAMPLE_MODEL, EXAMPLE_TABLE],
      "--background",
      table.path,
      "-o",
      cli,
    ]);
    for (const path of [panel, python, cli]) {
      const { saved, snapshot } = await loadSaved(path);
      expect(snapshot.explained?.rows).toHaveLength(342);
      expect(snapshot.heading.warnings[0]).toMatch(/^shouting\.csv: /);
      expect(JSON.stringify([saved.names, snapshot.heading])).not.toMatch(/[/]/);
    }
  });
});

describe("a saved explanation", () => {
  const text = fs.readFileSync(FIXTURE, "utf8");
  const changed = (change: object) => JSON.stringify({ ...JSON.parse(text), ...change });

  test.for([
    ["importance", "ranking"],
    ["interactions", "terms"],
  ] as const)("comes from %s too, and makes a report", async ([verb, part]) => {
    const path = file(`${verb}.shaplens`);
    await runCli([verb, EXAMPLE_MODEL, EXAMPLE_TABLE, "--rows", "0:40", "-o", path]);
    expect((await loadSaved(path)).snapshot[part]?.sample).toMatchObject({ count: 40, of: 40 });
    expect((await runCli(["report", path])).stdout).toContain("40 chosen rows of 342");
  });

  test("cannot be changed by the report's options", async () => {
    const { status, stderr } = await runCli(["report", FIXTURE, "--rows", "0:3"]);
    expect([status, stderr]).toEqual([2, expect.stringContaining("--rows cannot change")]);
  });

  test("of the first format opens whole, as does a notebook's output", async () => {
    const { saved, snapshot } = await loadSaved(FIXTURE);
    const { explained, terms } = snapshot as Required<Snapshot>;
    const { arrays } = await handlers.explain(
      { ...example, options: { rows: [...explained.rows] } },
      {},
    );
    expect(explained.arrays.values).toEqual(arrays.values.map(Math.fround));
    expect([saved.focus?.row, terms.order]).toEqual([12, 2]);
    const output = await loadSaved("test/fixtures/stored/snapshot-1.json");
    expect(output.snapshot.explained?.rows).toHaveLength(30);
  });

  test("survives a Windows editor", async () => {
    const bytes = Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
    expect((await readSaved(bytes, "a.shaplens")).saved).toEqual(JSON.parse(text));
  });

  test.for([
    ["", /is empty/],
    [fs.readFileSync(EXAMPLE_MODEL, "utf8"), /is not a saved explanation/],
    ["null", /is not a saved explanation/],
    ['{"format":"shaplens/1"}', /holds a result as JSON/],
    ["version https://git-lfs.github.com/spec/v1", /git lfs pull/],
    [text.slice(0, 900), /damaged or incomplete/],
    [text.replace(/(?<="data": ".{700})./, (was) => (was === "A" ? "B" : "A")), /damaged/],
    [changed({ names: 3 }), /damaged/],
    [changed({ focus: { output: 4 } }), /damaged/],
    ['{"format":"shaplens-snapshot/2"}', /snapshot\/2.*Update ShapLens/],
  ] as const)("is refused with its cause (%#)", async ([content, cause]) => {
    await expect(readSaved(Buffer.from(content), "a.shaplens")).rejects.toThrow(cause);
  });

  test("is refused if its arrays do not fit its rows, or if it is too large to be one", async () => {
    const { snapshot } = await loadSaved(FIXTURE);
    const explained = { ...(snapshot.explained as Explained), rows: new Int32Array(7) };
    const short = JSON.stringify(savedOf({ ...snapshot, explained }, ["rows.csv"]));
    await expect(readSaved(Buffer.from(short), "a.shaplens")).rejects.toThrow(/damaged/);
    fs.truncateSync(file("huge.shaplens", ""), 2 ** 29);
    await expect(loadSaved(file("huge.shaplens"))).rejects.toThrow(/512 MiB.*at most 256/);
    await expect(loadSaved(file("absent.shaplens"))).rejects.toThrow(/does not exist/);
  });
});
