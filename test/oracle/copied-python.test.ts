// "Copy as Python": the code is run, and must arrive at the numbers that the panel shows.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { decodeBody } from "../../extension/engine/protocol/body.js";
import { createHandlers } from "../../extension/engine/protocol/handlers.js";
import type { Params } from "../../extension/engine/protocol/messages.js";
import type { Showing } from "../../extension/engine/protocol/panel.js";
import { valuesOf } from "../../extension/engine/questions/values.js";
import { cohortOf, OPEN_END } from "../../extension/engine/views/brush.js";
import type { Asked } from "../../extension/engine/views/data.js";
import { cardOf } from "../../extension/engine/writers/python/findings.js";
import { EXAMPLE_MODEL, EXAMPLE_TABLE } from "../support/cli.js";
import { runPython } from "../support/python.js";
import { createScratch, type Scratch } from "../support/workspace.js";
import { HOSTILE_NAMES } from "./sharing/names.js";

type Request = Params<"share/python">;
interface Case extends Partial<Showing> {
  /** Files, or else the kernel's variables. */
  of: [model: string, table: string];
  card?: Request["view"]["card"];
  layout?: { header?: boolean; sheet?: string; target?: string };
  rowLimit?: number;
}

const [markup, link, quotes, foreign] = HOSTILE_NAMES;
const game = "interventional";
const edit = (feature: number, text: string) => ({ feature, text });
const CASES: Record<string, Case> = {
  "hostile names, in every card": {
    of: ["hostile.json", "hostile.csv"],
    output: 2,
    feature: link,
    colour: foreign,
    term: [quotes, foreign],
    brush: {
      feature: foreign,
      labels: ['say "no"', "$5^^$6"],
      values: [-OPEN_END, 0.05],
      output: 1,
    },
  },
  "a sample, Banzhaf values, a background and edits": {
    of: ["hostile.json", "hostile.csv"],
    rules: { game, index: "banzhaf" },
    rowLimit: 70,
    output: 1,
    edits: [edit(2, "-1.5"), edit(3, "東京"), edit(0, "")],
    feature: foreign,
    brush: { feature: markup, inputs: [0, OPEN_END], missing: true },
  },
  "FSI of order 3": {
    of: ["graded.txt", "graded.csv"],
    rules: { index: "fsi" },
    order: 3,
    card: "terms",
  },
  "a pair from the heatmap, while the terms are of order 3": {
    of: ["graded.txt", "graded.csv"],
    order: 3,
    term: ["b", "a"],
    card: "term",
  },
  "whole numbers as categories, in a CSV with decimal commas": {
    of: ["graded.txt", "graded.csv"],
    rules: { game },
    edits: [edit(3, "20"), edit(4, "never seen")],
    card: "waterfall",
  },
  "a brush on such a category": {
    of: ["graded.txt", "graded.csv"],
    brush: { feature: "grade", labels: ["20"] },
    card: "importance",
  },
  "a rule of a category and of missing cells": {
    of: ["rules.json", "ruled.csv"],
    rules: { game },
    brush: {
      feature: "colour",
      rule: "(colour is not red, or is missing) and income is not missing",
    },
    term: ["age", "colour"],
  },
  "CatBoost's hashed labels": {
    of: ["graded.cbm", "graded.csv"],
    rules: { game },
    edits: [edit(3, "35"), edit(4, "never seen")],
    card: "waterfall",
  },
  "linear leaves": { of: ["leaves.txt", "graded.csv"], edits: [edit(0, "2")], card: "waterfall" },
  "a linear model's edits, on a sheet": {
    of: ["ridge.pkl", "book.xlsx"],
    layout: { sheet: "It's this" },
    edits: [edit(1, "3")],
    card: "waterfall",
  },
  "a forest that borrows its names": {
    of: ["forest.pkl", "book.xlsx"],
    layout: { sheet: "It's this", target: "y" },
    rules: { game },
    edits: [edit(1, "3")],
    term: ["a", "b"],
  },
  "a table without a header": {
    of: ["forest.pkl", "bare.csv"],
    layout: { header: false, target: "0" },
    rules: { game },
    edits: [edit(0, "0.5")],
    card: "waterfall",
  },
  "variables that have the names of the code's own": {
    of: ["terms", "rows"],
    rules: { game },
    edits: [edit(3, "35")],
  },
  "a pipeline whose steps the kernel ran": {
    of: ["piped", "numbers"],
    rules: { game },
    edits: [edit(4, "1")],
    card: "waterfall",
  },
};

