// Drives each of the panel's views, and holds what the others then show against XGBoost's numbers.
import { join } from "node:path";
import type { Locator } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { LOSS_QUESTION } from "../../../extension/engine/charts/figures/loss.js";
import {
  confirm,
  type Importance,
  importance,
  loadModel,
  loadTable,
  type Model,
  type Table,
} from "../../../extension/engine/index.js";
import type { ImportanceMethod } from "../../../extension/engine/questions/options.js";
import {
  CONFIRM_QUESTION,
  describeVerdict,
} from "../../../extension/engine/views/confirm-words.js";
import { MEASURED } from "../../../extension/engine/views/importance-words.js";
import {
  accessibilityFaults,
  COLOUR_RULES,
  PATIENCE_MS,
  screenshot,
} from "../../support/browser.js";
import { EXAMPLE_TABLE } from "../../support/cli.js";
import { runPython } from "../../support/python.js";
import { type Answers, createScratch, type Scratch } from "../../support/workspace.js";
import { type CodeServer, startCodeServer } from "./code-server.js";
import { expectFigure, layoutFaults, readLanes } from "./figures.js";
import { Workbench } from "./workbench.js";

vi.setConfig({ testTimeout: 4 * PATIENCE_MS });
const eventually = <Value>(read: () => Promise<Value>) =>
  expect.poll(read, { timeout: PATIENCE_MS });

const TITLES = {
  waterfall: "Why this prediction?",
  importance: "What matters overall?",
  beeswarm: "Which way do features push?",
  dependence: "How does a feature act?",
  heatmap: "What works together?",
  terms: "Which terms are strongest?",
  term: "How does a term act?",
  compare: "Why do they differ?",
  rows: "Which rows stand out?",
};
const THEMES = ["high-contrast", "high-contrast-light", "dark", "light"] as const;
/** Tall enough for every card. */
const WIDE = { width: 1300, height: 2900 };

let scratch: Scratch;
let server: CodeServer;
let editor: Workbench;
let oracle: Record<"mass" | "early" | "edited", Answers> & {
  cells: Record<string, number | string | null>[];
  names: string[];
};

const card = (id: keyof typeof TITLES) => editor.card(TITLES[id]);
const page = () => editor.panel.locator(".shaplens");
const pick = (within: Locator, name: string, label: string) =>
  within.getByRole("combobox", { name, exact: true }).selectOption({ label });
const picked = (within: Locator, name: string) =>
  within.getByRole("combobox", { name, exact: true }).locator("option:checked").textContent();
const press = (within: Locator, name: string) =>
  within.getByRole("button", { name, exact: true }).press("Enter");
const mean = (numbers: number[]) => numbers.reduce((sum, one) => sum + one) / numbers.length;
const shapley = (row: number, feature: string, { values, features } = oracle.mass) =>
  values[row][0][features.indexOf(feature)];
const rowsWhere = (holds: (cells: (typeof oracle.cells)[0], row: number) => boolean) =>
  [...oracle.cells.keys()].filter((row) => holds(oracle.cells[row], row));
const settled = () =>
  editor.panel.locator('[aria-busy="true"], .filling').first().waitFor({ state: "detached" });

async function expectSteps(within: Locator, expected: (feature: string) => number): Promise<void> {
  const steps = (await readLanes(within)).slice(1, -1);
  expect(steps).toHaveLength(oracle.mass.features.length);
  for (const [label, figure] of steps) expectFigure(figure, expected(label.split(" = ")[0]));
}

async function expectSelected(rows: number[]): Promise<void> {
  await editor.panel.locator(".chip").getByText(`${rows.length} of 342 rows`).waitFor();
  await card("importance").getByText(`the ${rows.length} selected rows`).waitFor();
  for (const [name, figure] of await readLanes(card("importance"))) {
    expectFigure(figure, mean(rows.map((row) => Math.abs(shapley(row, name)))));
  }
  expect(await card("rows").getByRole("grid").getAttribute("aria-rowcount")).toBe(
    `${rows.length + 1}`,
  );
}

