// Keeps the pairings true to the disk, and tells the menus which files are paired.
import * as vscode from "vscode";
import { watchWorkspace } from "../watch.js";
import type { Pairings } from "./pairings.js";
import { Trail } from "./trail.js";

export function keepPairings(pairings: Pairings): vscode.Disposable {
  const trail = new Trail(pairings);
  let watcher: vscode.Disposable | undefined;

  function update(): void {
    const paired = pairings.all.flatMap(({ model, table }) => [model.fsPath, table.fsPath]);
    void vscode.commands.executeCommand("setContext", "shaplens.pairedPaths", paired);
    watcher ??= watchWorkspace((burst) => trail.check(burst));
    void trail.check();
  }

  if (pairings.all.length > 0) update();
  return vscode.Disposable.from(
    pairings.onDidChange(update),
    vscode.workspace.onDidRenameFiles(({ files }) => {
      for (const { oldUri, newUri } of files) pairings.rename(oldUri.fsPath, newUri.fsPath);
    }),
    // Files outside the workspace are not watched.
    vscode.window.onDidChangeWindowState(({ focused }) => focused && trail.check()),
    { dispose: () => watcher?.dispose() },
  );
}
