// Asks what `--no-header` and `--target` say on the command line.
import * as vscode from "vscode";
import type { Layout } from "../engine/protocol/panel.js";
import type { Services } from "./services.js";

export async function pickLayout(
  { engine }: Services,
  table: vscode.Uri,
): Promise<Layout | undefined> {
  const cells = await engine.request("files/columns", { path: table.fsPath });
  const firstLine = await vscode.window.showQuickPick(
    [
      { label: "Column names", header: true },
      { label: "Data", description: "--no-header: columns are matched by position", header: false },
    ],
    { title: "ShapLens: Table Layout (1/2)", placeHolder: "What does the first line hold?" },
  );
  if (!firstLine) return undefined;

  const { header } = firstLine;
  const columns = cells.map((cell, position) =>
    header
      ? { label: cell, target: cell }
      : { label: `Column ${position}`, description: cell, target: String(position) },
  );
  const outcome = await vscode.window.showQuickPick(
    [{ label: "None", description: "every column is a feature", target: undefined }, ...columns],
    {
      title: "ShapLens: Table Layout (2/2)",
      placeHolder: "Which column holds the outcome (--target)?",
    },
  );
  return outcome && { header, target: outcome.target };
}
