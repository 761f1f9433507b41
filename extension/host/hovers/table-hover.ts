// Over a cell or a header of a table that is paired with a model.
import * as vscode from "vscode";
import type { Services } from "../services.js";
import { cardMarkdown, currentTheme, failureMarkdown, workOf } from "./markdown.js";
import type { Mirrors } from "./mirrors.js";

export async function tableHover(
  services: Services,
  mirrors: Mirrors,
  document: vscode.TextDocument,
  { line, character }: vscode.Position,
  token: vscode.CancellationToken,
): Promise<vscode.Hover | undefined> {
  const pairing = services.pairings.ofTable(document.uri);
  if (!pairing) return undefined;
  const { model, table, layout } = pairing;
  const [uris, work] = [[model, table], workOf(token)];
  try {
    const params = {
      ...(await mirrors.about(document, pairing)),
      line,
      character,
      theme: currentTheme(),
    };
    const card = await services.engine.request("hover/cell", params, work);
    if (!card) return undefined;
    const { isDirty } = document;
    const markdown = cardMarkdown(card, {
      uris,
      credit: model.fsPath + (isDirty ? ", with your unsaved edits" : ""),
      destination: {
        beside: table.toString(),
        model: model.fsPath,
        table: table.fsPath,
        layout,
        savesFirst: isDirty,
      },
    });
    return new vscode.Hover(markdown, new vscode.Range(...card.span));
  } catch (error) {
    return work.signal.aborted
      ? undefined
      : new vscode.Hover(failureMarkdown(services, error, uris));
  }
}
