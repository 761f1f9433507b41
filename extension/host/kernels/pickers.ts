// Lets the user choose among a kernel's models and tables.
import * as vscode from "vscode";
import { InputError } from "../../engine/errors.js";
import { heading } from "../pickers.js";
import { describeModel, describeTable, MODEL_ICON, TABLE_ICON } from "./labels.js";
import type { Inventory, Pair, TableVariable } from "./messages.js";
import type { NotebookKernel } from "./notebook-kernel.js";

interface Choice extends vscode.QuickPickItem {
  name?: string;
}

async function choose(title: string, placeHolder: string, choices: Choice[]) {
  const options = { title: `ShapLens: ${title}`, placeHolder, matchOnDescription: true };
  return (await vscode.window.showQuickPick(choices, options))?.name;
}

/** A busy kernel's last inventory will do for choosing. Gives nothing if the user cancels. */
async function inventoryOf(kernel: NotebookKernel): Promise<Inventory | undefined> {
  if (kernel.isBusy && kernel.inventory) return kernel.inventory;
  const listed = kernel.refresh();
  let listener: vscode.Disposable | undefined;
  const foundBusy = new Promise<undefined>((resolve) => {
    listener = kernel.onDidChange(() => kernel.isBusy && resolve(undefined));
    if (kernel.isBusy) resolve(undefined);
  });
  const inventory = await Promise.resolve(
    vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: "Looking in the kernel" },
      () => Promise.race([listed, foundBusy]),
    ),
  ).finally(() => listener?.dispose());
  if (inventory) return inventory;
  const title = "ShapLens is waiting for the kernel to finish its cells";
  return vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title, cancellable: true },
    (_, token) =>
      new Promise((resolve, reject) => {
        token.onCancellationRequested(() => resolve(undefined));
        listed.then(resolve, reject);
      }),
  );
}

async function pickModel({ models }: Inventory, table?: string): Promise<string | undefined> {
  if (models.length === 0) {
    throw new InputError(
      "not-a-model",
      "The kernel holds no fitted model. Run the cell that fits one and assigns it to a variable.",
    );
  }
  const fitting = models.filter(({ tables }) => table === undefined || tables.includes(table));
  if (fitting.length === 1) return fitting[0].name;
  const choices = (fitting.length ? fitting : models).map((model) => ({
    name: model.name,
    label: `$(${MODEL_ICON}) ${model.name}`,
    description: describeModel(model),
  }));
  const placeholder = fitting.length ? "Choose the model to explain" : `No model fits ${table}`;
  return choose("Model", placeholder, choices);
}

const fittingIn = ({ models }: Inventory, model: string) =>
  models.find(({ name }) => name === model)?.tables ?? [];

function pickTable(inventory: Inventory, model: string): Promise<string | undefined> {
  if (inventory.tables.length === 0) {
    throw new InputError(
      "bad-value",
      `The kernel holds no table for ${model}. Assign its rows to a variable, as a data frame or array.`,
    );
  }
  const fitting = fittingIn(inventory, model);
  const choiceOf = (table: TableVariable): Choice => ({
    name: table.name,
    label: `$(${fitting.includes(table.name) ? TABLE_ICON : "warning"}) ${table.name}`,
    description: describeTable(table),
  });
  const those = (fit: boolean) =>
    inventory.tables.filter(({ name }) => fitting.includes(name) === fit).map(choiceOf);
  return choose(
    `Table for ${model}`,
    fitting.length
      ? "Choose the rows to explain"
      : "No table in the kernel has the model's columns",
    [...heading("fits the model", those(true)), ...heading("may not fit", those(false))],
  );
}

export async function pickTableVariable(kernel: NotebookKernel, model: string) {
  const inventory = await inventoryOf(kernel);
  return inventory && pickTable(inventory, model);
}

/** Positions stand for the names that a table lacks. Gives nothing if the user cancels. */
export async function columnsOf(kernel: NotebookKernel, table: string) {
  const inventory = await inventoryOf(kernel);
  if (!inventory) return undefined;
  const found = inventory.tables.find(({ name }) => name === table);
  return [...(found?.columns ?? Array(found?.columnCount ?? 0).keys())].map(String);
}

/** Asks only for what is neither given nor the one thing that fits. */
export async function pickPair(
  kernel: NotebookKernel,
  given: Partial<Pair>,
): Promise<Pair | undefined> {
  const inventory = await inventoryOf(kernel);
  const model = inventory && (given.model ?? (await pickModel(inventory, given.table)));
  if (!inventory || !model) return undefined;
  const fitting = fittingIn(inventory, model);
  const table =
    given.table ?? (fitting.length === 1 ? fitting[0] : await pickTable(inventory, model));
  return table ? { model, table } : undefined;
}