const outcome = "body_mass_g";
const QUESTIONS: Asked[] = [
  { question: "spvim", outcome },
  { question: "ensemble" },
  { question: "loss", outcome, row: 17 },
  { question: "confirm", outcome, covariates: ["species"] },
];
const penguins = { model: { path: EXAMPLE_MODEL }, table: { path: EXAMPLE_TABLE } };
const refits = [{ path: EXAMPLE_MODEL }];

const handlers = createHandlers();
let scratch: Scratch;
let sent: Record<string, Pick<Request, "model" | "table">>;
/** [row][output][feature] */
let byXgboost: number[][][];
const scripts: Record<string, string> = {};
let ran: Record<string, Record<string, unknown>>;

function requestOf({
  of: [model, table],
  card,
  layout = {},
  rowLimit = 1000,
  ...rest
}: Case): Request {
  const { target, ...reading } = layout;
  const { folder } = scratch;
  const showing = { rules: {}, output: 0, row: 17, edits: [], order: 2, ...rest };
  const sources = sent[model]
    ? { ...sent[model], variables: { model, table } }
    : {
        model: { path: join(folder, model) },
        table: { path: join(folder, table), ...reading },
        folder,
      };
  return { ...sources, options: { target }, rowLimit, view: { what: "python", showing, card } };
}

beforeAll(async () => {
  scratch = await createScratch();
  const { folder } = scratch;
  byXgboost = JSON.parse(
    await runPython("test/oracle/sharing/write.py", folder, JSON.stringify(HOSTILE_NAMES)),
  );
  // As if colours had been missing in training, so that it takes new and empty ones.
  const stored = JSON.parse(await readFile("test/fixtures/stored/sirus-1.json", "utf8"));
  await writeFile(join(folder, "rules.json"), JSON.stringify({ ...stored, incomplete: [1, 2, 4] }));
  const lines = Array.from({ length: 60 }, (_, at) =>
    [
      20 + at,
      ["red", "blue", "green", "never seen", ""][at % 5],
      at % 4 ? at : "",
      1,
      "",
      0,
    ].join(),
  );
  await writeFile(
    join(folder, "ruled.csv"),
    ["age,colour,income,same,empty,idle", ...lines].join("\n"),
  );
  sent = decodeBody(await readFile(join(folder, "sent.bin"))) as typeof sent;
  for (const [name, given] of Object.entries(CASES)) {
    scripts[name] = await handlers["share/python"](requestOf(given), {});
  }
  for (const asked of QUESTIONS) {
    const card = cardOf(asked) as Case["card"];
    const request = requestOf({ of: ["", ""], card, asked: [asked] });
    scripts[asked.question] = await handlers["share/python"](
      { ...request, ...penguins, options: { refits } },
      {},
    );
  }
  await writeFile(join(folder, "scripts.json"), JSON.stringify(scripts));
  ran = JSON.parse(await runPython("test/oracle/sharing/run.py", folder));
});
afterAll(() => scratch?.remove());

const near = (values: Iterable<number>, digits = 9) =>
  [...values].map((one) => expect.closeTo(one, digits));

