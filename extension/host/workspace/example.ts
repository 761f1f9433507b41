// The command "ShapLens: Open Example", on which the walkthrough is built. It needs no folder.
import * as vscode from "vscode";
import { FileInputs } from "../inputs/files.js";
import { USUAL_LAYOUT } from "../inputs/inputs.js";
import { ExplanationPanel } from "../panel.js";
import type { Services } from "../services.js";

/** @param part "table" opens the rows, and "tint" toggles their tint too. Otherwise the panel opens. */
export async function openExample(services: Services, part: unknown): Promise<void> {
  const [model, table] = ["model.json", "penguins.csv"].map((name) =>
    vscode.Uri.joinPath(services.extensionUri, "examples", "penguins", name),
  );
  const isOfTable = part === "table" || part === "tint";
  if (isOfTable) {
    services.pairings.remember({ model, table, layout: USUAL_LAYOUT });
    await vscode.window.showTextDocument(table, { preview: false });
    if (part === "tint") await vscode.commands.executeCommand("shaplens.toggleTint");
  } else {
    ExplanationPanel.open(services, new FileInputs(services, model, table, USUAL_LAYOUT));
  }
  // The walkthrough's steps cannot tell one use of the command from another.
  await vscode.commands.executeCommand(
    "setContext",
    `shaplens.example.${isOfTable ? part : "panel"}`,
    true,
  );
}
