// Takes the manual's pictures of the example again, in real VS Code: `npm run pictures`.
import { copyFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { root } from "../../../scripts/shell.mjs";
import { EXAMPLE_MODEL, EXAMPLE_TABLE } from "../../support/cli.js";
import { createScratch } from "../../support/workspace.js";
import { startCodeServer } from "./code-server.js";
import { Hovers } from "./hovers.js";
import { Workbench } from "./workbench.js";

const THEMES = ["dark", "light"] as const;
const pathOf = (name: string) => join(root, "docs", "images", `${name}.png`);

async function ofPanel(editor: Workbench): Promise<void> {
  const { page } = editor;
  await editor.explainFromExplorer(basename(EXAMPLE_MODEL));
  await editor.choose(basename(EXAMPLE_TABLE));
  await editor.waitForCharts();
  await editor.runCommand("View: Toggle Primary Side Bar Visibility");
  await page.setViewportSize({ width: 1200, height: 1400 });
  const dependence = editor.card("How does a feature act?");
  await dependence
    .getByRole("combobox", { name: "Feature", exact: true })
    .selectOption({ label: "flipper_length_mm" });
  await dependence.getByRole("img", { name: /^Dependence on flipper/ }).waitFor();
  await page.mouse.move(0, 0);
  for (const theme of THEMES) {
    await editor.useTheme(theme);
    const frame = await page.locator("iframe.webview").boundingBox();
    const last = await dependence.boundingBox();
    if (!frame || !last) throw new Error("The panel is not in sight.");
    const clip = { ...frame, width: frame.width - 4, height: last.y + last.height + 12 - frame.y };
    await page.screenshot({ path: pathOf(`panel-${theme}`), clip, animations: "disabled" });
  }
  await editor.closeEverything();
}

async function ofHover(editor: Workbench): Promise<void> {
  const { page } = editor;
  const hovers = new Hovers(page);
  await editor.runCommand("View: Show Explorer");
  await (await editor.file(basename(EXAMPLE_TABLE))).dblclick();
  await hovers.line("Torgersen").waitFor();
  await editor.runCommand("View: Toggle Primary Side Bar Visibility");
  await editor.runCommand("ShapLens: Toggle Attribution Tint");
  await page.locator(".statusbar").getByText("Red raises, blue lowers").waitFor();
  await page.setViewportSize({ width: 940, height: 520 });
  for (const theme of THEMES) {
    await page.emulateMedia({ colorScheme: theme });
    await page.locator(`.monaco-workbench.${theme === "dark" ? "vs-dark" : "vs"}`).waitFor();
    await hovers.over("39.3,20.6", "190");
    await hovers.picture();
    const clip = (await page.locator(".part.editor").boundingBox()) ?? undefined;
    await page.screenshot({ path: pathOf(`hover-${theme}`), clip });
  }
}

const { scratch, folder, remove } = await createScratch();
for (const file of [EXAMPLE_MODEL, EXAMPLE_TABLE]) {
  await copyFile(file, join(folder, basename(file)));
}
const server = await startCodeServer(scratch, folder, {
  settings: { "breadcrumbs.enabled": false, "editor.hover.above": false },
});
try {
  await server.open();
  const editor = new Workbench(server.page);
  await ofPanel(editor);
  await ofHover(editor);
} finally {
  await server.stop();
  await remove();
}
