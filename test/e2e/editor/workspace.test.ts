// Finds, opens and pairs a workspace's files as a user would, in Restricted Mode until the user
// trusts the folder. Each test goes on from the last.
import { copyFile, mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { accessibilityFaults, PATIENCE_MS } from "../../support/browser.js";
import { type Answers, createWorkspace, type Workspace } from "../../support/workspace.js";
import { type CodeServer, startCodeServer } from "./code-server.js";
import { expectFigure, readLanes } from "./figures.js";
import { buildStandIn, type StandIn } from "./jupyter/stand-in.js";
import { writeNotebook } from "./notebook.js";
import { Workbench } from "./workbench.js";

const MARKUP_NAME = "<img src=x> $(bug) 企鹅.csv";

vi.setConfig({ testTimeout: 4 * PATIENCE_MS });
const eventually = <Value>(read: () => Promise<Value>) =>
  expect.poll(read, { timeout: PATIENCE_MS });

let workspace: Workspace;
let server: CodeServer;
let editor: Workbench;
let jupyter: StandIn;

const at = (path: string) => join(workspace.folder, path);
const pane = (name: string) =>
  server.page.locator(".part.sidebar .pane", {
    has: server.page.getByRole("heading", { name, exact: true }),
  });
const line = (name: string) =>
  pane("Workspace")
    .getByRole("treeitem")
    .filter({ has: server.page.getByText(name, { exact: true }) });
/** Each line of the side view, indented by its depth. */
const outline = () =>
  pane("Workspace")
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
const models = async () => (await outline()).filter((text) => !text.startsWith(" "));
const showSideView = () => editor.runCommand("ShapLens: Focus on Workspace View");
const timesAskedForKernel = async () =>
  (await readFile(join(jupyter.folder, "asked"), "utf8")).length;

async function copy(from: string, to: string): Promise<void> {
  await mkdir(dirname(at(to)), { recursive: true });
  await copyFile(at(from), at(to));
}

async function openFile(name: string): Promise<void> {
  await editor.runCommand("Go to File...");
  await server.page.locator(".quick-input-box input").fill(name);
  await editor.choose(name);
  await server.page.getByRole("tab", { name, selected: true }).waitFor();
}

function expectFirstRow({ features, values }: Answers, factor = 1): Promise<void> {
  async function check() {
    const lanes = (await readLanes(editor.card("Why this prediction?"))).slice(1, 6);
    expect(lanes).toHaveLength(5);
    for (const [label, figure] of lanes) {
      expectFigure(figure, factor * values[0][0][features.indexOf(label.split(" = ")[0])]);
    }
  }
  return vi.waitFor(check, { timeout: PATIENCE_MS });
}

/** VS Code would disable the stand-in in Restricted Mode, and then nothing could go wrong. */
async function installWillingJupyter(): Promise<void> {
  jupyter = await buildStandIn(workspace.scratch, { isAllowed: true });
  const file = (name: string) => join(jupyter.folder, name);
  const manifest = JSON.parse(await readFile(file("package.json"), "utf8"));
  const capabilities = { untrustedWorkspaces: { supported: true } };
  await writeFile(
    file("package.json"),
    JSON.stringify({ ...manifest, capabilities, main: "counting.cjs" }),
  );
  await writeFile(file("asked"), "");
  await writeFile(
    file("counting.cjs"),
    `exports.activate = (context) => {
      const { kernels } = require("./${manifest.main}").activate(context);
      const count = () => require("node:fs").appendFileSync(__dirname + "/asked", ".");
      return { kernels: { getKernel: (uri) => (count(), kernels.getKernel(uri)) } };
    };`,
  );
  await server.install(jupyter.folder);
}

beforeAll(async () => {
  workspace = await createWorkspace();
  await rm(at("broken/cyclic.json"));
  await rm(at("broken/wordy.csv"));
  for (const folder of ["node_modules/a", "py311/share", "archive"]) {
    await copy("model.json", `${folder}/hidden.json`);
  }
  await writeFile(at("py311/pyvenv.cfg"), "home = /usr/bin\n");
  await writeFile(at(".gitignore"), "species\n");
  await mkdir(at(".vscode"));
  const settings = { "search.exclude": { "{archive,old}": true } };
  await writeFile(at(".vscode/settings.json"), JSON.stringify(settings));
  await writeNotebook(at("mass.ipynb"), ["model = 1"]);

  server = await startCodeServer(workspace.scratch, workspace.folder, { isRestricted: true });
  editor = new Workbench(server.page);
  await installWillingJupyter();
  await server.open();
});

afterEach(async ({ task }) => {
  if (task.result?.state === "fail") await editor.screenshot(`failed-${task.id}`);
});

afterAll(async () => {
  await server?.stop();
  await workspace?.remove();
});

test("the view lists the models above their tables, and skips what is excluded", async () => {
  await server.page.locator(".part.statusbar").getByText("Restricted Mode").waitFor();
  expect(await server.readLog()).not.toContain("Engine started");
  await showSideView();
  await eventually(outline).toEqual([
    "truncated.json: broken",
    expect.stringMatching(/^ Cannot be explained: .*truncated/),
    "model.json",
    " penguins.csv",
    " long.csv: species",
    "nameless.json: species",
    " headed.csv: by position · species",
    "species.ubj: species",
    " birds.csv: species",
  ]);
});

test("a click explains a table with XGBoost's own numbers, and pairs it", async () => {
  await line("penguins.csv").click();
  await expectFirstRow(workspace.mass);
  await eventually(outline).toContain(" penguins.csv: paired");
  await editor.screenshot("workspace-view");
});

test("the panel follows a model that is retrained in place, or replaced by a rename", async () => {
  const original = await readFile(at("model.json"), "utf8");
  // Shapley values are linear in the leaves.
  const doubled = JSON.parse(original);
  for (const tree of doubled.learner.gradient_booster.model.trees) {
    tree.split_conditions = tree.split_conditions.map((value: number, node: number) =>
      tree.left_children[node] < 0 ? 2 * value : value,
    );
  }
  await writeFile(at("model.json"), JSON.stringify(doubled));
  await expectFirstRow(workspace.mass, 2);
  await eventually(server.readLog).toContain("Workspace: looked at 1 file in");

  await writeFile(at("model.json.tmp"), original);
  await rename(at("model.json.tmp"), at("model.json"));
  await expectFirstRow(workspace.mass);
  await editor.closeEverything();
});

test("the view follows files that come, change and go, whatever their names", async () => {
  await copy("species/species.ubj", "old/hidden.ubj");
  await copy("species/species.ubj", "runs/7/xgboost-model");
  await copy("penguins.csv", "runs/7/part-00000");
  await writeFile(at("broken/truncated.json"), "{}");
  await rm(at("species/nameless.json"));
  await eventually(models).toEqual(["model.json", "xgboost-model: runs/7", "species.ubj: species"]);
  await eventually(outline).toContain(" part-00000: runs/7");

  await rename(at("runs"), at("trials"));
  await eventually(models).toContain("xgboost-model: trials/7");
  await line("xgboost-model").click();
  await expectFirstRow(workspace.species);
  await editor.closeEverything();
  await rm(at("trials"), { recursive: true });
  await eventually(models).toEqual(["model.json", "species.ubj: species"]);
});

test("a model file opens on the only table that fits, and says so", async () => {
  await editor.runCommand("View: Show Explorer");
  await (await editor.file("species/species.ubj")).click();
  await editor.panel.getByText("species/birds.csv was taken").waitFor();
  await expectFirstRow(workspace.species);
  await editor.screenshot("workspace-taken");
  await editor.closeEverything();
});

test("with several tables it asks, on a page that works by keyboard in every theme", async () => {
  await copy("model.json", "mass.xgb");
  await (await editor.file("mass.xgb")).click();
  const tables = editor.card("Which rows should it explain?");
  await tables.getByRole("button", { name: /^lacking\.csv.*Lacks bill_depth_mm/ }).waitFor();
  expect(await editor.card("About the model").innerText()).toMatch(/40, of depth up to 4/);

  await copy("penguins.csv", MARKUP_NAME);
  const marked = tables.getByRole("button", { name: MARKUP_NAME });
  await marked.waitFor();
  expect(await editor.panel.locator("img").count()).toBe(0);
  for (const theme of ["high-contrast", "dark", "light"] as const) {
    await editor.useTheme(theme);
    expect(await accessibilityFaults(editor.panel.locator("html"))).toEqual([]);
    await editor.screenshot(`workspace-page-${theme}`);
  }
  await marked.press("Enter");
  await expectFirstRow(workspace.mass);
  await editor.closeEverything();
});

test("a file that is no model says so, and opens as text", async () => {
  await copy("broken/recipe.json", "recipe.ubj");
  await (await editor.file("recipe.ubj")).click();
  await editor.panel.getByRole("alert").getByText("This file is not a model").waitFor();
  await editor.screenshot("workspace-no-model");
  await editor.panel.getByRole("button", { name: "Open as Text" }).click();
  await server.page.locator(".view-line").getByText("krill").waitFor();
});

test("an open table is paired without a panel, and a pairing can be forgotten", async () => {
  await (await editor.file("species/long.csv")).click();
  await server.page.locator(".view-line").getByText("Torgersen").first().click({ button: "right" });
  await server.page.getByRole("menuitem", { name: "Pair Table with Model" }).hover();
  await server.page.keyboard.press("Enter");
  await editor.choices.filter({ hasText: "species.ubj" }).getByText("The table lacks").waitFor();
  await editor.screenshot("workspace-pairing");
  await editor.choose("model.json");
  await showSideView();
  await eventually(outline).toContain(" long.csv: paired · species");
  expect(await server.page.locator("iframe.webview").count()).toBe(0);

  const paired = line("penguins.csv").filter({ hasText: "paired" });
  await paired.hover();
  await paired.getByRole("button", { name: "Forget Pairing" }).click();
  await eventually(outline).not.toContain(" penguins.csv: paired");
});

test("a pairing follows renames, comes first in the picker and outlasts a reload", async () => {
  await rename(at("species/long.csv"), at("species/rows.csv"));
  await eventually(outline).toContain(" rows.csv: paired · species");

  await editor.runCommand("View: Show Explorer");
  await editor.explainFromExplorer("model.json");
  await editor.choices.filter({ hasText: "Browse" }).waitFor();
  expect(await editor.choices.first().innerText()).toContain("rows.csv");
  expect(await editor.choices.getByText(MARKUP_NAME).count()).toBe(1);
  await server.page.keyboard.press("Enter");
  await expectFirstRow(workspace.mass);

  await (await editor.file("species/rows.csv")).click({ button: "right" });
  await server.page.getByRole("menuitem", { name: "Rename" }).hover();
  await server.page.keyboard.press("Enter");
  await server.page.locator(".explorer-item input").fill("all.csv");
  await server.page.keyboard.press("Enter");
  await editor.panel.getByRole("button", { name: "all.csv" }).waitFor();
  await editor.closeEverything();

  const reloaded = server.page.waitForEvent("load");
  await editor.runCommand("Developer: Reload Window");
  await reloaded;
  await server.page.getByRole("tab", { name: "ShapLens", exact: true }).click();
  await eventually(outline).toContain(" all.csv: paired · species");
});

test("no kernel is so much as asked for until the workspace is trusted", async () => {
  await openFile("mass.ipynb");
  await pane("Notebooks").getByText("runs no Python in Restricted Mode").waitFor();
  await server.page.locator(".code-cell-row .view-line").getByText("model").hover();
  await editor.runCommand("ShapLens: Refresh Kernel Variables");
  await editor.runCommand("ShapLens: Explain Model in Kernel");
  await (await editor.notification("warning")).getByText("runs no Python").waitFor();
  await editor.screenshot("workspace-restricted");
  expect(await timesAskedForKernel()).toBe(0);
  expect([...(await jupyter.deeds("start")), ...(await jupyter.deeds("runCode"))]).toEqual([]);

  await editor.runCommand("Notifications: Clear All Notifications");
  await pane("Notebooks").getByRole("button", { name: "Manage Workspace Trust" }).click();
  await server.page
    .locator(".workspace-trust-editor")
    .getByRole("button", { name: /^Trust\b/ })
    .first()
    .click();
  await server.page
    .locator(".part.statusbar")
    .getByText("Restricted Mode")
    .waitFor({ state: "hidden" });
  await server.page.keyboard.press("Escape");
  await editor.runCommand("ShapLens: Refresh Kernel Variables");
  await eventually(timesAskedForKernel).toBeGreaterThan(0);
});

test("without a folder, the walkthrough opens the example and ticks off its steps", async () => {
  const address = new URL(server.page.url());
  address.searchParams.delete("folder");
  address.searchParams.set("ew", "true");
  await server.page.goto(String(address));
  await server.page.getByRole("tab", { name: "ShapLens", exact: true }).click();
  await pane("Workspace").getByText("take the tour").click();
  const step = (id: string) => server.page.locator(`.getting-started-step[data-step-id$="#${id}"]`);
  const tick = (id: string) => step(id).locator(".codicon.complete");

  await step("example").getByText("Open Example").waitFor();
  expect(await tick("example").count()).toBe(0);
  await step("example").getByText("Open Example").click();
  await tick("example").waitFor();
  const panel = server.page
    .frameLocator('iframe.webview.ready[src*="extensionId=shaplens"]')
    .frameLocator("#active-frame");
  const lanes = await readLanes(panel.getByRole("region", { name: "Why this prediction?" }));
  expectFigure(lanes[0][1], workspace.mass.margin[0][0]);
  await editor.screenshot("walkthrough");

  await step("tint").click();
  await step("tint").getByText("Toggle the Tint").click();
  await tick("tint").waitFor();
  await server.page.locator(".view-line").getByText("Torgersen").first().waitFor();
  await editor.screenshot("walkthrough-tint");
  expect(await server.readLog()).not.toContain("[error]");
});
