// Runs inside VS Code's extension host, on the desktop and in code-server alike. A real webview
// makes the requests, and the suite checks what it is sent.
import assert from "node:assert/strict";
import { mkdir, readFile, rename, symlink, writeFile } from "node:fs/promises";
import * as vscode from "vscode";
import type { ViewAnswers } from "../../../extension/engine/protocol/panel.js";
import { waterfallOf } from "../../../extension/engine/views/steps.js";
import type { Probe } from "../../../extension/host/extension.js";
import type { Answers } from "../../support/workspace.js";

const file = (path: string) =>
  vscode.Uri.joinPath(vscode.workspace.workspaceFolders?.[0].uri as vscode.Uri, path);

const explain = (table: string) =>
  vscode.commands.executeCommand("shaplens.explainModel", file("model.json"), file(table));

/** Does something, and collects what a panel is sent from its next opening until it is full. */
function shownAfter(probe: Probe, act: () => PromiseLike<unknown>): Promise<ViewAnswers> {
  let shown: Partial<ViewAnswers> = {};
  let listener: vscode.Disposable;
  return new Promise<ViewAnswers>((resolve, reject) => {
    listener = probe.onDidPost((message) => {
      if (message.kind === "open") shown = {};
      if (message.kind === "failed") reject(new Error(message.message));
      if (message.kind !== "answer") return;
      const { answer } = message;
      if (!answer || "uri" in answer) return;
      if ("origin" in answer) shown.subject = answer;
      else if ("explained" in answer) shown.rows = answer;
      else if ("order" in answer) shown.terms = answer;
      else if (answer.rows[0] === 0) shown.row = answer;
      if (Object.keys(shown).length === 4) resolve(shown as ViewAnswers);
    });
    act().then(undefined, reject);
  }).finally(() => listener.dispose());
}

function assertRow(shown: ViewAnswers, { features, values }: Answers, row: number): void {
  const expected = values[row][0];
  const { contributions } = waterfallOf(shown.row, 0, 0);
  // XGBoost computes in single precision.
  const tolerance = 1e-5 * Math.max(...expected.map(Math.abs));
  assert.equal(contributions.length, features.length);
  for (const { feature, value } of contributions) {
    const error = Math.abs(value - expected[features.indexOf(feature)]);
    assert.ok(error <= tolerance, `${feature} is off by ${error}`);
  }
}

const CASES: Record<string, (probe: Probe, answers: Answers) => Promise<void>> = {
  async "a panel is sent XGBoost's own numbers"(probe, answers) {
    const shown = await shownAfter(probe, () => explain("penguins.csv"));
    assertRow(shown, answers, 0);
    assert.equal(shown.rows.explained.sample.count, answers.values.length);
  },

  async "a table that lacks a column is refused by name"(probe) {
    const shown = shownAfter(probe, () => explain("broken/lacking.csv"));
    await assert.rejects(shown, /lacking\.csv.*bill_depth_mm/s);
  },

  async "a killed engine is replaced"(probe, answers) {
    await shownAfter(probe, () => explain("penguins.csv"));
    const { pid } = probe.engine;
    assert.ok(pid && pid !== process.pid);
    process.kill(pid, "SIGKILL");
    while (probe.engine.pid) await new Promise((resolve) => setTimeout(resolve, 10));
    assertRow(await shownAfter(probe, () => explain("penguins.csv")), answers, 0);
    assert.notEqual(probe.engine.pid, pid);
  },

  async "settings apply to an open panel"(probe) {
    const change = (name: string, value: unknown) =>
      shownAfter(probe, () =>
        vscode.workspace.getConfiguration("shaplens").update(name, value, true),
      );
    await shownAfter(probe, () => explain("penguins.csv"));
    assert.equal((await change("precision", "single")).rows.explained.method.precision, "single");
    assert.equal((await change("precision", undefined)).rows.explained.method.precision, "double");
    assert.equal((await change("rowLimit", 50)).rows.explained.rows.length, 50);
  },

  async "an open panel takes the layout that a link asks for"(probe, answers) {
    const table = file("penguins.csv");
    const show = (header: boolean) =>
      shownAfter(probe, () =>
        vscode.commands.executeCommand("shaplens.showInPanel", {
          beside: String(table),
          model: file("model.json").fsPath,
          table: table.fsPath,
          layout: { header },
        }),
      );
    await show(true);
    await assert.rejects(show(false), /no header/);
    assertRow(await show(true), answers, 0);
  },

  async "a panel follows a symbolic link's target, also once the link is turned"(probe) {
    // Making links takes a privilege there.
    if (process.platform === "win32") return;
    const lines = (await readFile(file("penguins.csv").fsPath, "utf8")).split("\n");
    const outside = (path: string) => file(`../${path}`).fsPath;
    const write = (run: string, rows: number) =>
      writeFile(outside(`${run}/rows.csv`), lines.slice(0, rows + 1).join("\n"));
    const turnTo = async (run: string) => {
      await symlink(run, outside("next"));
      await rename(outside("next"), outside("latest"));
    };
    const rowsAfter = async (act: () => Promise<void>) => {
      // VS Code does not say when a watcher has started.
      const acting = setInterval(act, 2000);
      const seen = probe.onDidPost(() => clearInterval(acting));
      const unnoticed = new Promise<never>((_, reject) => {
        setTimeout(reject, 30_000, new Error("The change went unnoticed.")).unref();
      });
      const shown = await Promise.race([shownAfter(probe, act), unnoticed]).finally(() => {
        clearInterval(acting);
        seen.dispose();
      });
      return shown.subject.rowCount;
    };
    for (const run of ["first", "second"]) await mkdir(outside(run));
    await Promise.all([write("first", 50), write("second", 30), turnTo("first")]);
    await symlink("../latest/rows.csv", file("linked.csv").fsPath);
    await shownAfter(probe, () => explain("linked.csv"));
    assert.equal(await rowsAfter(() => write("first", 40)), 40);
    assert.equal(await rowsAfter(() => turnTo("second")), 30);
    assert.equal(await rowsAfter(() => write("second", 20)), 20);
  },

  async "a panel follows its table when the file changes"(probe, answers) {
    await shownAfter(probe, () => explain("penguins.csv"));
    const { fsPath } = file("penguins.csv");
    const [header, , ...rest] = (await readFile(fsPath, "utf8")).split("\n");
    // VS Code does not say when a watcher has started, so the write is repeated until it is seen.
    const write = () => writeFile(fsPath, [header, ...rest].join("\n"));
    const writing = setInterval(write, 2000);
    const seen = probe.onDidPost(() => clearInterval(writing));
    const shown = await shownAfter(probe, write).finally(() => seen.dispose());
    assert.equal(shown.subject.rowCount, answers.values.length - 1);
    assertRow(shown, answers, 1);
  },
};

export async function run(): Promise<void> {
  const answers: Answers = JSON.parse(await readFile(file("../answers.json").fsPath, "utf8"));
  const probe = await vscode.extensions.getExtension<Probe>("shaplens.shaplens")?.activate();
  assert.ok(probe, "The extension is not loaded for testing.");
  for (const [name, check] of Object.entries(CASES)) {
    console.log(`Checking that ${name}`);
    await check(probe, answers);
    await vscode.commands.executeCommand("workbench.action.closeAllEditors");
  }
  await writeFile(file("../passed.json").fsPath, JSON.stringify(Object.keys(CASES)));
}
