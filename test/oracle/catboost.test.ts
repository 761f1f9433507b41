// Models trained by CatBoost must give CatBoost's own answers, from either container.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { formatInput } from "../../extension/engine/format.js";
import {
  explain,
  importance,
  inspect,
  interactions,
  loadModel,
  loadTable,
  type ReadOptions,
  tableFromColumns,
} from "../../extension/engine/index.js";
import { hashLabel } from "../../extension/engine/models/catboost/city-hash.js";
import { looksLikeModel } from "../../extension/engine/models/load.js";
import { decodeBody, encodeBody } from "../../extension/engine/protocol/body.js";
import type { Overview } from "../../extension/engine/views/data.js";
import { heatmaps } from "../../extension/engine/views/heatmap.js";
import { overview } from "../../extension/engine/views/overview.js";
import { subject } from "../../extension/engine/views/subject.js";
import { waterfalls } from "../../extension/engine/views/waterfall.js";
import { caseNames, compareWithLibrary, relativeError } from "../support/library-case.js";
import { expectRefusal } from "../support/model-files.js";
import { runPython } from "../support/python.js";
import { scratchTables } from "../support/table-files.js";

const scratch = mkdtempSync(join(tmpdir(), "shaplens-catboost-"));
afterAll(() => rmSync(scratch, { recursive: true }));
await runPython("test/oracle/libraries/train_catboost.py", scratch);

const cases = join(scratch, "cases");
const special = (...path: string[]) => join(scratch, "special", ...path);
const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));
const fromCase = (name: string, file = "model.cbm") => loadModel(join(cases, name, file));
const writeTable = scratchTables();
const CONTAINERS = ["model.cbm", "model.json"];

function expectClose(ours: unknown[], theirs: unknown[]): void {
  const [a, b] = [ours, theirs].map((nested) => nested.flat(3) as number[]);
  expect(relativeError(a, b)).toBeLessThan(1e-9);
}

describe.each([
  ["CatBoost", cases],
  ["older releases", "test/fixtures/catboost"],
])("%s", (_, folder) => {
  test.for(caseNames(folder))("%s", async (name, { annotate }) => {
    const errors = Object.entries(await compareWithLibrary(join(folder, name)));
    await annotate(errors.map(([what, error]) => `${what} ${error.toExponential(1)}`).join(", "));
  });
});

test("the cases hold every kind of CTR and of combination that CPUs train", () => {
  const names = caseNames(cases).filter((name) => /^(ctr|combinations|defaults)/.test(name));
  const kinds = names.flatMap((name) =>
    readJson(join(cases, name, "model.json")).features_info.ctrs.flatMap(
      (ctr: { ctr_type: string; elements: { combination_element: string }[] }) =>
        ctr.elements.slice(1).map((one) => `${ctr.ctr_type} ${one.combination_element}`),
    ),
  );
  for (const type of ["Borders", "Buckets", "BinarizedTargetMeanValue", "Counter"]) {
    for (const element of ["cat_feature_value", "float_feature", "cat_feature_exact_value"]) {
      expect(kinds).toContain(`${type} ${element}`);
    }
  }
});

test("labels of every length and alphabet have CatBoost's hashes", () => {
  const listed: { hash: number; value: string }[] = readJson(special("hashes.json")).features_info
    .cat_features_hash;
  expect(listed.length).toBeGreaterThan(260);
  expect(listed.map(({ value }) => hashLabel(value))).toEqual(listed.map(({ hash }) => hash));
});

