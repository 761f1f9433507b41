// The command behind a hover's link, and the only one that a hover may run.
import * as v from "valibot";
import * as vscode from "vscode";
import { LAYOUT } from "../../engine/protocol/panel.js";
import { position } from "../../engine/protocol/sources.js";
import { explainVariables } from "../explain-variables.js";
import { FileInputs } from "../inputs/files.js";
import { ExplanationPanel } from "../panel.js";
import type { Services } from "../services.js";

export const SHOW_IN_PANEL = "shaplens.showInPanel";

const DESTINATION = v.object({
  /** The address of the document or the notebook that is to stay in sight. */
  beside: v.string(),
  /** Paths, or else names in that notebook's kernel. The user is asked for one that is absent. */
  model: v.optional(v.string()),
  table: v.optional(v.string()),
  areVariables: v.optional(v.boolean()),
  layout: v.optional(LAYOUT),
  focus: v.optional(
    v.object({
      row: v.optional(position),
      output: v.optional(position),
      feature: v.optional(v.string()),
    }),
  ),
  /** The panel reads the file, so its rows are the editor's only once that is saved. */
  savesFirst: v.optional(v.boolean()),
});
export type Destination = v.InferOutput<typeof DESTINATION>;

export async function showInPanel(services: Services, given: unknown): Promise<void> {
  if (!v.is(DESTINATION, given)) return;
  const { model, table, layout, focus } = given;
  const beside = vscode.Uri.parse(given.beside);
  if (given.areVariables)
    return explainVariables(services, { notebook: beside, model, table, focus });
  if (!model) return;
  if (!table)
    return vscode.commands.executeCommand("shaplens.explainModel", vscode.Uri.file(model));
  if (given.savesFirst && !(await vscode.workspace.save(beside))) return;
  const inputs = new FileInputs(services, vscode.Uri.file(model), vscode.Uri.file(table), layout);
  ExplanationPanel.open(services, inputs, { beside, focus });
}
