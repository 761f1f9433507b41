// Finds the workspace's models and tables, and lets the user choose.
import { basename, dirname } from "node:path";
import * as vscode from "vscode";
import { formatCount } from "../engine/format.js";
import type { TableFit } from "../engine/views/data.js";
import type { Services } from "./services.js";

const COMPRESSED = ["gz", "bz2", "xz", "zst"];
const MODEL_EXTENSIONS = [
  ...["json", "ubj", "txt", "model", "bst", "xgb", "lgb", "cbm", "onnx", "bin"],
  ...["pkl", "pickle", "joblib", "sav", "z", "lzma", "lz4", ...COMPRESSED],
];
export const TABLE_EXTENSIONS = [
  ...["csv", "tsv", "xlsx", "xlsm", "parquet", "pq", "arrow", "feather", "ipc", "jsonl", "ndjson"],
  ...["npy", "libsvm", "svm", "svmlight", ...COMPRESSED],
];
const MOST_FILES = 2000;
const NAMED_MISSING = 3;

interface Choice extends vscode.QuickPickItem {
  uri?: vscode.Uri;
}

const BROWSE: Choice = { label: "$(folder-opened) Browse\u2026", alwaysShow: true };

export function heading<Item extends vscode.QuickPickItem>(label: string, choices: Item[]) {
  return choices.length ? [{ label, kind: vscode.QuickPickItemKind.Separator }, ...choices] : [];
}

function choiceOf(path: string, icon: string, detail?: string): Choice {
  const uri = vscode.Uri.file(path);
  const folder = dirname(vscode.workspace.asRelativePath(uri));
  const description = folder === "." ? undefined : folder;
  return { uri, label: `$(${icon}) ${basename(path)}`, description, detail };
}

async function findPaths(extensions: string[], beside?: vscode.Uri): Promise<string[]> {
  const names = `*.{${extensions.join(",")}}`;
  const packages = "**/{node_modules,site-packages,.git}/**";
  const searches = [vscode.workspace.findFiles(`**/${names}`, packages, MOST_FILES)];
  if (beside) {
    // The model may lie outside the workspace, or the workspace hold more files than are searched.
    const folder = new vscode.RelativePattern(vscode.Uri.joinPath(beside, ".."), names);
    searches.push(vscode.workspace.findFiles(folder, null, MOST_FILES));
  }
  return [...new Set((await Promise.all(searches)).flat().map((uri) => uri.fsPath))].sort();
}

/** Shows the list at once, busy until its choices are known. Closing it stops the search. */
async function choose(
  title: string,
  search: (signal: AbortSignal) => Promise<{ choices: Choice[]; placeholder: string }>,
  dialog: vscode.OpenDialogOptions,
): Promise<vscode.Uri | undefined> {
  const list = vscode.window.createQuickPick<Choice>();
  const closed = new AbortController();
  Object.assign(list, { title, busy: true, matchOnDescription: true });
  list.placeholder = "Searching the workspace\u2026";
  const choice = await new Promise<Choice | undefined>((resolve, reject) => {
    list.onDidAccept(() => list.selectedItems[0] && resolve(list.selectedItems[0]));
    list.onDidHide(() => resolve(undefined));
    list.show();
    search(closed.signal).then(({ choices, placeholder }) => {
      if (closed.signal.aborted) return;
      const items = [...choices, ...heading("", [BROWSE])];
      Object.assign(list, { items, placeholder, busy: false });
    }, reject);
  }).finally(() => {
    closed.abort();
    list.dispose();
  });
  if (choice !== BROWSE) return choice?.uri;
  return (await vscode.window.showOpenDialog({ ...dialog, title, openLabel: "Explain" }))?.[0];
}

function activeFile(): vscode.Uri | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  const isFile = input instanceof vscode.TabInputText || input instanceof vscode.TabInputCustom;
  return isFile && input.uri.scheme === "file" ? input.uri : undefined;
}

export interface ModelQuestion {
  /** A model that is not to be offered. With it, the user is always asked. */
  readonly besides?: vscode.Uri;
  readonly title?: string;
}

/** The open file if it is a model, or else one that the user chooses. */
export async function pickModel(
  { engine }: Services,
  { besides, title = "ShapLens: Model" }: ModelQuestion = {},
): Promise<vscode.Uri | undefined> {
  const active = besides ? undefined : activeFile();
  if (active && (await engine.request("files/models", { paths: [active.fsPath] })).length > 0) {
    return active;
  }
  async function search(signal: AbortSignal) {
    const found = await findPaths(MODEL_EXTENSIONS, besides);
    const paths = found.filter((path) => path !== besides?.fsPath);
    const models = await engine.request("files/models", { paths }, { signal });
    return {
      choices: models.map((path) => choiceOf(path, "type-hierarchy")),
      placeholder: models.length
        ? "Choose the model to explain"
        : `No ${besides ? "other " : ""}model was found in the workspace`,
    };
  }
  const filters = { Models: MODEL_EXTENSIONS, "All Files": ["*"] };
  return choose(title, search, { filters });
}

function describeFit(fit: TableFit): string {
  const { found, missing, columnCount } = fit;
  if (fit.isUnchecked) return "Too large to look into before it is chosen";
  if (fit.isByPosition) return `Fits the model's ${formatCount(found, "column")} by position`;
  if (found === 0) return `Has ${columnCount} columns, and fits by position if one is the outcome`;
  if (missing.length === 0) return `Has the model's ${formatCount(found, "column")}`;
  const more = missing.length - NAMED_MISSING;
  const names = missing.slice(0, NAMED_MISSING).join(", ");
  return `Lacks ${names}${more > 0 ? ` and ${more} more` : ""}`;
}

export function pickTable({ engine }: Services, model: vscode.Uri) {
  async function search(signal: AbortSignal) {
    const paths = await findPaths(TABLE_EXTENSIONS, model);
    const params = { model: { path: model.fsPath }, paths };
    const fits = await engine.request("files/tables", params, { signal });
    const whole = fits.filter(({ missing }) => missing.length === 0);
    const partial = fits.filter((fit) => fit.missing.length > 0 && !fit.isUnchecked);
    const unchecked = fits.filter(({ isUnchecked }) => isUnchecked);
    const choicesOf = (tables: TableFit[], icon: string) =>
      tables.map((fit) => choiceOf(fit.path, icon, describeFit(fit)));
    return {
      choices: [
        ...heading("fits the model", choicesOf(whole, "table")),
        ...heading("not checked", choicesOf(unchecked, "question")),
        ...heading("does not fit as it is", choicesOf(partial, "warning")),
      ],
      placeholder:
        whole.length + unchecked.length
          ? "Choose the rows to explain"
          : "No table in the workspace has all of the model's columns",
    };
  }
  return choose(`ShapLens: Table for ${basename(model.fsPath)}`, search, {
    defaultUri: vscode.Uri.joinPath(model, ".."),
    filters: { Tables: TABLE_EXTENSIONS, "All Files": ["*"] },
  });
}