describe.each(CONTAINERS)("what %s says of itself", (file) => {
  const quantiles = ["quantile 0.2", "quantile 0.5", "quantile 0.9"];
  test.each([
    ["Huber", ["prediction"], "target units", "target units"],
    ["MultiRMSE", ["target 0", "target 1"], "target units", "target units"],
    ["MultiQuantile", quantiles, "target units", "target units"],
    [
      "RMSEWithUncertainty",
      ["mean", "spread"],
      "target units, log standard deviation",
      "mean, variance",
    ],
    ["Poisson", ["prediction"], "log expected count", "expected count"],
    ["Cox", ["prediction"], "log hazard ratio", "log hazard ratio"],
    ["Logloss", ["class stays"], "log-odds", "probability"],
    ["CrossEntropy", ["class 1"], "log-odds", "probability"],
    ["MultiClass", ["class high", "class low", "class mid"], "logit", "probability"],
    ["MultiClassOneVsAll", ["class 1", "class 3", "class 5"], "log-odds", "probability"],
    ["MultiLogloss", ["target 0", "target 1"], "log-odds", "probability"],
    ["YetiRank", ["score"], "ranking score", "ranking score"],
    ["custom", ["score"], "raw score", "raw score"],
    ["sum", ["prediction"], "target units", "target units"],
  ])("%s names its outputs and units", async (name, outputs, scale, predictionScale) => {
    expect(await fromCase(name, file)).toMatchObject({ outputs, scale, predictionScale });
  });

  test("a class without rows has no output", async () => {
    const model = await loadModel(special("absent-class", file));
    expect(model.outputs).toEqual(["class z", "class y", "class x"]);
  });

  test("features, release and algorithm", async () => {
    expect(await looksLikeModel(join(cases, "defaults", file))).toBe(true);
    expect(await looksLikeModel(join(cases, "RMSE", file))).toBe(true);
    const summary = inspect(await fromCase("ignored", file));
    expect(summary).toMatchObject({ library: "CatBoost", objective: "RMSE", trees: 6 });
    expect(summary.version).toMatch(/^1\.\d+/);
    expect(summary.featureDetails[0]).toEqual({ name: "price", kind: "numeric", splits: 0 });
    expect(summary.featureDetails[1]).toMatchObject({ name: "town", hashed: true });
    expect(summary.featureDetails[1].splits).toBeGreaterThan(0);
    expect((await fromCase("nameless", file)).hasFeatureNames).toBe(false);
    expect((await fromCase("sum", file)).origin.algorithm).toMatch(/^sum of/);
    expect((await fromCase("no-weights", file)).lacks).toBe("covers");
  });

  test("only what changes the reading of a result is a warning", async () => {
    for (const name of caseNames(cases).filter((name) => /^[A-Z]/.test(name))) {
      expect((await fromCase(name, file)).warnings, name).toEqual([]);
    }
    expect((await fromCase("custom", file)).warnings.join()).toMatch(/custom loss.*raw scores/);
    expect((await fromCase("combinations", file)).warnings.join()).toMatch(/none to the tested/);
    const { warnings } = await loadModel(special("valued-empty-leaves", file));
    expect(warnings.join()).toMatch(/no training row reached them/);
  });

  test.each(["overfit", "overfit-continued", "stopped"])("the rounds of %s", async (name) => {
    const best: number = readJson(special("best.json"))[name];
    const expected = readJson(special(name, "expected.json"));
    const table = await loadTable(special(name, "rows.csv"));
    const load = (rounds: ReadOptions["rounds"]) => loadModel(special(name, file), { rounds });
    const all = await load(undefined);
    const stored = inspect(all).trees;
    expect(all.origin.rounds).toBeUndefined();
    expect(stored > best).toBe(name !== "stopped");
    expect(/Early stopping chose/.test(all.warnings.join())).toBe(stored > best);
    expect((await load(best)).origin.rounds).toEqual({ used: best, stored });
    for (const rounds of ["best", best] as const) {
      const result = await explain(await load(rounds), table);
      expectClose(result.margin, expected.margin);
      expectClose(
        result.values,
        expected.contributions.map(([phi]: number[][]) => phi.slice(0, -1)),
      );
    }
    await expectRefusal(() => load(stored + 1), "bad-option", `at most ${stored}`);
  });
});