/** The ends are shares of the field's width and height. */
async function drag(within: Locator, ...ends: [x: number, y: number][]): Promise<string> {
  const {
    x = 0,
    y = 0,
    width = 0,
    height = 0,
  } = (await within.locator(".pointer-field").boundingBox()) ?? {};
  const { mouse } = editor.page;
  await mouse.move(x + ends[0][0] * width, y + ends[0][1] * height);
  await mouse.down();
  await mouse.move(x + ends[1][0] * width, y + ends[1][1] * height, { steps: 3 });
  await mouse.up();
  return (await editor.panel.locator(".chip").getAttribute("title")) ?? "";
}

async function open(model: string, table: string): Promise<void> {
  await editor.runCommand("View: Show Explorer");
  await editor.explainFromExplorer(model);
  await editor.choose(table);
  await editor.waitForCharts();
  await editor.runCommand("View: Toggle Primary Side Bar Visibility");
}

beforeAll(async () => {
  scratch = await createScratch();
  [oracle, server] = await Promise.all([
    runPython("test/e2e/editor/views.py", scratch.folder).then(JSON.parse),
    startCodeServer(scratch.scratch, scratch.folder),
  ]);
  editor = new Workbench(server.page);
  await server.open();
  await server.page.setViewportSize(WIDE);
});

afterEach(async ({ task }) => {
  if (task.result?.state === "fail") await editor.screenshot(`failed-${task.id}`);
});

afterAll(async () => {
  await server?.stop();
  await scratch?.remove();
});

