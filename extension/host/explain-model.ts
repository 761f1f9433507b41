// The command "ShapLens: Explain Model".
import { basename } from "node:path";
import * as vscode from "vscode";
import { InputError } from "../engine/errors.js";
import { notifyOfFailure } from "./failures.js";
import { FileInputs } from "./inputs/files.js";
import { ExplanationPanel } from "./panel.js";
import { pickModel, pickTable } from "./pickers.js";
import type { Services } from "./services.js";
import { hasTableExtension } from "./workspace/paths.js";

export const isUri = (value: unknown): value is vscode.Uri => value instanceof vscode.Uri;

export function requireOnDisk({ scheme, path }: vscode.Uri): void {
  if (scheme === "file") return;
  const message = `${basename(path)} is not a file on disk. Save it, then retry.`;
  throw new InputError("unreadable-file", message);
}

/** Reads the model before a table is asked for, so that a damaged one is reported first. */
export async function checkModel({ engine }: Services, model: vscode.Uri): Promise<void> {
  requireOnDisk(model);
  await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Window, title: `Reading ${basename(model.path)}` },
    () => engine.request("inspect", { model: { path: model.fsPath } }),
  );
}

/**
 * @param given The model. Without it, the open file is taken or the user is asked.
 * @param others A table, or the Explorer's selection, which may hold one.
 */
export async function explainModel(
  services: Services,
  given: unknown,
  others: unknown,
): Promise<void> {
  let model = isUri(given) ? given : undefined;
  try {
    model ??= await pickModel(services);
    if (!model) return;
    await checkModel(services, model);
    // A compressed model ends as a compressed table does.
    const { path } = model;
    const selected = Array.isArray(others) ? others.filter(isUri) : [];
    const tables = isUri(others)
      ? [others]
      : selected.filter((uri) => uri.path !== path && hasTableExtension(uri.path));
    const table = tables.length === 1 ? tables[0] : await pickTable(services, model);
    if (table) ExplanationPanel.open(services, new FileInputs(services, model, table));
  } catch (error) {
    void notifyOfFailure(services.log, error, model ? [model] : []);
  }
}
