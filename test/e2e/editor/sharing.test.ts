// Drives each export from the panel in real VS Code, and reads back what it wrote.
import { existsSync } from "node:fs";
import { readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Locator } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { loadTable } from "../../../extension/engine/index.js";
import { PATIENCE_MS } from "../../support/browser.js";
import { runCli } from "../../support/cli.js";
import { createWorkspace, type Workspace } from "../../support/workspace.js";
import { type CodeServer, startCodeServer } from "./code-server.js";
import { expectFigure, readLanes } from "./figures.js";
import { Workbench } from "./workbench.js";

const WATERFALL = "Why this prediction?";
const ROW = 200;

vi.setConfig({ testTimeout: 4 * PATIENCE_MS });

let workspace: Workspace;
let server: CodeServer;
let editor: Workbench;

beforeAll(async () => {
  workspace = await createWorkspace();
  await writeFile(join(workspace.folder, "newer.shaplens"), '{"format":"shaplens-snapshot/7"}');
  server = await startCodeServer(workspace.scratch, workspace.folder);
  editor = new Workbench(server.page);
  await server.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await server.open();
});

afterEach(async ({ task }) => {
  if (task.result?.state === "fail") await editor.screenshot("failed-sharing");
});

afterAll(async () => {
  await server?.stop();
  await workspace?.remove();
});

const inFolder = (name: string) => join(workspace.folder, name);

async function choose(item: string, card?: Locator): Promise<void> {
  const name = card ? "Export" : "Share";
  await (card ?? editor.panel).getByRole("button", { name, exact: true }).click();
  await editor.panel.getByRole("menuitem", { name: item }).click();
}

/** Takes the name that the dialog suggests, which must be this one. */
async function save(item: string, name: string, card?: Locator): Promise<Buffer> {
  await choose(item, card);
  const field = server.page.locator(".quick-input-box input");
  await expect.poll(() => field.inputValue(), { timeout: PATIENCE_MS }).toBe(inFolder(name));
  await server.page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
  await vi.waitUntil(() => existsSync(inFolder(name)), { timeout: PATIENCE_MS });
  return readFile(inFolder(name));
}

test("every export of a panel, and its saved explanation once the model is gone", async () => {
  const { features, values } = workspace.mass;
  const card = editor.card(WATERFALL);
  await editor.explainFromExplorer("model.json");
  await editor.choose("penguins.csv");
  await editor.showRow(ROW);
  await editor.waitForRow(ROW);
  const lanes = await readLanes(card);

  const svg = String(await save("Save as SVG", "model-waterfall.svg", card));
  expect(svg).toMatch(/^<svg /);
  for (const [, figure] of lanes) expect(svg).toContain(figure);
  const png = await save("Save as PNG", "model-waterfall.png", card);
  const [width, height] = [png.readUInt32BE(16), png.readUInt32BE(20)];
  const [, across, down] = (/width="(\d+)" height="(\d+)"/.exec(svg) ?? []).map(Number);
  expect([png.toString("latin1", 1, 4), width / height]).toEqual([
    "PNG",
    expect.closeTo(across / down),
  ]);

  const byCli = runCli(["explain", inFolder("model.json"), inFolder("penguins.csv"), "-f", "csv"]);
  expect(String(await save("Values as CSV", "model-values.csv"))).toBe((await byCli).stdout);
  await save("Values as Parquet", "model-values.parquet");
  const { columns } = await loadTable(inFolder("model-values.parquet"));
  for (const [at, feature] of features.entries()) {
    expect(columns.find(({ name }) => name === feature)).toMatchObject({
      values: expect.objectContaining({ [ROW]: expect.closeTo(values[ROW][0][at], 2) }),
    });
  }

  await choose("Copy as Python", card);
  await server.page.getByText("Copied as Python").waitFor();
  const code = await server.page.evaluate(() => navigator.clipboard.readText());
  expect(code).toContain('model = "model.json"\ntable = "penguins.csv"');
  expect(code).toContain(`shaplens.explain(model, table, rows=[${ROW}])`);

  const report = String(await save("Report as HTML", "model-report.html"));
  expect(report).toContain(`Contributions to row ${ROW}`);
  const saved = JSON.parse(String(await save("Save Explanation", "model-explanation.shaplens")));

  await editor.closeEverything();
  await Promise.all(
    ["model.json", "penguins.csv", "model-report.html"].map((name) => rm(inFolder(name))),
  );
  await (await editor.file("model-explanation.shaplens")).click();
  await editor.waitForRow(ROW);
  const steps = (await readLanes(card)).slice(1, -1);
  expect(steps).toHaveLength(features.length);
  for (const [label, figure] of steps) {
    expectFigure(figure, values[ROW][0][features.indexOf(label.split(" = ")[0])]);
  }
  await editor.screenshot("saved-explanation");
  const again = String(await save("Report as HTML", "model-report.html"));
  expect([`Contributions to row ${ROW}`, saved.data].map((it) => again.includes(it))).toEqual([
    true,
    true,
  ]);

  await editor.closeEverything();
  await (await editor.file("newer.shaplens")).click();
  await editor.panel.getByText(/newer\.shaplens is stored as .*\/7.*Update ShapLens/).waitFor();
  await editor.screenshot("saved-explanation-refused");
});