describe("on the penguins, each test going on from the last", () => {
  beforeAll(() => open("model.json", "penguins.csv"));

  test("a click on a feature plots it, coloured by its strongest partner", async () => {
    await editor.screenshot("views");
    const { features, pairs } = oracle.mass;
    const at = features.indexOf("flipper_length_mm");
    const partner = pairs[0][at].indexOf(Math.max(...pairs[0][at].with(at, 0)));
    await card("importance").locator(".lane", { hasText: "flipper_length_mm" }).click();
    await card("dependence")
      .getByRole("img", { name: /^Dependence on flipper/ })
      .waitFor();
    expect(await card("dependence").locator("svg text").first().textContent()).toBe(
      features[partner],
    );

    await press(card("dependence"), "Show as table");
    const bins = await card("dependence").locator("tbody tr").allInnerTexts();
    expect(bins.length).toBeGreaterThan(8);
    for (const [range, count, figure] of bins.map((bin) => bin.split("\t"))) {
      const [low, high = low] = range.split(" to ").map(Number);
      const rows = rowsWhere(
        ({ flipper_length_mm: mm }) => Number(mm) >= low && Number(mm) <= high,
      );
      expect(rows).toHaveLength(Number(count));
      expectFigure(figure, mean(rows.map((row) => shapley(row, "flipper_length_mm"))));
    }
    await press(card("dependence"), "Show as chart");
  });

  test("a brush over cells selects exactly the rows that it names, in every view", async () => {
    const words = await drag(card("dependence"), [0.3, 0.5], [0.7, 0.5]);
    const [low, high] = words.replace("flipper_length_mm is ", "").split(" to ").map(Number);
    await expectSelected(
      rowsWhere(({ flipper_length_mm: mm }) => Number(mm) >= low && Number(mm) <= high),
    );
    await pick(card("compare"), "Compare", "Cohorts");
    await editor.screenshot("views-brushed");
  });

  test("so does a brush over attributions", async () => {
    const words = await drag(card("beeswarm"), [0.6, 0.1], [1.1, 0.1]);
    const [, feature, low] = /^(\w+)\u2019s attribution \u2265 ([\d.]+)$/.exec(words) ?? [];
    await expectSelected(rowsWhere((_, row) => shapley(row, feature) >= Number(low)));
  });

  test("cohorts are selected and compared by keyboard", async () => {
    await pick(card("rows"), "Filter", "species");
    await pick(card("rows"), "Cell", "Gentoo");
    const gentoos = rowsWhere(({ species }) => species === "Gentoo");
    const gap = (one: number[], other: number[]) => (feature: string) =>
      mean(one.map((row) => shapley(row, feature))) -
      mean(other.map((row) => shapley(row, feature)));
    await expectSelected(gentoos);
    await expectSteps(
      card("compare"),
      gap(
        gentoos,
        rowsWhere(({ species }) => species !== "Gentoo"),
      ),
    );

    await press(card("compare"), "Pin as B");
    await pick(card("rows"), "Filter", "bill_depth_mm");
    await card("rows").getByRole("textbox", { name: "Cell from" }).pressSequentially("18.5");
    const deep = rowsWhere(({ bill_depth_mm: mm }) => Number(mm) >= 18.5);
    await expectSelected(deep);
    await expectSteps(card("compare"), gap(deep, gentoos));
    expect(await card("compare").locator(".whisker").count()).toBeGreaterThan(4);
    await press(page(), "Clear the selection");
  });

  test("the table sorts every row, holds only those in sight, and chooses one", async () => {
    const grid = card("rows").getByRole("grid");
    const { prediction } = oracle.mass;
    await press(grid, "Prediction");
    await grid.press("End");
    const lowest = Math.min(...prediction.flat());
    const last = grid.getByRole("row", { selected: true });
    await eventually(() => last.getAttribute("aria-rowindex")).toBe("343");
    const row = Number(await last.getByRole("rowheader").innerText());
    expect(prediction[row][0]).toBe(lowest);
    await editor.waitForRow(row);
    expect(await grid.getByRole("row").count()).toBe(15);

    await press(grid, "sex");
    await grid.getByRole("row").nth(1).click();
    const first = Number(await grid.getByRole("rowheader").first().innerText());
    expect(shapley(first, "sex")).toBe(
      Math.max(...oracle.cells.map((_, at) => shapley(at, "sex"))),
    );
    await editor.waitForRow(first);
    await expectSteps(card("waterfall"), (feature) => shapley(first, feature));
  });

  test("two rows are compared", async () => {
    await editor.showRow(3);
    await pick(card("compare"), "Compare", "Rows");
    await card("compare").getByRole("spinbutton").fill("250");
    await card("compare")
      .getByText(/for row 3 and .* for row 250/)
      .waitFor();
    await expectSteps(card("compare"), (feature) => shapley(3, feature) - shapley(250, feature));
  });

  test("typed cells are explained as XGBoost explains that row", async () => {
    const fields = card("waterfall");
    await press(fields, "What If");
    const flipper = fields.getByRole("textbox", { name: "flipper_length_mm" });
    await flipper.fill("long");
    await fields.getByRole("alert").getByText('"long" is not a number').waitFor();
    await flipper.fill("215");
    await fields.getByRole("textbox", { name: "bill_depth_mm" }).fill("");
    await pick(fields, "sex", "male");
    await fields.getByRole("img", { name: /sex = male/ }).waitFor();
    await fields.getByText("for row 3 with 3 edits").waitFor();
    await expectSteps(fields, (feature) => shapley(3, feature, oracle.edited));
    expectFigure(
      await fields.locator(".verdict > strong").innerText(),
      oracle.edited.prediction[3][0],
    );
    await press(fields, "Reset");
    await editor.waitForRow(3);
    await flipper.fill("215");
  });

  test("a cell of the heatmap plots its pair, and terms can be of a higher order", async () => {
    const { features, pairs } = oracle.mass;
    await card("heatmap").locator(".cell", { hasText: "\u00d7" }).nth(2).click();
    const term =
      (await card("heatmap")
        .locator(".cell > title", { hasText: "\u00d7" })
        .nth(2)
        .textContent()) ?? "";
    const names = term.split(": ")[0].split(" \u00d7 ");
    await card("term")
      .getByRole("img", { name: `Interaction of ${names.join(" \u00d7 ")}` })
      .waitFor();
    for (const [label, figure] of await readLanes(card("terms"))) {
      const [one, other] = label.split(" \u00d7 ").map((name) => features.indexOf(name));
      expectFigure(figure, pairs[0][one][other]);
    }
    await pick(card("terms"), "Order", "3 features");
    await card("terms").getByText("interactions of order 3").waitFor();
    expect((await picked(card("term"), "Term"))?.split(" \u00d7 ")).toHaveLength(3);
    await pick(card("terms"), "Order", "2 features");
  });

  test("another model is compared on the same rows", async () => {
    await pick(card("compare"), "Compare", "Models");
    await press(card("compare"), "Choose a Model\u2026");
    await editor.choose("early.json");
    await card("compare")
      .getByRole("img", { name: /^Importance to model.json and to early.json/ })
      .waitFor();
    const figures = await card("compare").locator(".figure").allTextContents();
    for (const [lane, name] of (
      await card("compare").locator(".lane > title").allTextContents()
    ).entries()) {
      for (const [side, { importance, features }] of [oracle.mass, oracle.early].entries()) {
        expectFigure(figures[2 * lane + side], importance[0][features.indexOf(name)]);
      }
    }
  });

  test("the game and the index hold for every view", async () => {
    await pick(page(), "Game", "Interventional");
    await pick(page(), "Index", "Banzhaf");
    for (const id of Object.keys(TITLES) as (keyof typeof TITLES)[]) {
      await card(id)
        .getByText(/interventional Banzhaf/)
        .waitFor();
    }
    await settled();
    expect(await card("waterfall").locator(".whisker").count()).toBeGreaterThan(2);
    await editor.screenshot("views-interventional");
    expect(await layoutFaults(page())).toEqual([]);
    expect(await server.readLog()).not.toContain("[error]");
  });
});

