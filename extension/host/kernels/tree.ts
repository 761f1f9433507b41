// What the side view shows of a notebook's kernel.
import { basename } from "node:path";
import * as vscode from "vscode";
import type { Wanted } from "../explain-variables.js";
import { describeModel, describeTable, MODEL_ICON, TABLE_ICON } from "./labels.js";
import type { Inventory, ModelVariable, TableVariable } from "./messages.js";
import { NoKernel, type Reason } from "./no-kernel.js";
import type { NotebookKernel } from "./notebook-kernel.js";

export interface Item extends vscode.TreeItem {
  children?: Item[];
}

const { Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
const MOST_NAMES = 12;

const PROBLEMS: Partial<Record<Reason, string>> = {
  notPython: "The kernel does not run Python",
  notStarted: "The kernel is not running",
  stopped: "The kernel restarted or stopped",
};

function note(label: string, tooltip?: string): Item {
  return { label, tooltip, iconPath: new vscode.ThemeIcon("info") };
}

function tooltipOf(
  { library, className }: ModelVariable | TableVariable,
  names: readonly string[] | null,
) {
  const listed = names?.slice(0, MOST_NAMES).join(", ") ?? "Columns without names";
  const more = (names?.length ?? 0) - MOST_NAMES;
  return `${library} ${className}\n${listed}${more > 0 ? ` and ${more} more` : ""}`;
}

function explaining(wanted: Wanted): Item {
  return {
    id: JSON.stringify([wanted.notebook.toString(), wanted.model, wanted.table]),
    command: { command: "shaplens.explainVariables", title: "Explain", arguments: [wanted] },
  };
}

function variableItems(notebook: vscode.Uri, { models, tables }: Inventory): Item[] {
  const tableItem = (table: TableVariable, model?: string): Item => ({
    ...explaining({ notebook, model, table: table.name }),
    label: table.name,
    description: describeTable(table),
    tooltip: tooltipOf(table, table.columns),
    iconPath: new vscode.ThemeIcon(TABLE_ICON),
  });
  const items = models.map((model): Item => {
    const fitting = tables.filter(({ name }) => model.tables.includes(name));
    return {
      ...explaining({ notebook, model: model.name }),
      label: model.name,
      description: describeModel(model),
      tooltip: tooltipOf(model, model.features),
      iconPath: new vscode.ThemeIcon(MODEL_ICON),
      collapsibleState: Expanded,
      children: fitting.length
        ? fitting.map((table) => tableItem(table, model.name))
        : [note("No table has its columns")],
    };
  });
  if (models.length === 0) items.push(note("No fitted model yet"));
  const others = tables.filter(({ name }) => !models.some((model) => model.tables.includes(name)));
  if (others.length > 0) {
    items.push({
      id: JSON.stringify([notebook.toString(), "others"]),
      label: models.length ? "Other tables" : "Tables",
      description: String(others.length),
      iconPath: new vscode.ThemeIcon("files"),
      collapsibleState: Collapsed,
      children: others.map((table) => tableItem(table)),
    });
  }
  return items;
}

function contentsOf(notebook: vscode.Uri, { inventory, problem, isBusy }: NotebookKernel): Item[] {
  if (inventory) return variableItems(notebook, inventory);
  if (isBusy) return [note("Waiting for the cells to finish")];
  if (!problem) return [note("Looking in the kernel\u2026")];
  const known = problem instanceof NoKernel && PROBLEMS[problem.reason];
  return [note(known || "The variables could not be listed", problem.message)];
}

export function notebookItem(notebook: vscode.Uri, kernel: NotebookKernel): Item {
  return {
    id: notebook.toString(),
    label: basename(notebook.path),
    description: kernel.isBusy ? "busy" : undefined,
    tooltip: vscode.workspace.asRelativePath(notebook),
    iconPath: new vscode.ThemeIcon("notebook"),
    collapsibleState: Expanded,
    children: contentsOf(notebook, kernel),
  };
}
