// Finds and explains a notebook's models as a user would. The kernel is a real one that lacks the
// Python package, behind the stand-in for the Jupyter extension. Each test goes on from the last.
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { root } from "../../../scripts/shell.mjs";
import { PATIENCE_MS } from "../../support/browser.js";
import { createScratch, type Scratch } from "../../support/workspace.js";
import { type CodeServer, startCodeServer } from "./code-server.js";
import { expectFigure, readLanes } from "./figures.js";
import { buildStandIn, type StandIn } from "./jupyter/stand-in.js";
import { Notebook, writeNotebook } from "./notebook.js";
import { Workbench } from "./workbench.js";

const CELLS = {
  load: `import json, time, pandas as pd, witness, xgboost
penguins = pd.read_csv(${JSON.stringify(join(root, "examples", "penguins", "penguins.csv"))})
mass = penguins.pop("body_mass_g").fillna(4000)
X = penguins.astype(dict.fromkeys(["species", "island", "sex"], "category")).dropna()
sizes = penguins.filter(like="_mm")
del penguins`,
  fit: `model = xgboost.XGBRegressor(n_estimators=20, enable_categorical=True).fit(X, mass[X.index])`,
  oracle: `row = xgboost.DMatrix(X[:1], enable_categorical=True)
print(json.dumps(dict(zip(X, model.get_booster().predict(row, pred_contribs=True)[0].tolist()))))`,
  change: `small = xgboost.XGBRegressor(n_estimators=5).fit(sizes, mass)
X = X[200:]`,
  toil: "while True: time.sleep(0.01)",
  testify: "witness.report()",
  neighbours: `import numpy as np, sklearn.neighbors
wide = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 12))).add_prefix("gauge_")
near = sklearn.neighbors.KNeighborsRegressor().fit(wide, wide.gauge_0 + wide.gauge_1 * wide.gauge_2)
print(near.predict(wide[:1])[0])`,
};
const at = (cell: keyof typeof CELLS) => Object.keys(CELLS).indexOf(cell);

vi.setConfig({ testTimeout: 4 * PATIENCE_MS });
const eventually = <Value>(read: () => Promise<Value>) =>
  expect.poll(read, { timeout: PATIENCE_MS });

let scratch: Scratch;
let server: CodeServer;
let editor: Workbench;
let jupyter: StandIn;
let notebook: Notebook;

const sideView = () => server.page.locator(".part.sidebar");
const item = (name: string) =>
  sideView()
    .getByRole("treeitem")
    .filter({ has: server.page.getByText(name, { exact: true }) });
/** Each line of the side view, indented by its depth. */
const outline = () =>
  sideView()
    .getByRole("treeitem")
    .evaluateAll((rows) =>
      rows
        .sort((a, b) => Number(a.dataset.index) - Number(b.dataset.index))
        .map((row) => {
          const parts = row.querySelectorAll(".label-name, .label-description");
          const text = [...parts].map((part) => part.textContent).filter(Boolean);
          return " ".repeat(Number(row.ariaLevel) - 1) + text.join(": ");
        }),
    );
const showSideView = () => server.page.getByRole("tab", { name: "ShapLens", exact: true }).click();
const pressExplain = () => notebook.toolbar.getByRole("button", { name: /^Explain/ }).click();
const answerConsent = (name: string) =>
  server.page.getByRole("dialog").getByRole("button", { name }).click();
const count = async (did: Parameters<StandIn["deeds"]>[0]) => (await jupyter.deeds(did)).length;

async function expectWarning(words: string): Promise<void> {
  await (await editor.notification("warning")).getByText(words).waitFor();
  await editor.runCommand("Notifications: Clear All Notifications");
}

async function expectWaterfall(values: Record<string, number>): Promise<void> {
  // The first lane is the prediction and the last the average.
  const lanes = (await readLanes(editor.card("Why this prediction?"))).slice(1, -1);
  expect(lanes).toHaveLength(Object.keys(values).length);
  for (const [label, figure] of lanes) expectFigure(figure, values[label.split(" = ")[0]]);
}

beforeAll(async () => {
  scratch = await createScratch();
  await writeNotebook(join(scratch.folder, "mass.ipynb"), Object.values(CELLS));
  jupyter = await buildStandIn(scratch.scratch);
  server = await startCodeServer(scratch.scratch, scratch.folder);
  editor = new Workbench(server.page);
  notebook = new Notebook(editor, jupyter);
});

afterEach(async ({ task }) => {
  if (task.result?.state === "fail") await editor.screenshot(`failed-${task.id}`);
});

afterAll(async () => {
  await server?.stop();
  await scratch?.remove();
});