describe("refusals", () => {
  test.each([
    ["text/model.cbm", /text features \("review"\)/],
    ["embedding/model.cbm", /embedding features \("vector"\)/],
    ["no-tables/model.cbm", /without its CTR tables/],
    ["two-tables.json", /kept one of several CTR tables.*model\.cbm/],
    ["all-tables.json", /kept one of several CTR tables/],
  ])("%s", (file, message) =>
    expectRefusal(() => loadModel(special(file)), "unsupported-model", message),
  );

  test("a sum's JSON that shows no loss of tables still warns of one", async () => {
    expect((await fromCase("sum", "model.json")).warnings.join()).toMatch(/JSON keeps one CTR/);
    expect((await fromCase("sum")).warnings.join()).not.toMatch(/JSON keeps one CTR/);
  });
});

describe("cells that CatBoost would not take as they are", () => {
  const margins: Record<string, Record<string, number>> = readJson(special("spellings.json"));
  async function explainCells(name: string, cells: string[]) {
    const lines = cells.map((cell, row) => `${row},${cell}\n`);
    const table = await loadTable(writeTable(`id,label\n${lines.join("")}`));
    return explain(await loadModel(special(name, "model.cbm")), table);
  }

  test.each<[string, string[], string[], RegExp | undefined]>([
    ["nan-counted", ["a", "nan"], ["a", "nan"], undefined],
    [
      "nan-counted",
      ["a", "", "NA"],
      ["a", "nan", "nan"],
      /missing cells are read as the label "nan"/,
    ],
    ["nan-one-hot", ["a", ""], ["a", "nan"], /missing cells are read as the label "nan"/],
    ["nan-one-hot", ["a", "NA"], ["a", "NA"], /"NA" are read as they are spelled.*"nan"/],
    ["nan-counted", ["a", "new", "new"], ["a", "new", "new"], /2 rows with a category.*"new"/],
    ["nan-counted", [" a ", "b"], ["a", "b"], /" a " as "a"/],
    ["empty-counted", ["", "None", "a"], ["", "None", "a"], undefined],
    ["two-counted", ["NA", "None"], ["NA", "None"], undefined],
    ["whole-counted", ["3", "7"], ["3", "7"], undefined],
    ["whole-counted", ["3.0", "007", "1.00"], ["3", "7", "1"], /as the model saw them spelled/],
    ["whole-one-hot", ["3.0", "7.0", "1.0"], ["3", "7", "1"], /"\d\.0" as "\d"/],
    ["whole-counted", ["3", ""], ["3", "new"], /shows no label that stood for them/],
    ["whole-one-hot", ["a", "b"], ["a", "b"], /tests for none of these labels/],
    ["decimal-counted", ["3", ""], ["3.0", "nan"], /"3" as "3\.0"/],
    ["truth-counted", ["True", "FALSE"], ["1", "0"], /as the model saw them spelled/],
    ["truth-one-hot", ["True", "False"], ["1", "0"], /as the model saw them spelled/],
    ["words-counted", ["true", "0"], ["True", "False"], /as the model saw them spelled/],
  ])("%s reads %j as %j", async (name, cells, labels, warning) => {
    const result = await explainCells(name, cells);
    expectClose(
      result.margin,
      labels.map((label) => margins[name][label]),
    );
    expect(result.warnings.join()).toMatch(warning ?? /^$/);
  });

  test("a missing cell that could be either of two labels is refused", () =>
    expectRefusal(
      () => explainCells("two-counted", ["a", ""]),
      "bad-value",
      /line 3, column "label".*"None", "NA"/,
    ));

  test("numbers and nulls in memory are read like cells", async () => {
    const model = await loadModel(special("decimal-counted", "model.cbm"));
    const { margin } = await explain(model, tableFromColumns({ label: [3, null] }));
    expectClose(margin, [margins["decimal-counted"]["3.0"], margins["decimal-counted"].nan]);
  });
});

