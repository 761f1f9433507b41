// "Explain model" above code that loads or fits one. Finding them reads nothing but the code.
import * as vscode from "vscode";
import { notifyOfFailure } from "../failures.js";
import type { Services } from "../services.js";
import { type Code, codeOf, findFile } from "./code.js";
import { tableFor } from "./in-files.js";
import { type Offer, offeredSites } from "./python/sites.js";
import { showInPanel } from "./show-in-panel.js";

export const EXPLAIN_AT = "shaplens.explainAt";

export function lensesOf(document: vscode.TextDocument): vscode.CodeLens[] {
  if (!/\bload|\b(fit|partial_fit|train|Booster|InferenceSession)\(/.test(document.getText()))
    return [];
  const code = codeOf(document);
  return (code ? offeredSites(code.program, code.cell) : []).map((offer) => {
    const start = document.positionAt(offer.statement.nodes[0].start);
    return new vscode.CodeLens(new vscode.Range(start, start), {
      title: "Explain model",
      tooltip: "Show what drives this model\u2019s predictions, in ShapLens",
      command: EXPLAIN_AT,
      arguments: [code, offer],
    });
  });
}

function describeAbsence({ name = "This model", path, isFitted }: Offer, code: Code): string {
  const runs = code.isNotebook ? "Run the cell" : "Run the script";
  if (path !== undefined && isFitted)
    return `${name} is saved to ${path}, which is not there yet. ${runs} first.`;
  if (path !== undefined)
    return `${path} was not found, beside this file or in the workspace\u2019s folder.`;
  if (!isFitted)
    return `The path of ${name} is only known when the code runs. Choose its file instead.`;
  const variable = name === "This model" ? "model" : name;
  return (
    `${name} exists only while the code runs, and ShapLens runs no scripts. Save it, as with ` +
    `joblib.dump(${variable}, "model.joblib"), and explain that file, or use a notebook.`
  );
}

async function tellOfAbsence(offer: Offer, code: Code): Promise<void> {
  // Notifications turn [text](command:...) into a link.
  const message = describeAbsence(offer, code).replaceAll("](", "] (");
  if (await vscode.window.showWarningMessage(message, "Choose a Model File")) {
    await vscode.commands.executeCommand("shaplens.explainModel");
  }
}

export async function explainAt(services: Services, code: Code, offer: Offer): Promise<void> {
  const { name, path, isFitted, isGlobal, statement } = offer;
  const beside = code.uri.toString();
  const model = path === undefined ? undefined : await findFile(code, path);
  // What a notebook has just fitted may be newer than any file, and its tables are in the kernel too.
  const wantsKernel = !model || (isFitted && !services.kernels.obstacle);
  if (code.isNotebook && name && isGlobal && wantsKernel) {
    return showInPanel(services, { beside, areVariables: true, model: name, table: offer.table });
  }
  if (!model) return tellOfAbsence(offer, code);
  try {
    const file = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: "Looking for the model\u2019s table" },
      () => tableFor(services, code, model, code.program.namedAround(statement)),
    );
    await showInPanel(services, {
      beside,
      model: model.fsPath,
      table: file?.table.fsPath,
      layout: file?.layout,
    });
  } catch (error) {
    void notifyOfFailure(services.log, error, [model]);
  }
}
