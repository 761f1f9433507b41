// A table that is read in batches gives, to the bit, what the whole table gives.
import { describe, expect, onTestFinished, test, vi } from "vitest";
import {
  type ExplainOptions,
  type Explanation,
  explain,
  explainBatches,
  type Feature,
  type InteractionsOptions,
  importance,
  importanceOfBatches,
  interactions,
  loadTable,
  type Model,
  openTable,
} from "../../extension/engine/index.js";
import {
  copyOf,
  rejectingMissing,
  withDerivedColumns,
} from "../../extension/engine/models/derived.js";
import { openPreview } from "../../extension/engine/questions/explain/preview.js";
import { InteractionsRun } from "../../extension/engine/questions/interactions/batches.js";
import { Spool } from "../../extension/engine/spool.js";
import { csvChunks } from "../../extension/engine/writers/csv.js";
import { jsonChunks } from "../../extension/engine/writers/json.js";
import { explanationJson, interactionsJson } from "../../extension/engine/writers/json-results.js";
import { explanationRecords, interactionRecords } from "../../extension/engine/writers/records.js";
import { csvLinesOf, inBatchesOf, textOf } from "../support/batches.js";
import { expectRefusal, lightgbmText, modelFrom, xgboostDocument } from "../support/model-files.js";
import { scratchTables } from "../support/table-files.js";
import { chainTree, randomForest, randomRows, seeded, toyModel } from "../support/toy-models.js";

const write = scratchTables();
const random = seeded(4);
const forest = toyModel(randomForest(random, { features: 6, outputs: 3, trees: 6, depth: 3 }));

function tableOf(model: Model, rowCount: number): string {
  const rows = randomRows(random, rowCount, model.features.length);
  return write([model.features.map(({ name }) => name), ...rows].join("\n"));
}
const path = tableOf(forest, 75);
const background = await loadTable(tableOf(forest, 11));

async function open(file: string, cells = 1) {
  const table = await openTable(file);
  onTestFinished(table.close);
  return inBatchesOf(cells, table);
}

const untimed = (json: string) => json.trimEnd().replace(/"seconds":[^,]+/, "");
const linesOf = (csv: string) => csv.trimEnd().split("\n").slice(1);

async function collect(batches: AsyncIterable<Explanation>): Promise<Explanation[]> {
  const all = [];
  for await (const batch of batches) all.push(batch);
  return all;
}

async function expectSameExplanation(model: Model, file: string, options: ExplainOptions = {}) {
  const whole = await explain(model, await loadTable(file), options);
  for (const [cells, batchRows] of [
    [1, 8],
    [40, 13],
    [1e6, 9],
    [100, undefined],
  ] as const) {
    const table = await open(file, cells);
    const batches = () => explainBatches(model, table, { ...options, batchRows });
    const { fields, close } = await explanationJson(batches());
    expect(untimed(await textOf(jsonChunks(fields())))).toBe(untimed(JSON.stringify(whole)));
    close();
    expect(linesOf(await textOf(csvChunks(explanationRecords(batches()))))).toEqual(
      csvLinesOf(whole),
    );
  }
  return whole;
}

async function expectSameRefusal(
  model: Model,
  file: string,
  cause: RegExp,
  options: ExplainOptions = {},
) {
  const whole = explain(model, await loadTable(file), options);
  await expect(whole).rejects.toThrow(cause);
  const { code, message } = await whole.catch((error) => error);
  const table = await open(file);
  await expectRefusal(
    () => collect(explainBatches(model, table, { ...options, batchRows: 8 })),
    code,
    message,
  );
}