describe("a model with combinations", async () => {
  const model = await loadModel(special("joint", "model.cbm"));
  const table = await loadTable(special("joint", "rows.csv"));
  const background = await loadTable(special("joint", "background.csv"));
  const reference = readJson(special("joint", "reference.json"));
  const values: number[][] = reference.values;
  const groups = { offer: ["price", "day"], place: ["town", "shelf"] };
  const meanSize = (list: number[]) => list.reduce((sum, x) => sum + Math.abs(x), 0) / list.length;
  const columns = [...model.features.keys()];
  const towns = readFileSync(special("joint", "rows.csv"), "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(",")[1]);

  test("CatBoost plays the documented game", () => expectClose(reference.enumerated, values));

  test.each([
    ["values", {}],
    ["withBackground", { background }],
    ["grouped", { groups }],
    ["groupedWithBackground", { groups, background }],
  ])("%s", async (name, options) => {
    const result = await explain(model, table, options);
    expectClose(result.values, reference[name]);
    expect(result.warnings.join()).toMatch(/combinations? of categorical features/);
  });

  test.each([
    ["pairs", {}],
    ["pairsWithBackground", { background }],
  ])("%s", async (name, options) => {
    const { terms } = await interactions(model, table, options);
    const found = new Map(terms.map((term) => [term.features.toSorted().join(), term.values]));
    const pairs: { players: string[]; values: number[] }[] = reference[name];
    const ours = pairs.map(
      ({ players, values }) => found.get(players.toSorted().join()) ?? values.map(() => 0),
    );
    expectClose(
      ours,
      pairs.map(({ values }) => values),
    );
    expect([...found.keys()].join()).toContain(" & ");
  });

  test("importance", async () => {
    const { byOutput } = await importance(model, table);
    expectClose(
      [...byOutput[0].values],
      columns.map((f) => meanSize(values.map((row) => row[f]))),
    );
  });

  test("the panel's subject counts unseen labels and names the convention", async () => {
    const { features, warnings, treeCount } = await subject(model, table, {});
    expect([features.length, treeCount]).toEqual([6, 16]);
    expect(warnings.join()).toMatch(/share equally.*"town": 1 row with a category.*"unheard of"/);
  });

  test("the panel's waterfall shows cells, not hashes", async () => {
    for (const row of [0, 1]) {
      const { contributions } = (await waterfalls(model, table, row, {})).byOutput[0];
      const byName = new Map(contributions.map((one) => [one.feature, one]));
      expectClose(
        model.features.map(({ name }) => byName.get(name)?.value),
        values[row],
      );
      expect(byName.get("town")?.input).toBe(towns[row]);
      expect(byName.get("shelf")?.input).toMatch(/^[012]$/);
    }
  });

  test("the panel's overview keeps its labels on the way through the protocol", async () => {
    const bytes = Buffer.concat(encodeBody(await overview(model, table, 100, {})));
    expect(bytes.length).toBeLessThan(20_000);
    const { swarms } = (decodeBody(bytes) as Overview).byOutput[0];
    const [town] = swarms.filter(({ feature }) => feature.name === "town");
    expect(Array.from(town.inputs, (code) => formatInput(town.feature, code))).toEqual(towns);
    expect(town.categories?.toSorted()).toEqual([...new Set(towns)].sort());
    expectClose(
      [...town.values],
      values.map((row) => row[1]),
    );
  });

  test("the panel's heatmap has CatBoost's interaction values", async () => {
    const { cells } = (await heatmaps(model, table, { rowLimit: 100, axes: [columns] }, {}))
      .byOutput[0];
    const halves: number[][][] = reference.halfPairs;
    // With combinations, CatBoost's own diagonal does not complete its rows to its values.
    const cellOf = (row: number, i: number, j: number) =>
      i === j
        ? columns.reduce((rest, k) => rest - (k === i ? 0 : halves[row][i][k]), values[row][i])
        : 2 * halves[row][i][j];
    const theirs = columns.map((i) =>
      columns.map((j) => meanSize(halves.map((_, row) => cellOf(row, i, j)))),
    );
    expectClose([...cells], theirs);
  });
});
