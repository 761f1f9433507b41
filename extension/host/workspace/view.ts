// The side view of the workspace's models. It reads nothing while it is out of sight, and a model
// only once its line is unfolded.
import * as vscode from "vscode";
import { describeFailure } from "../failures.js";
import type { Services } from "../services.js";
import { byPath, Finder } from "./finder.js";
import { failureItem, type Item, modelItem, modelTooltip, tableItems } from "./tree.js";

const VIEW = "shaplens.workspace";
/** So few models, this small, are unfolded from the start. */
const MOST_UNFOLDED = 5;
const MOST_UNFOLDED_BYTES = 2 ** 23;

/** Which of package.json's welcome texts an empty view shows. */
type Welcome = "searching" | "noFolder" | "none" | "cut" | "failed";

export function showWorkspace(services: Services): vscode.Disposable {
  const { engine, log, pairings } = services;
  const finder = Finder.of(services);
  const { catalog } = finder;
  const changed = new vscode.EventEmitter<void>();
  let roots: Item[] = [];
  let drawn = "";
  let inSight = new AbortController();
  let isSearching = false;

  async function childrenOf({ model }: Item): Promise<Item[]> {
    try {
      return tableItems(model, await finder.tablesFor(model, {}));
    } catch (error) {
      return [failureItem(model, describeFailure(log, error, [model]))];
    }
  }

  const view = vscode.window.createTreeView<Item>(VIEW, {
    showCollapseAll: true,
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getChildren: (item) => (item ? childrenOf(item) : roots),
      getTreeItem: (item) => item,
      async resolveTreeItem(item, { model }) {
        item.tooltip = vscode.workspace.asRelativePath(model);
        // A passing pointer is no reason to read a large model.
        if ((catalog.get(model.fsPath)?.size ?? 0) > MOST_UNFOLDED_BYTES) return item;
        item.tooltip = await engine.request("inspect", { model: { path: model.fsPath } }).then(
          (summary) => modelTooltip(model, summary),
          (error) => describeFailure(log, error, [model]),
        );
        return item;
      },
    },
  });

  function draw(welcome: Welcome): void {
    void vscode.commands.executeCommand("setContext", VIEW, welcome);
    const models = welcome === "failed" ? [] : catalog.all("model").sort(byPath);
    const isSettled = welcome !== "searching";
    // While files are still being read, only a new model is worth drawing.
    const drawing = JSON.stringify([models.length, isSettled && [catalog.version, pairings.all]]);
    const remedy = "Add folders to the setting search.exclude to reach the rest.";
    view.message = models.length && finder.limit ? `${finder.limit} ${remedy}` : undefined;
    // Drawing the same again would close a tooltip and lose a click that is on its way.
    if (drawing === drawn) return;
    drawn = drawing;
    const paired = new Map(
      pairings.all.toReversed().map(({ model, table }) => [model.fsPath, table]),
    );
    roots = models.map(({ path, size }) => {
      const isOpen = models.length <= MOST_UNFOLDED && size <= MOST_UNFOLDED_BYTES;
      return modelItem(vscode.Uri.file(path), paired.get(path), isOpen);
    });
    changed.fire();
  }

  async function search(signal: AbortSignal): Promise<void> {
    const isFirst = roots.length === 0;
    const onProgress = (fraction: number) => isFirst && fraction < 1 && draw("searching");
    await finder.update({ signal, onProgress });
  }

  async function update(): Promise<void> {
    if (!view.visible || isSearching) return;
    const { signal } = inSight;
    isSearching = true;
    try {
      // The progress bar would flicker for the work that a picker has already done.
      const location = { viewId: VIEW };
      await (catalog.isStale
        ? vscode.window.withProgress({ location }, () => search(signal))
        : search(signal));
      if (!vscode.workspace.workspaceFolders?.length) draw("noFolder");
      else draw(catalog.isCut ? "cut" : "none");
    } catch (error) {
      if (!signal.aborted) {
        describeFailure(log, error, []);
        return draw("failed");
      }
    } finally {
      isSearching = false;
    }
    if (catalog.isStale || signal.aborted) void update();
  }

  void update();
  return vscode.Disposable.from(
    view,
    changed,
    view.onDidChangeVisibility(() => {
      inSight.abort();
      inSight = new AbortController();
      void update();
    }),
    finder.onDidChange(update),
    pairings.onDidChange(update),
    vscode.commands.registerCommand("shaplens.refreshWorkspace", () => {
      drawn = "";
      finder.doubt("everything");
    }),
  );
}
