// The side view of the notebooks' kernels. It asks them nothing while it is out of sight.
import * as vscode from "vscode";
import { describeFailure } from "../failures.js";
import type { Services } from "../services.js";
import { type Item, notebookItem } from "./tree.js";

export function showKernels({ kernels, log }: Services): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  let roots: Item[] = [];
  let drawn = "";
  const view = vscode.window.createTreeView<Item>("shaplens.kernels", {
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getChildren: (item) => (item ? item.children : roots),
      getTreeItem: (item) => item,
    },
  });

  function draw(): void {
    const obstacle = kernels.obstacle ?? (kernels.isRefused ? "refused" : undefined);
    const running = obstacle ? [] : kernels.notebooks.filter((uri) => kernels.of(uri).isFound);
    const items = running.map((uri) => notebookItem(uri, kernels.of(uri)));
    const drawing = JSON.stringify([obstacle, items]);
    // Drawing the same again would close a tooltip and lose a click that is on its way.
    if (drawing === drawn) return;
    drawn = drawing;
    roots = items;
    // Which of package.json's welcome texts an empty view shows.
    void vscode.commands.executeCommand("setContext", "shaplens.kernels", obstacle ?? "none");
    changed.fire();
  }

  const looking = new Set<string>();
  function lookInto(notebook: vscode.Uri): void {
    const key = notebook.toString();
    if (looking.has(key)) return;
    looking.add(key);
    kernels
      .of(notebook)
      .refresh()
      .catch((error) => describeFailure(log, error, []))
      .finally(() => {
        looking.delete(key);
        update();
      });
  }

  function update(): void {
    if (!view.visible) return;
    draw();
    if (kernels.obstacle || kernels.isRefused) return;
    for (const uri of kernels.notebooks) if (kernels.of(uri).isStale) lookInto(uri);
  }

  update();
  return vscode.Disposable.from(
    view,
    changed,
    view.onDidChangeVisibility(update),
    kernels.onDidChange(update),
    vscode.commands.registerCommand("shaplens.refreshKernels", () =>
      kernels.notebooks.forEach(lookInto),
    ),
    // The Jupyter extension does not say when access has been given.
    vscode.commands.registerCommand("shaplens.manageKernelAccess", async () => {
      await vscode.commands.executeCommand("jupyter.manageAccessToKernels");
      kernels.notebooks.forEach(lookInto);
    }),
  );
}