test.for(Object.keys(CASES))("%s", async (name) => {
  const found = ran[name];
  expect(found.error).toBeUndefined();
  expect(found.replaced).toEqual([]);
  expect(scripts[name]).not.toContain(scratch.folder);
  const { model, table, rowLimit, view, options } = requestOf(CASES[name]);
  const { rules, row, edits, output, order, brush, term } = view.showing;
  const about = { model, table, options: { ...options, ...rules } };
  const has = (card: string) => (view.card ?? card) === card;

  if (has("waterfall")) {
    const shown = await handlers["view/row"]({ ...about, row, edits }, {});
    expect(found.names).toEqual(shown.features.map(({ name }) => name));
    expect(found.why).toEqual(near(shown.features.map((_, at) => valuesOf(shown, at, output)[0])));
  }
  if (has("importance")) {
    const { ranking, explained } = await handlers["view/rows"]({ ...about, rowLimit, from: 0 }, {});
    const ranks = ranking.byOutput[output].toSorted((a, b) => a.feature - b.feature);
    expect(found.importance).toEqual(near(ranks.map(({ value }) => value)));
    const { ruleList } = await handlers.inspect({ model }, {});
    const cohort = brush && cohortOf(explained, brush, ["a", "b", "c"], ruleList);
    expect(Boolean(cohort)).toBe(Boolean(brush));
    if (cohort) {
      expect(cohort.count).toBeGreaterThan(5);
      expect(cohort.count).toBeLessThan(explained.rows.length - 5);
      const isSample = rowLimit < 300;
      const chosen = Array.from(cohort.chosen, (is, at) =>
        isSample ? is : cohort.chosen[explained.rows.indexOf(at)],
      );
      expect(found.chosen).toEqual(chosen);
    }
  }
  if (has("terms")) {
    const asked = { ...about, options: { ...about.options, order }, rowLimit };
    const { strongest, matrix } = (await handlers["view/terms"](asked, {})).byOutput[output];
    const descending = (values: unknown) =>
      (values as number[])
        .flat()
        .filter(Boolean)
        .sort((a, b) => b - a);
    expect(descending(found.strengths)).toEqual(near(strongest.map(({ value }) => value)));
    if (order === 2) {
      const cells = matrix?.cells.flatMap((line, at) => [
        ...line.slice(0, at),
        ...line.slice(0, at + 1),
      ]);
      expect(descending(found.matrix)).toEqual(near(descending(cells)));
    }
  }
  if (term && has("term")) {
    const asked = { ...about, options: { ...about.options, order: term.length }, rowLimit };
    const { rows, byOutput } = await handlers["view/terms"](asked, {});
    const shown = byOutput[output].plotted?.find(({ features }) =>
      term.every((one) => features.includes(one)),
    );
    expect(Array.from(rows ?? [], (at) => (found.term as number[])[at])).toEqual(
      near(shown?.values ?? [0], 6),
    );
  }
});

test.for(QUESTIONS)("the question $question", async (asked) => {
  const options = asked.question === "ensemble" ? { refits } : {};
  const { ranking, losses, confirmation } = await handlers["view/found"](
    { ...penguins, options, asked },
    {},
  );
  const shown =
    confirmation?.tests.flatMap(({ z }) => z ?? []) ??
    losses?.worst[0].contributions.map(({ value }) => -value) ??
    ranking.byOutput[0].map(({ value }) => value);
  expect(ran[asked.question].error).toBeUndefined();
  expect(ran[asked.question].finding).toEqual(near(shown.toSorted((a, b) => a - b)));
});

test("the numbers are XGBoost's own, and names stay on their lines", () => {
  const name = "hostile names, in every card";
  expect(ran[name].why).toEqual(near(byXgboost[17][2], 5));
  expect(scripts[name]).not.toMatch(/\u202e|^second line/m);
});

test("edits that Python cannot repeat are left out, and the code says so", async () => {
  const folder = "test/fixtures/onnx/onnxmltools-1.11.2-xgboost-counted";
  const request = requestOf({ of: ["", ""], edits: [edit(0, "1")], card: "waterfall" });
  const files = { model: { path: `${folder}/model.onnx` }, table: { path: `${folder}/rows.csv` } };
  const code = await handlers["share/python"]({ ...request, ...files }, {});
  expect(code).toMatch(/WITHOUT your edits.*rows=\[17\]/s);
});
