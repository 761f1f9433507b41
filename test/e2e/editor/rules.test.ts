// The command "Find Rules" and the rules' card, in real VS Code.
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { loadTable, rules } from "../../../extension/engine/index.js";
import { PATIENCE_MS } from "../../support/browser.js";
import { plantedCsv, plantedRows } from "../../support/planted-rules.js";
import { createScratch } from "../../support/workspace.js";
import { type CodeServer, startCodeServer } from "./code-server.js";
import { layoutFaults } from "./figures.js";
import { Workbench } from "./workbench.js";

const RULES = "What are the rules?";

vi.setConfig({ testTimeout: 4 * PATIENCE_MS });

const scratch = await createScratch();
const folder = join(scratch.folder, "homes");
const rows = plantedRows(400);
let server: CodeServer;
let editor: Workbench;

beforeAll(async () => {
  await mkdir(folder);
  await writeFile(join(folder, "homes.csv"), plantedCsv(rows));
  const options = { target: "price", method: "ruleshap", trees: 60 } as const;
  const banded = await rules(await loadTable(join(folder, "homes.csv")), options);
  await writeFile(join(folder, "banded.json"), banded.arrays.file);
  server = await startCodeServer(scratch.folder, folder);
  editor = new Workbench(server.page);
  await server.open();
});

afterEach(async ({ task }) => {
  if (task.result?.state === "fail") await editor.screenshot("failed-rules");
});

afterAll(async () => {
  await server?.stop();
  await scratch.remove();
});

async function screenshots(name: string): Promise<void> {
  for (const theme of ["light", "dark"] as const) {
    await editor.useTheme(theme);
    await editor.screenshot(`${name}-${theme}`);
  }
}

test("rules are found in a table, and a click on one selects its rows", async () => {
  const { page } = server;
  await (await editor.file("homes.csv")).click({ button: "right" });
  await page.getByRole("menuitem", { name: "Find Rules" }).hover();
  await page.keyboard.press("Enter");
  await editor.choose("price");
  await editor.choose("A few stable rules");
  await page.getByText("Save the Rule Model").waitFor();
  await page.getByRole("button", { name: "OK", exact: true }).click();

  await editor.panel.getByText(/^Cross-validated error/).waitFor();
  await editor.waitForCharts();
  const name = /^Select the rows where age > ([\d.]+) and place is coast$/;
  const rule = editor.card(RULES).getByRole("button", { name }).first();
  const bound = Number(name.exec((await rule.getAttribute("aria-label")) ?? "")?.[1]);
  const own = [...rows.keys()].filter((at) => rows[at].age > bound && rows[at].place === "coast");
  await rule.click();
  const chip = editor.panel.locator(".toolbar .chip");
  await chip.getByText(`${own.length} of 400 rows`).waitFor();
  const listed = editor.panel.locator(".card.rows tbody tr [scope=row]");
  await expect
    .poll(async () => (await listed.allTextContents()).slice(0, 8).map(Number))
    .toEqual(own.slice(0, 8));
  expect(await editor.panel.locator("footer").textContent()).not.toContain("drawn from");
  expect(await layoutFaults(editor.panel.locator("main"))).toEqual([]);
  await screenshots("rules");
  await rule.click();
  await chip.waitFor({ state: "detached" });
  await editor.closeEverything();
});

test("a saved RuleSHAP model opens with its rules, and marks where a feature surely acts", async () => {
  // With two tables that fit, the model's page stays and asks.
  await writeFile(join(folder, "others.csv"), plantedCsv(rows.slice(0, 50)));
  await (await editor.file("others.csv")).waitFor();
  await (await editor.file("banded.json")).click();
  await server.page.locator(".monaco-editor").getByText("shaplens-rules/1").waitFor();
  await editor.runCommand("View: Reopen Editor With...");
  await editor.choose("ShapLens");
  await editor.card(RULES).getByText("each unit of area").waitFor();
  await editor.screenshot("rules-model");
  await editor.panel.getByRole("button", { name: /homes\.csv/ }).click();
  await editor.waitForCharts();
  await screenshots("ruleshap");

  const card = editor.card("How does a feature act?");
  const marked = card.locator('.strip > :is([fill="#ff0051"], [fill="#008bfb"])');
  await card.getByRole("combobox", { name: "Feature" }).selectOption({ label: "idle" });
  await card.getByText("In no row can it be told from zero.").waitFor();
  expect(await marked.count()).toBe(0);
  await card.getByRole("combobox", { name: "Feature" }).selectOption({ label: "area" });
  await card.getByText(/told from zero in \d+ of 400 rows/).waitFor();
  expect(await marked.count()).toBeGreaterThan(5);
  await card.scrollIntoViewIfNeeded();
  await screenshots("ruleshap-dependence");
});

test("rules copy a model from the palette, and both are in the workspace view", async () => {
  const { page } = server;
  await editor.closeEverything();
  await editor.runCommand("ShapLens: Find Rules");
  await editor.choose("homes.csv");
  await editor.choose("A model\u2019s predictions");
  await editor.choose("banded.json");
  await editor.choose("A few stable rules");
  await page.getByText("Save the Rule Model").waitFor();
  await page.getByRole("button", { name: "OK", exact: true }).click();
  await editor.panel.getByText(/^Fidelity to the model: .* on 80 held-out rows/).waitFor();
  await editor
    .card(RULES)
    .getByText(/rules for the predictions of banded\.json/)
    .waitFor();
  await page
    .locator(".activitybar")
    .getByRole("tab", { name: /^ShapLens/ })
    .click();
  await page
    .getByRole("treeitem", { name: /banded-sirus\.json/ })
    .first()
    .waitFor();
  await editor.screenshot("rules-workspace");
});
