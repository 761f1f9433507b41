// The command "ShapLens: Open Example", on which the walkthrough is built. It needs no folder.
import * as vscode from "vscode";
import { FileInputs } from "../inputs/files.js";
import { USUAL_LAYOUT } from "../inputs/inputs.js";
import { ExplanationPanel } from "../panel.js";
import type { Services } from "../services.js";

/**
 * The walkthrough keeps the focus when a panel lies beside it, and the table would cover it. Like
 * the settings, it is a tab without an input.
 */
function columnBesideWalkthrough(): vscode.ViewColumn | undefined {
  const { activeTabGroup, all } = vscode.window.tabGroups;
  return [activeTabGroup, ...all].find(({ activeTab }) => !activeTab || activeTab.input)
    ?.viewColumn;
}

/** @param part "table" opens the rows, and "tint" toggles their tint too. Otherwise the panel opens. */
export async function openExample(services: Services, part: unknown): Promise<void> {
  const [model, table] = ["model.json", "penguins.csv"].map((name) =>
    vscode.Uri.joinPath(services.extensionUri, "examples", "penguins", name),
  );
  const isOfTable = part === "table" || part === "tint";
  if (isOfTable) {
    services.pairings.remember({ model, table, layout: USUAL_LAYOUT });
    await vscode.window.showTextDocument(table, {
      preview: false,
      viewColumn: columnBesideWalkthrough(),
    });
    if (part === "tint") await vscode.commands.executeCommand("shaplens.toggleTint", table);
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
