// The part of the editor's benchmark that runs in the extension host. editor.ts starts it.
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import * as vscode from "vscode";

export interface HostTimes {
  readonly activation: number[];
  readonly hover: number[];
  readonly hoverAfterEdit: number[];
}

const HOVERS = 20;

const file = (path: string) =>
  vscode.Uri.joinPath(vscode.workspace.workspaceFolders?.[0].uri as vscode.Uri, path);
const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

async function timed(work: () => PromiseLike<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

async function hoverAt(uri: vscode.Uri, line: number): Promise<void> {
  const place = new vscode.Position(line, 1);
  const hovers: vscode.Hover[] = await vscode.commands.executeCommand(
    "vscode.executeHoverProvider",
    uri,
    place,
  );
  const text = hovers.flatMap(({ contents }) =>
    contents.map((part) => (part as vscode.MarkdownString).value),
  );
  assert.match(text.join(), /image\/svg/);
}

export async function run(): Promise<void> {
  const extension = vscode.extensions.getExtension("shaplens.shaplens");
  // The workbench is still starting, on the same two cores.
  await pause(5000);
  assert.ok(extension && !extension.isActive);
  const times: HostTimes = {
    activation: [await timed(() => extension.activate())],
    hover: [],
    hoverAfterEdit: [],
  };

  const table = file("rows.csv");
  await vscode.commands.executeCommand("shaplens.explainModel", file("model.ubj"), table);
  await vscode.commands.executeCommand("workbench.action.closeAllEditors");
  const editor = await vscode.window.showTextDocument(table);
  await pause(3000);
  for (let turn = 1; turn <= HOVERS; turn++) await hoverAt(table, turn);
  for (let turn = 1; turn <= HOVERS; turn++)
    times.hover.push(await timed(() => hoverAt(table, turn * 4999)));
  for (let turn = 1; turn <= HOVERS; turn++) {
    await editor.edit((edit) => edit.insert(new vscode.Position(turn, 0), "1"));
    await pause(200);
    times.hoverAfterEdit.push(await timed(() => hoverAt(table, turn)));
  }
  await vscode.commands.executeCommand("workbench.action.revertAndCloseActiveEditor");
  await writeFile(file("../times.json").fsPath, JSON.stringify(times));
}
