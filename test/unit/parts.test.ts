// A table whose parts go to different engines gives what the whole table gives, wherever it is cut.
import { readFileSync } from "node:fs";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import {
  type ExplainOptions,
  explain,
  type Feature,
  importance,
  loadModel,
  loadTable,
  type Model,
} from "../../extension/engine/index.js";
import { TreeKernels } from "../../extension/engine/kernels/trees.js";
import { summary } from "../../extension/engine/protocol/parts.js";
import {
  explainPart,
  GATHERERS,
  importanceOfParts,
  planParts,
} from "../../extension/engine/questions/parts/parts.js";
import { mergeSummaries, type Summary } from "../../extension/engine/questions/parts/summary.js";
import type { Table } from "../../extension/engine/tables/table.js";
import { expectRefusal, modelFrom, xgboostDocument } from "../support/model-files.js";
import { scratchTables } from "../support/table-files.js";
import { randomForest, randomRows, seeded, toyModel } from "../support/toy-models.js";

type Options = Omit<ExplainOptions, "method">;

const write = scratchTables();
const random = seeded(5);
const forest = toyModel(randomForest(random, { features: 6, outputs: 3, trees: 6, depth: 3 }));
const randomLines = (count: number) => [
  forest.features.map(({ name }) => name).join(),
  ...randomRows(random, count, 6).map((row) => row.join()),
];
const forestLines = randomLines(45);
const background = await loadTable(write(randomLines(11).join("\n")));

/** Each part is read alone, so the same column may be numbers in one and text in another. */
async function cut([header, ...rows]: string[], size: number): Promise<Table[]> {
  const tables = [];
  for (let firstRow = 0; firstRow < rows.length; firstRow += size) {
    const table = await loadTable(
      write([header, ...rows.slice(firstRow, firstRow + size)].join("\n")),
    );
    tables.push({ ...table, file: "rows", lineOf: undefined, firstRow });
  }
  return tables;
}

/** A client's passes, with every summary sent through the protocol's check. */
async function gatherAll(model: Model, tables: Table[], options: Options) {
  let whole: Summary | undefined;
  for (const what of ["labels", "cells", "importance"] as const) {
    const found = [];
    for (const table of tables) {
      found.push(v.parse(summary, await GATHERERS[what]({ model, table, whole }, options)));
    }
    const merged = found.reduce<Summary>(
      (sum, more) => mergeSummaries(model, [sum, more]),
      found.shift() as Summary,
    );
    whole = {
      ...merged,
      findings: merged.findings ?? whole?.findings,
      sums: merged.sums ?? whole?.sums,
    };
  }
  return whole as Summary;
}

const near = (numbers: Iterable<number> = []) => Array.from(numbers, (x) => expect.closeTo(x, 11));

async function expectSame(model: Model, lines: string[], options: Options = {}) {
  const [all] = await cut(lines, lines.length);
  const explained = await explain(model, all, options);
  const ranked = await importance(model, all, options);
  // Means are sums, whose last digit depends on the order.
  const same = model.lacks === "means" ? near : (numbers: Iterable<number>) => [...numbers];
  for (const size of [1, 7, 20]) {
    const tables = await cut(lines, size);
    const whole = await gatherAll(model, tables, options);
    for (const table of tables) {
      const part = await explainPart({ model, table, whole }, options);
      const { firstRow = 0, rowCount } = table;
      for (const name of ["values", "halfWidth", "margin", "prediction"] as const) {
        const expected = explained.arrays[name]?.filter((_, at) => {
          const row = (at % all.rowCount) - firstRow;
          return row >= 0 && row < rowCount;
        });
        expect([...(part.arrays[name] ?? [])]).toEqual(same(expected ?? []));
      }
      expect(part.base).toEqual(same(explained.base));
      expect([part.method, part.warnings]).toEqual([explained.method, explained.warnings]);
    }
    const merged = await importanceOfParts({ model, table: tables[0], whole }, options);
    const loosely = ({ values, band, ranking }: (typeof ranked.byOutput)[number]) => ({
      values: near(values),
      ranking,
      band: { ...band, low: near(band?.low), high: near(band?.high) },
    });
    const byOutput = ranked.byOutput.map(loosely);
    expect(merged).toEqual({ ...ranked, ...loosely(ranked), byOutput, seconds: merged.seconds });
  }
  return explained;
}

