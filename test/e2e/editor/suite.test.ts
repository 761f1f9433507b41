// Starts VS Code on suite.ts: code-server, or with SHAPLENS_EDITOR=desktop a downloaded build.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { runTests } from "@vscode/test-electron";
import { expect, onTestFailed, onTestFinished, test } from "vitest";
import { cacheFolder, root } from "../../../scripts/shell.mjs";
import { createWorkspace, type Workspace } from "../../support/workspace.js";
import { startCodeServer } from "./code-server.js";
import { bundleSuite, runSuite } from "./run-suite.js";

function runOnDesktop({ scratch, folder }: Workspace, suite: string): Promise<number> {
  return runTests({
    cachePath: join(cacheFolder, "vscode-desktop"),
    extensionDevelopmentPath: root,
    extensionTestsPath: suite,
    launchArgs: [folder, "--disable-extensions", `--user-data-dir=${join(scratch, "data")}`],
  });
}

async function runInCodeServer({ scratch, folder }: Workspace, suite: string): Promise<number> {
  const server = await startCodeServer(scratch, folder);
  onTestFinished(server.stop);
  const lines: string[] = [];
  onTestFailed(() => console.error(lines.join("\n")));
  return runSuite(server, suite, (line) => lines.push(line));
}

test("the extension's suite passes in VS Code", { timeout: 600_000 }, async () => {
  const workspace = await createWorkspace();
  onTestFinished(workspace.remove);
  await writeFile(join(workspace.scratch, "answers.json"), JSON.stringify(workspace.mass));
  const suite = await bundleSuite(join(import.meta.dirname, "suite.ts"), workspace.scratch);

  const start = process.env.SHAPLENS_EDITOR === "desktop" ? runOnDesktop : runInCodeServer;
  expect(await start(workspace, suite)).toBe(0);
  // VS Code also exits with 0 when its window is closed early.
  const passed = JSON.parse(await readFile(join(workspace.scratch, "passed.json"), "utf8"));
  expect(passed).toContain("a panel is sent XGBoost's own numbers");
});