describe("asked how sure it is", () => {
  const [loss, tests] = [LOSS_QUESTION, CONFIRM_QUESTION].map((title) => () => editor.card(title));
  const target = "body_mass_g";
  const load = (name: string) => loadModel(join(scratch.folder, name));
  let model: Model;
  let table: Table;
  let question = TITLES.importance;

  async function ask(method: ImportanceMethod): Promise<Locator> {
    await pick(editor.card(question), "Question", MEASURED[method].question);
    question = MEASURED[method].question;
    return editor.card(question);
  }

  async function expectRanks(within: Locator, { features, values, method }: Importance) {
    await within.getByText(MEASURED[method.name as ImportanceMethod].name).waitFor();
    await settled();
    const lanes = await readLanes(within);
    expect(lanes).toHaveLength(features.length);
    for (const [name, figure] of lanes) expectFigure(figure, values[features.indexOf(name)]);
  }

  beforeAll(async () => {
    [model, table] = [await load("model.json"), await loadTable(EXAMPLE_TABLE)];
    await editor.closeEverything();
    await open("model.json", "penguins.csv");
    await editor.page.setViewportSize({ ...WIDE, height: 3700 });
  });

  test("each question waits for the outcome, and then has the library's answer", async () => {
    await (await ask("r2")).getByText("Choose the outcome").waitFor();
    await pick(editor.card(question), "Outcome", target);
    for (const method of ["r2", "sage", "sub-sage", "shaff", "sobol-mda", "spvim"] as const) {
      const asked = await ask(method);
      await expectRanks(asked, await importance(model, table, { method, target }));
      await screenshot(asked, `question-${method}`);
    }
  });

  test("a row's loss follows the row", async () => {
    await editor.showRow(17);
    await loss().getByText("of row 17").first().waitFor();
    await settled();
    const { values, features } = await importance(model, table, {
      method: "sage",
      target,
      rows: [17],
    });
    const steps = await readLanes(loss());
    expectFigure(steps[0][1], (oracle.mass.margin[17][0] - Number(oracle.cells[17][target])) ** 2);
    for (const [name, figure] of steps.slice(1, -1))
      expectFigure(figure, -values[features.indexOf(name)]);
  });

  test("findings are tested, and adjusted for what is chosen", async () => {
    await pick(tests(), "Adjust for", "species");
    const expected = await confirm(table, { model, target, covariates: ["species"] });
    await tests().getByText("adjusted for species").waitFor();
    await tests().getByText(describeVerdict(expected)).waitFor();
  });

  test("refits give bands and an ensemble", async () => {
    await (await ask("ensemble")).getByText("Choose the model\u2019s refits").waitFor();
    await press(page(), "Refits\u2026");
    const names = ["early.json", "later.json"];
    for (const name of names) await editor.choose(name);
    await editor.page.keyboard.press("Enter");
    const refits = await Promise.all(names.map(load));
    await expectRanks(
      editor.card(question),
      await importance(model, table, { method: "ensemble", refits }),
    );
    for (const id of ["waterfall", "dependence"] as const)
      await card(id)
        .getByText(/trained again/)
        .waitFor();
    expect(await card("waterfall").locator(".whisker").count()).toBeGreaterThan(2);
    for (const theme of ["dark", "light"] as const) {
      await editor.useTheme(theme);
      await editor.screenshot(`questions-${theme}`);
    }
    expect(await layoutFaults(page())).toEqual([]);
    expect(await accessibilityFaults(page())).toEqual([]);
    await editor.page.setViewportSize({ width: 440, height: 7000 });
    await eventually(() => page().evaluate((main) => main.clientWidth)).toBeLessThan(400);
    await eventually(() => layoutFaults(page())).toEqual([]);
    await editor.screenshot("questions-narrow");
    await editor.page.setViewportSize(WIDE);
    expect(await server.readLog()).not.toContain("[error]");
  });
});

