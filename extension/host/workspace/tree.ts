// What the side view shows of a model and its tables.
import { basename } from "node:path";
import * as vscode from "vscode";
import { formatCount, listSome } from "../../engine/format.js";
import type { ModelSummary } from "../../engine/models/summary.js";
import { MODEL_ICON, TABLE_ICON } from "../kernels/labels.js";
import type { Proposals } from "./finder.js";
import { dotted, folderOf } from "./labels.js";
import { OPTIONAL_EDITOR } from "./model-editor.js";
import { describeSize, mayFit, type Proposal, VERDICT_ICONS } from "./proposals.js";

export interface Item extends vscode.TreeItem {
  readonly model: vscode.Uri;
  readonly table?: vscode.Uri;
}

const { Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
const MOST_SHOWN = 20;

/** Without a table, the picker asks for one. */
function explaining(...files: vscode.Uri[]): vscode.Command {
  return { command: "shaplens.explainModel", title: "Explain", arguments: files };
}

function opening(model: vscode.Uri): vscode.Command {
  return { command: "vscode.openWith", title: "Explain", arguments: [model, OPTIONAL_EDITOR] };
}

export function modelItem(
  model: vscode.Uri,
  paired: vscode.Uri | undefined,
  isOpen: boolean,
): Item {
  return {
    model,
    id: model.toString(),
    label: basename(model.path),
    description: folderOf(model.fsPath),
    iconPath: new vscode.ThemeIcon(MODEL_ICON),
    collapsibleState: isOpen ? Expanded : Collapsed,
    contextValue: "model",
    command: paired ? explaining(model, paired) : opening(model),
  };
}

export function modelTooltip(model: vscode.Uri, summary: ModelSummary): string {
  const { library, algorithm, objective, features, hasFeatureNames } = summary;
  return [
    vscode.workspace.asRelativePath(model),
    dotted(`${library} ${algorithm}`, objective),
    describeSize(summary),
    hasFeatureNames ? listSome(features) : "Features without names",
  ].join("\n");
}

function tableItem(model: vscode.Uri, { path, isPaired, verdict, reason }: Proposal): Item {
  const table = vscode.Uri.file(path);
  const caveats = { position: "by position", unchecked: "not checked", lacking: "does not fit" };
  const caveat = (caveats as Partial<Record<typeof verdict, string>>)[verdict];
  return {
    model,
    table,
    id: JSON.stringify([model.toString(), path]),
    label: basename(path),
    description: dotted(isPaired && "paired", caveat, folderOf(path)),
    tooltip: `${vscode.workspace.asRelativePath(table)}\n${reason}`,
    iconPath:
      isPaired && verdict !== "lacking"
        ? new vscode.ThemeIcon("link", new vscode.ThemeColor("textLink.foreground"))
        : new vscode.ThemeIcon(VERDICT_ICONS[verdict] ?? TABLE_ICON),
    contextValue: isPaired ? "pairedTable" : "table",
    command: explaining(model, table),
  };
}

export function tableItems(model: vscode.Uri, { tables, limit }: Proposals): Item[] {
  // By name, so that a line stays under the pointer when a click pairs its table.
  const fitting = tables.filter((table) => table.isPaired || mayFit(table));
  const items = fitting
    .slice(0, MOST_SHOWN)
    .sort((a, b) => a.path.localeCompare(b.path))
    .map((table) => tableItem(model, table));
  const note = (icon: string, label: string, tooltip: string): Item => ({
    model,
    label,
    tooltip,
    iconPath: new vscode.ThemeIcon(icon),
    command: explaining(model),
  });
  const more = fitting.length - items.length;
  if (more > 0) items.push(note("ellipsis", formatCount(more, "more table"), "Choose among all"));
  if (fitting.length === 0) {
    const closest = tables[0] && `${basename(tables[0].path)} comes closest. ${tables[0].reason}.`;
    items.push(note("info", "No table has its columns", closest ?? "Click to browse for one."));
  }
  if (limit) items.push(note("warning", "Not every table was checked", limit));
  return items;
}

export function failureItem(model: vscode.Uri, message: string): Item {
  return {
    model,
    label: "Cannot be explained",
    description: message
      .replace(vscode.workspace.asRelativePath(model), "")
      .replace(/^[,:]? (is )?/, ""),
    tooltip: message,
    iconPath: new vscode.ThemeIcon("error", new vscode.ThemeColor("errorForeground")),
    command: opening(model),
  };
}
