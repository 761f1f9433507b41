// The command "Compare Tables" in real VS Code.
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { drift, loadTable } from "../../../extension/engine/index.js";
import { mixedRows } from "../../study/drift.js";
import { PATIENCE_MS } from "../../support/browser.js";
import { asCsv } from "../../support/kernel-games.js";
import { createScratch } from "../../support/workspace.js";
import { type CodeServer, startCodeServer } from "./code-server.js";
import { expectFigure, layoutFaults, readLanes } from "./figures.js";
import { Workbench } from "./workbench.js";

const SHARES = "Which features moved?";

vi.setConfig({ testTimeout: 4 * PATIENCE_MS });

const scratch = await createScratch();
const folder = join(scratch.folder, "tables");
const [before, after] = ["2024.csv", "2025.csv"].map((name) => join(folder, name));
let server: CodeServer;
let editor: Workbench;

beforeAll(async () => {
  await mkdir(folder);
  await writeFile(before, asCsv(mixedRows(400, 1)));
  await writeFile(after, asCsv(mixedRows(300, 2, 1)));
  await writeFile(join(folder, "unlike.csv"), "p,q\n1,2\n3,4\n");
  server = await startCodeServer(scratch.folder, folder);
  editor = new Workbench(server.page);
  await server.open();
});

afterEach(async ({ task }) => {
  if (task.result?.state === "fail") await editor.screenshot("failed-drift");
});

afterAll(async () => {
  await server?.stop();
  await scratch.remove();
});

test("two selected tables are compared, and again when one changes", async () => {
  await (await editor.file("2024.csv")).click({ modifiers: ["ControlOrMeta"] });
  await (await editor.file("2025.csv")).click({ modifiers: ["ControlOrMeta"] });
  await (await editor.file("2025.csv")).click({ button: "right" });
  await server.page.getByRole("menuitem", { name: "Compare Tables" }).hover();
  await server.page.keyboard.press("Enter");

  const card = editor.card(SHARES);
  await card.getByText("The tables differ").waitFor();
  await editor
    .card("How did they move?")
    .getByRole("img", { name: /^Distributions in 2024.csv and in 2025.csv/ })
    .waitFor();
  const { features, values } = await drift(await loadTable(before), await loadTable(after));
  const lanes = await readLanes(card);
  expect(lanes).toHaveLength(features.length);
  for (const [name, figure] of lanes) expectFigure(figure, values[features.indexOf(name)]);
  expect(await layoutFaults(editor.panel.locator("main"))).toEqual([]);
  for (const theme of ["light", "dark"] as const) {
    await editor.useTheme(theme);
    await editor.screenshot(`drift-${theme}`);
  }

  await writeFile(after, asCsv(mixedRows(400, 1)));
  await card.getByText("No difference was found").waitFor();
  await editor.closeEverything();
});

test("the palette asks for both, and says why two cannot be compared", async () => {
  await editor.runCommand("ShapLens: Compare Tables");
  await editor.choose("2024.csv");
  await server.page.getByText("ShapLens: Compare 2024.csv with").waitFor();
  await editor.choose("unlike.csv");
  expect(await (await editor.errorNotification()).textContent()).toContain("share no column");
});