test.each<[string, Options]>([
  ["by default", {}],
  ["with a background", { background, level: 0.8 }],
  ["in groups", { groups: { pair: forest.features.slice(0, 2).map(({ name }) => name) } }],
  ["in single precision", { precision: "single", index: "banzhaf" }],
])("%s", (_, options) => expectSame(forest, forestLines, options));

test.each([
  ["onnx/skl2onnx-1.15.0-boosting-counted", "model.onnx", "covers"],
  ["onnx/skl2onnx-1.15.0-logistic-background", "model.onnx", "means"],
  ["catboost/catboost-1.0.6-classes", "model.cbm", undefined],
])("the model of %s", async (folder, file, lacks) => {
  const model = await loadModel(`test/fixtures/${folder}/${file}`);
  expect(model.lacks).toBe(lacks);
  const lines = readFileSync(`test/fixtures/${folder}/rows.csv`, "utf8").trimEnd().split("\n");
  await expectSame(model, lines.slice(0, 31));
});

test("a model that takes its covers from the table is prepared once for all parts", async () => {
  const model: Model = { ...forest, lacks: "covers" };
  const tables = await cut(forestLines, 7);
  const whole = await gatherAll(model, tables, {});
  const opened = vi.spyOn(TreeKernels, "of");
  for (const table of tables)
    await explainPart({ model, table, whole: structuredClone(whole) }, {});
  const prepared = opened.mock.settledResults.map(({ value }) => value.prepared);
  opened.mockRestore();
  expect([prepared.length, new Set(prepared).size]).toEqual([7, 1]);
});

describe("cells are read as in the whole table", () => {
  const plain = modelFrom(xgboostDocument());
  const withB = (b: Partial<Feature>): Model => ({
    ...plain,
    unseenLabels: "missing",
    features: [plain.features[0], { name: "b", kind: "categorical", ...b }],
  });
  const column = (cells: Iterable<string>) => ["a,b", ...Array.from(cells, (cell) => `1,${cell}`)];
  const doubtful = withB({ possibleLabels: [null, { labels: [..."567x"], labelType: "text" }] });

  test("unseen categories are counted once", async () => {
    const lines = column("pqxxxxxxxxxrstuvxxxxxxxxp");
    const { warnings } = await expectSame(withB({ labels: ["x"] }), lines);
    expect(warnings).toEqual([
      expect.stringMatching(/8 rows .*"p", "q", "r", "s", "t" and 2 more/),
    ]);
  });

  test("negative codes are counted once", async () => {
    const { warnings } = await expectSame(withB({}), column(["-1", ..."2".repeat(20), "-3"]));
    expect(warnings).toEqual([expect.stringContaining("2 negative codes")]);
  });

  test("unknown numbers are labels where any part holds a label", () =>
    expectSame(withB({ labels: ["x", "1"] }), column(`${"7".repeat(20)}1`)));

  test("another part settles whose labels a list holds", async () => {
    const { arrays } = await expectSame(doubtful, column(`${"5".repeat(20)}x`));
    expect([...arrays.inputs.slice(21)]).toEqual([...Array(20).fill(0), 3]);
  });

  test("parts that fit two readings between them are refused", async () => {
    const tables = await cut(column("11115"), 4);
    await expectRefusal(
      () => gatherAll(doubtful, tables, {}),
      "unsupported-model",
      /more than one/,
    );
  });

  test("the plan asks for the passes without which a part is refused", async () => {
    const [table] = await cut(column("55"), 2);
    const passes = async (model: Model) => {
      const { needsLabels, needsSums, mayWarn } = await planParts({ model, table }, "explain", {});
      return [needsLabels, needsSums, mayWarn];
    };
    const uncounted: Model = { ...plain, lacks: "covers" };
    expect(await passes(plain)).toEqual([false, false, false]);
    expect(await passes(doubtful)).toEqual([true, false, true]);
    expect(await passes(uncounted)).toEqual([false, true, false]);
    await expectRefusal(
      () => explainPart({ model: doubtful, table }, {}),
      "bad-option",
      /"labels"/,
    );
    await expectRefusal(
      () => explainPart({ model: uncounted, table }, {}),
      "bad-option",
      /"cells"/,
    );
  });
});
