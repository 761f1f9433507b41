// Lets the user choose among the workspace's models and tables.
import { basename } from "node:path";
import * as vscode from "vscode";
import { InputError } from "../engine/errors.js";
import type { WorkOptions } from "../engine/work.js";
import { MODEL_ICON, TABLE_ICON } from "./kernels/labels.js";
import type { Services } from "./services.js";
import { Finder } from "./workspace/finder.js";
import { folderOf, withoutIcons } from "./workspace/labels.js";
import { MODEL_EXTENSIONS, nearest, TABLE_EXTENSIONS } from "./workspace/paths.js";
import { mayFit, type Proposal, proposalOf, VERDICT_ICONS } from "./workspace/proposals.js";

/** A model has to be read whole to be matched, so only the nearest small ones are. */
const MOST_MATCHED = 30;
const MOST_MATCHED_BYTES = 2 ** 24;

const MODEL_FILTERS = { Models: MODEL_EXTENSIONS, "All Files": ["*"] };
const TABLE_FILTERS = { Tables: TABLE_EXTENSIONS, "All Files": ["*"] };

interface Choice extends vscode.QuickPickItem {
  uri?: vscode.Uri;
}

const BROWSE: Choice = { label: "$(folder-opened) Browse\u2026", alwaysShow: true };

export function heading<Item extends vscode.QuickPickItem>(label: string, choices: Item[]) {
  return choices.length ? [{ label, kind: vscode.QuickPickItemKind.Separator }, ...choices] : [];
}

function choiceOf(path: string, icon: string, detail?: string): Choice {
  return {
    uri: vscode.Uri.file(path),
    label: `$(${icon}) ${withoutIcons(basename(path))}`,
    description: withoutIcons(folderOf(path)),
    detail: detail && withoutIcons(detail),
  };
}

function choicesByFit(proposals: readonly Proposal[], fitting: string, icon: string): Choice[] {
  const groupOf = (proposal: Proposal) => {
    if (!mayFit(proposal)) return "does not fit as it is";
    if (proposal.isPaired) return "paired";
    return proposal.verdict === "unchecked" ? "not checked" : fitting;
  };
  return ["paired", fitting, "not checked", "does not fit as it is"].flatMap((group) => {
    const members = proposals.filter((proposal) => groupOf(proposal) === group);
    const choices = members.map(({ path, verdict, reason }) =>
      choiceOf(path, VERDICT_ICONS[verdict] ?? icon, reason),
    );
    return heading(group, choices);
  });
}

const withLimit = (text: string, limit?: string) => (limit ? `${text}. ${limit}` : text);

/** Shows the list at once, busy until its choices are known. Closing it stops the search. */
async function choose(
  finder: Finder,
  title: string,
  search: (work: WorkOptions) => Promise<{ choices: Choice[]; placeholder: string }>,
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
    // The watcher may not have spoken yet of a file that has just been written.
    finder.catalog.doubt("names");
    const onProgress = (fraction: number) => {
      if (closed.signal.aborted) return;
      list.placeholder = `Searching the workspace\u2026 ${Math.floor(100 * fraction)}%`;
    };
    search({ signal: closed.signal, onProgress }).then(({ choices, placeholder }) => {
      if (closed.signal.aborted) return;
      const items = [...choices, ...heading("", [BROWSE])];
      Object.assign(list, { items, placeholder, busy: false });
    }, reject);
  }).finally(() => {
    closed.abort();
    list.dispose();
  });
  if (choice !== BROWSE) return choice?.uri;
  return (await vscode.window.showOpenDialog({ openLabel: "Explain", ...dialog, title }))?.[0];
}

export function activeFile(): vscode.Uri | undefined {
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
  services: Services,
  { besides, title = "ShapLens: Model" }: ModelQuestion = {},
): Promise<vscode.Uri | undefined> {
  const finder = Finder.of(services);
  const active = besides ? undefined : activeFile();
  if (active && (await finder.kindOf(active)) === "model") return active;
  async function search(work: WorkOptions) {
    const found = (await finder.find("model", besides, work)).map(({ path }) => path);
    const recent = new Set(services.pairings.all.map(({ model }) => model.fsPath));
    const choicesOf = (paths: string[]) =>
      paths.filter((path) => path !== besides?.fsPath).map((path) => choiceOf(path, MODEL_ICON));
    const paired = choicesOf([...recent].filter((path) => found.includes(path)));
    const others = choicesOf(found.filter((path) => !recent.has(path)));
    const placeholder =
      paired.length + others.length
        ? `Choose the model to ${besides ? "compare with" : "explain"}`
        : `No ${besides ? "other " : ""}model was found in the workspace`;
    return {
      choices: paired.length
        ? [...heading("paired", paired), ...heading("others", others)]
        : others,
      placeholder: withLimit(placeholder, finder.limit),
    };
  }
  return choose(finder, title, search, { filters: MODEL_FILTERS });
}

export function pickTable(services: Services, model: vscode.Uri) {
  const finder = Finder.of(services);
  async function search(work: WorkOptions) {
    const { tables, limit } = await finder.tablesFor(model, work);
    const placeholder = tables.some(mayFit)
      ? "Choose the rows to explain"
      : "No table in the workspace has all of the model's columns";
    return {
      choices: choicesByFit(tables, "fits the model", TABLE_ICON),
      placeholder: withLimit(placeholder, limit),
    };
  }
  return choose(
    finder,
    `ShapLens: Table for ${basename(model.fsPath)}`,
    search,
    tableDialog(model),
  );
}