describe("explain", () => {
  test.each<[string, ExplainOptions]>([
    ["by default", {}],
    [
      "with a background and groups",
      { background, groups: { pair: forest.features.slice(0, 2).map(({ name }) => name) } },
    ],
    ["in single precision", { precision: "single", index: "banzhaf" }],
    ["by tables", { method: "table" }],
    ["by Linear TreeSHAP", { method: "linear" }],
  ])("%s", (_, options) => expectSameExplanation(forest, path, options));

  test.each(["0:8", "0:9", "74", "3,70,1,2", "3,9,20:31,60:", "60:999,3,3,0:20,10:12", ":,:"])(
    "of the rows %s",
    (rows) => expectSameExplanation(forest, path, { rows }),
  );

  test("of a list of rows", () =>
    expectSameExplanation(forest, path, { rows: [9, 8, 7, 74, 0, 8] }));

  test.each(["75", "0:50,80:", "99,3"])("refuses the rows %s", (rows) =>
    expectSameRefusal(forest, path, /has 75 rows, so there is no row/, { rows }),
  );

  test("gives batches of the size asked for, in one pass, and reports its progress", async () => {
    const table = await open(path, 30);
    const shares: number[] = [];
    const options = { batchRows: 20, onProgress: (share: number) => shares.push(share) };
    const batches = await collect(explainBatches(forest, table, options));
    expect(batches.map(({ rows }) => rows.length)).toEqual([20, 20, 20, 15]);
    expect(table.passes).toBe(1);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares[0]).toBeLessThan(0.5);
    expect(shares.at(-1)).toBe(1);
  });

  test("stops with the signal's reason", async () => {
    const controller = new AbortController();
    const batches = explainBatches(forest, await open(path), {
      batchRows: 8,
      signal: controller.signal,
    });
    await batches.next();
    controller.abort(new Error("enough"));
    await expect(batches.next()).rejects.toThrow("enough");
  });
});

describe("what a model lacks comes from the whole table", () => {
  test("covers", async () => {
    const { method } = await expectSameExplanation({ ...forest, lacks: "covers" }, path, {
      rows: "5:30",
    });
    expect(method.countedRows).toBe(75);
  });

  test("means", async () => {
    const leaves = "1\nleaf_const=1 2 3\nnum_features=1 0 1\nleaf_features=0  1\nleaf_coeff=2  -8";
    const model: Model = { ...modelFrom(lightgbmText({ is_linear: leaves })), lacks: "means" };
    const rows = Array.from({ length: 40 }, () => `${random()},${7 * random()}`);
    const { method } = await expectSameExplanation(model, write(["a,b", ...rows].join("\n")));
    expect(method.backgroundRows).toBe(40);
  });
});

describe("cells are read as in the whole table", () => {
  const plain = modelFrom(xgboostDocument());
  const withB = (b: Partial<Feature>): Model => ({
    ...plain,
    unseenLabels: "missing",
    features: [plain.features[0], { name: "b", kind: "categorical", ...b }],
  });
  const column = (...cells: (string | string[])[]) =>
    write(
      `a,b\n${cells
        .flat()
        .map((cell) => `1,${cell}\n`)
        .join("")}`,
    );
  const times = (count: number, cell: string) => Array<string>(count).fill(cell);

  test("unseen categories are counted once, in the order of the rows asked for", async () => {
    const file = column([..."pqxxxxxxxxxrstuvxxxxxxxxp"]);
    const { warnings } = await expectSameExplanation(withB({ labels: ["x"] }), file, {
      rows: "12:,:",
    });
    expect(warnings).toEqual([
      expect.stringMatching(/13 rows .*"s", "t", "u", "v", "p" and 2 more/),
    ]);
  });

  test("negative codes are counted once, by the last batch alone", async () => {
    const file = column("-1", times(20, "2"), "-3", times(9, "0"));
    await expectSameExplanation(withB({}), file);
    const batches = await collect(explainBatches(withB({}), await open(file), { batchRows: 8 }));
    expect(batches.map(({ warnings }) => warnings)).toEqual([
      [],
      [],
      [],
      [expect.stringContaining("2 negative codes")],
    ]);
  });

  test("unknown numbers are labels where any row holds a label, and otherwise refused", async () => {
    const model = withB({ labels: ["x", "1"] });
    await expectSameExplanation(model, column(times(20, "7"), "x"));
    await expectSameExplanation(model, column(times(20, "7"), "1"));
    await expectSameRefusal(model, column(times(21, "7")), /line 2.*a number where a label/);
  });

  const digits = { labels: ["5", "6", "7", "x"], labelType: "text" as const };
  const doubtful = withB({ possibleLabels: [null, digits] });

  test("a late row settles whose labels a list holds", async () => {
    const { arrays } = await expectSameExplanation(doubtful, column(times(20, "5"), "x"));
    expect([...arrays.inputs.slice(21)]).toEqual([...Array(20).fill(0), 3]);
  });

  test("a late row that fits two readings is refused", () =>
    expectSameRefusal(doubtful, column(times(20, "1"), "5"), /more than one reading/));

  test("a preview shows such cells as the table spells them", async () => {
    const table = await open(column(times(20, "5"), "x"));
    const preview = await (await openPreview(doubtful, table, { rows: "20,:", batchRows: 8 }))({});
    expect(preview.rowCount).toBe(22);
    expect({ ...preview.labelled[1].labels }).toEqual({ 0: "5", 3: "x" });
  });

  test("a word among numbers is named by its line, chosen or not", () =>
    expectSameRefusal(plain, column(times(30, "1"), "deep", "2"), /line 32.*"deep"/, {
      rows: "0",
    }));

  test("derived columns follow their rows, and name the line that they reject", async () => {
    const model = withDerivedColumns(plain, [copyOf(1), rejectingMissing(copyOf(0), "It")]);
    const rows = Array.from({ length: 30 }, (_, row) => `${row % 4},${row % 3}`);
    const file = write(["a,b", ...rows, ",1"].join("\n"));
    await expectSameExplanation(model, file, { rows: "20:30,0:25" });
    await expectSameRefusal(model, file, /line 32.*takes no missing/);
  });
});