test("without the Jupyter extension, the view and the command say what is missing", async () => {
  await server.open();
  await showSideView();
  await sideView().getByText("which is not installed or not enabled").waitFor();
  await editor.screenshot("kernels-no-jupyter");
  await editor.runCommand("ShapLens: Explain Model in Kernel");
  await expectWarning("through the Jupyter extension");
  await server.install(jupyter.folder);
  await sideView().getByText("Run the cells of a notebook").waitFor();
  await editor.screenshot("kernels-none");
});

test("no kernel is started, and none is looked into until the user asks", async () => {
  await editor.runCommand("View: Show Explorer");
  await notebook.open("mass.ipynb");
  await pressExplain();
  await expectWarning("The notebook's kernel is not running");
  expect(await count("start")).toBe(0);
  await notebook.run(at("load"));
  expect([await count("askConsent"), await count("runCode")]).toEqual([0, 0]);
});

test("refused consent is explained, and can be given later", async () => {
  await showSideView();
  await answerConsent("Deny");
  await sideView().getByText("has not allowed ShapLens").waitFor();
  await editor.screenshot("kernels-refused");
  await pressExplain();
  await expectWarning("has not allowed ShapLens");
  expect(await count("runCode")).toBe(0);

  await sideView().getByRole("button", { name: "Manage Access" }).click();
  await answerConsent("Allow");
  await eventually(outline).toEqual(["mass.ipynb", " No fitted model yet", " Tables: 2"]);
});

test("a model appears when its cell has run, above the tables that fit it", async () => {
  await notebook.run(at("fit"));
  await eventually(outline).toEqual([
    "mass.ipynb",
    " model: XGBRegressor · 7 features",
    "  X: DataFrame · 333 × 7",
    " Other tables: 1",
  ]);
});

test("the toolbar's button explains it, with XGBoost's own numbers", async () => {
  const values = JSON.parse(await notebook.run(at("oracle")));
  await pressExplain();
  await editor.waitForCharts();
  await expectWaterfall(values);
  await editor.screenshot("kernels-panel");
});

test("a panel says when its variables have changed, and reads them again", async () => {
  await notebook.run(at("change"));
  await editor.panel.getByText("X has changed in the kernel").waitFor();
  await eventually(outline).toContain(" small: XGBRegressor · 3 features");
  await editor.screenshot("kernels-changed");
  const values = JSON.parse(await notebook.run(at("oracle")));
  await editor.panel.getByRole("button", { name: /again/i }).click();
  await editor.panel.getByText("133 rows").first().waitFor();
  await expectWaterfall(values);
});

test("a busy kernel is left to its work, and a panel waits for it", async () => {
  const toil = await notebook.start(at("toil"));
  await eventually(outline).toContain("mass.ipynb: busy");
  // What was copied can still be explored.
  await editor.showRow(5);
  await editor.waitForRow(5);

  const sent = await count("runCode");
  await editor.runCommand("ShapLens: Explain Model in Kernel");
  await editor.choices.getByText("small").waitFor();
  await editor.screenshot("kernels-choice");
  await editor.choose("small");
  await editor.choose("sizes");
  await editor.panel.getByText("The kernel is busy").waitFor();
  await editor.screenshot("kernels-busy");
  expect([await count("runCode"), await count("interrupt")]).toEqual([sent, 0]);

  await notebook.toolbar.getByRole("button", { name: "Interrupt" }).click();
  await expect(toil()).rejects.toThrow("KeyboardInterrupt");
  await editor.panel.getByText("342 rows").first().waitFor();
});

test("all that left no trace in the kernel, and used neither its disk nor its network", async () => {
  const { visits, traces } = JSON.parse(await notebook.run(at("testify")));
  expect(visits).toBeGreaterThan(5);
  expect(traces).toEqual([]);
  expect([await count("start"), await count("interrupt")]).toEqual([1, 1]);
});

test("after a restart the variables are gone, until their cells have run again", async () => {
  await editor.runCommand("Jupyter: Restart Kernel");
  await eventually(outline).toEqual(["mass.ipynb", " The kernel restarted or stopped"]);
  await editor.panel.getByText("small and sizes are no longer in the kernel").waitFor();
  await editor.screenshot("kernels-restarted");
  await notebook.run(at("load"));
  await notebook.run(at("fit"));
  await item("X").click();
  await editor.panel.getByText("333 rows").first().waitFor();
  expect(await count("start")).toBe(2);
  expect(await server.readLog()).not.toContain("[error]");
});

test("a model that the engine cannot read is called in the kernel, and gets sampling bands", async () => {
  const predicted = Number(await notebook.run(at("neighbours")));
  await item("wide").click();
  await editor.panel.getByText("KNeighborsRegressor.predict").first().waitFor();
  const card = editor.card("Why this prediction?");
  await card.getByText("after endless draws").waitFor();
  expectFigure((await readLanes(card))[0][1], predicted);
  await editor.screenshot("kernels-called");
});