describe("with 784 features, 10 classes and hard names", () => {
  beforeAll(async () => {
    await editor.closeEverything();
    await open("wide.ubj", "wide.csv");
    await editor.page.setViewportSize({ ...WIDE, height: 3700 });
    await pick(page(), "Output", "class 9");
    await press(card("waterfall"), "What If");
    await pick(card("dependence"), "Colour", oracle.names[0]);
    await pick(card("rows"), "Filter", oracle.names[2]);
    await card("rows").getByRole("textbox", { name: "Cell from" }).fill("100");
    await card("importance").getByText("selected rows").waitFor();
    await settled();
  });

  test("names are text", async () => {
    for (const name of oracle.names.slice(3)) {
      await pick(card("dependence"), "Feature", name);
      await card("dependence").locator("svg text", { hasText: name }).waitFor();
      await card("dependence")
        .getByRole("img", { name: `Dependence on ${name}` })
        .waitFor();
    }
    expect(await page().locator("img, a").count()).toBe(0);
  });

  test.for(THEMES)("every view is whole and accessible in the %s theme", async (theme) => {
    await editor.useTheme(theme);
    await editor.screenshot(`views-wide-${theme}`);
    expect(await layoutFaults(page())).toEqual([]);
    const rules = theme === "light" ? undefined : COLOUR_RULES;
    expect(await accessibilityFaults(page(), rules)).toEqual([]);
  });

  test("and in a narrow pane", async () => {
    await pick(card("compare"), "Compare", "Cohorts");
    await editor.page.setViewportSize({ width: 440, height: 6400 });
    await eventually(() => page().evaluate((main) => main.clientWidth)).toBeLessThan(400);
    await eventually(() => layoutFaults(page())).toEqual([]);
    await editor.screenshot("views-narrow");
  });

  test("a menu works by keyboard", async () => {
    const focused = () => editor.panel.locator(":focus").innerText();
    await press(page(), "Share");
    await editor.page.keyboard.press("ArrowUp");
    expect(await focused()).toBe("Copy as Python");
    await editor.page.keyboard.press("Escape");
    expect([await focused(), await editor.panel.getByRole("menu").count()]).toEqual(["Share", 0]);
  });
});