test.each([{}, { background, rows: "50:,:9" }, { rows: "3" }])("importance %#", async (options) => {
  const whole = await importance(forest, await loadTable(path), options);
  const batched = await importanceOfBatches(forest, await open(path), { ...options, batchRows: 8 });
  expect({ ...batched, seconds: 0 }).toEqual({ ...whole, seconds: 0 });
});

test.each<InteractionsOptions>([
  {},
  { top: 2, rows: "70:,:30" },
  { index: "k-sii", order: 3, background },
  { index: "fsi", rows: "4" },
  { order: 6 },
])("interactions %#", async (options) => {
  const whole = await interactions(forest, await loadTable(path), options);
  const run = await InteractionsRun.open(forest, await open(path), { ...options, batchRows: 8 });
  const spooled = await run.spool({});
  onTestFinished(spooled.close);
  expect(untimed(await textOf(jsonChunks(interactionsJson(spooled))))).toBe(
    untimed(JSON.stringify(whole)),
  );
  expect(linesOf(await textOf(csvChunks(interactionRecords(spooled))))).toEqual(csvLinesOf(whole));
});

test("the strongest terms take a second pass where all would take too much room", async () => {
  const options = { top: 2, index: "k-sii", background } as const;
  const whole = await interactions(forest, await loadTable(path), options);
  const table = await open(path);
  const run = await InteractionsRun.open(forest, table, { ...options, batchRows: 8 });
  const spooled = await run.spool({}, 1000);
  onTestFinished(spooled.close);
  expect(table.passes).toBe(2);
  expect(untimed(await textOf(jsonChunks(interactionsJson(spooled))))).toBe(
    untimed(JSON.stringify(whole)),
  );
});

test("terms that cannot fit in the temporary folder are refused before they are computed", async () => {
  const room = vi.spyOn(Spool, "room").mockReturnValue(1e6);
  onTestFinished(() => room.mockRestore());
  const wide = toyModel(chainTree(40));
  const run = await InteractionsRun.open(wide, await open(tableOf(wide, 400), 1e6), { order: 4 });
  await expectRefusal(() => run.spool({}), "too-large", /at least 0.3 GB.*"top"/);
});

test("a spool gives back what outgrew its memory", () => {
  const spool = new Spool();
  onTestFinished(() => spool.close());
  const count = 400_000;
  const block = (first: number) => new Float64Array(2 * count).map((_, at) => first + at);
  const parts = [0, 1, 2, 3].map((part) => spool.add(count, { values: block(part * 1e6) }));
  expect(
    parts.map(({ read }) => [read("values").length, read("values")[5], read("values", 1).at(-1)]),
  ).toEqual([0, 1e6, 2e6, 3e6].map((first) => [2 * count, first + 5, first + 2 * count - 1]));
});