export const tableDialog = (model: vscode.Uri): vscode.OpenDialogOptions => ({
  defaultUri: vscode.Uri.joinPath(model, ".."),
  filters: TABLE_FILTERS,
  openLabel: "Explain",
});

/** The open file if it is a table, or else one that the user chooses. */
export async function pickAnyTable(
  services: Services,
  purpose = "pair with a model",
  openLabel = "Pair",
): Promise<vscode.Uri | undefined> {
  const finder = Finder.of(services);
  const active = activeFile();
  if (active && (await finder.kindOf(active)) === "table") return active;
  async function search(work: WorkOptions) {
    const tables = await finder.find("table", undefined, work);
    const placeholder = tables.length
      ? `Choose the table to ${purpose}`
      : "No table was found in the workspace";
    return {
      choices: tables.map(({ path }) => choiceOf(path, TABLE_ICON)),
      placeholder: withLimit(placeholder, finder.limit),
    };
  }
  return choose(finder, "ShapLens: Table", search, { filters: TABLE_FILTERS, openLabel });
}

/** The first of two tables, or with `first` the second. */
export function pickComparedTable(services: Services, first?: vscode.Uri) {
  const finder = Finder.of(services);
  async function search(work: WorkOptions) {
    const found = await finder.find("table", first, work);
    const tables = found.filter(({ path }) => path !== first?.fsPath);
    const asking = first
      ? "Choose the table that may have moved"
      : "Choose the first table, such as the training rows";
    const none = `No ${first ? "other " : ""}table was found in the workspace`;
    return {
      choices: tables.map(({ path }) => choiceOf(path, TABLE_ICON)),
      placeholder: withLimit(tables.length ? asking : none, finder.limit),
    };
  }
  const title = `ShapLens: Compare ${first ? `${basename(first.fsPath)} with` : "Tables"}`;
  return choose(finder, title, search, {
    defaultUri: first && vscode.Uri.joinPath(first, ".."),
    filters: TABLE_FILTERS,
    openLabel: "Compare",
  });
}

export function pickModelFor(services: Services, table: vscode.Uri) {
  const finder = Finder.of(services);
  async function match(path: string, work: WorkOptions): Promise<Proposal> {
    const model = vscode.Uri.file(path);
    try {
      const [fit] = await finder.fits(model, [table.fsPath], work);
      const { reason, ...rest } = proposalOf(
        path,
        fit,
        services.pairings.ofBoth(model, table)?.layout,
      );
      return { ...rest, reason: `The table ${reason[0].toLowerCase()}${reason.slice(1)}` };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { path, isPaired: false, verdict: "lacking", reason: "The model cannot be read" };
    }
  }
  async function search(work: WorkOptions) {
    const models = await finder.find("model", table, work);
    const small = models.filter(({ size }) => size <= MOST_MATCHED_BYTES).map(({ path }) => path);
    const matched = nearest(small, table.fsPath, MOST_MATCHED);
    const proposals: Proposal[] = [];
    for (const path of matched) proposals.push(await match(path, work));
    for (const { path } of models.filter(({ path }) => !matched.includes(path))) {
      const isPaired = services.pairings.ofBoth(vscode.Uri.file(path), table) !== undefined;
      proposals.push({ path, isPaired, verdict: "unchecked", reason: "Checked once it is chosen" });
    }
    const placeholder = models.length
      ? "Choose the model that explains this table's rows"
      : "No model was found in the workspace";
    return {
      choices: choicesByFit(proposals, "fits the table", MODEL_ICON),
      placeholder: withLimit(placeholder, finder.limit),
    };
  }
  return choose(finder, `ShapLens: Model for ${basename(table.fsPath)}`, search, {
    defaultUri: vscode.Uri.joinPath(table, ".."),
    filters: MODEL_FILTERS,
    openLabel: "Pair",
  });
}

/** Several models besides `model`, the nearest first. Choosing none gives an empty list. */
export async function pickModels(
  services: Services,
  model: vscode.Uri,
  before: readonly vscode.Uri[],
): Promise<vscode.Uri[] | undefined> {
  const title = `ShapLens: Refits of ${basename(model.path)}`;
  const picked = before.map(({ fsPath }) => fsPath);
  const choices = Finder.of(services)
    .find("model", model, {})
    .then((found) =>
      [...new Set([...picked, ...found.map(({ path }) => path)])]
        .filter((path) => path !== model.fsPath)
        .map((path) => ({ ...choiceOf(path, MODEL_ICON), picked: picked.includes(path) })),
    );
  const chosen = await vscode.window.showQuickPick<Choice>(
    choices.then((found) => [...found, BROWSE]),
    {
      title,
      placeHolder: "Choose the same model trained again, as on other folds or seeds",
      canPickMany: true,
      matchOnDescription: true,
      ignoreFocusOut: true,
    },
  );
  const browsed = chosen?.includes(BROWSE)
    ? await vscode.window.showOpenDialog({ title, filters: MODEL_FILTERS, canSelectMany: true })
    : [];
  return chosen && browsed && [...chosen.flatMap(({ uri }) => uri ?? []), ...browsed];
}
