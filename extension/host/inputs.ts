import { basename } from "node:path";
import * as vscode from "vscode";
import type { Files, Layout } from "../engine/protocol/panel.js";

/** What a panel explains. */
export interface Inputs {
  readonly model: vscode.Uri;
  readonly table: vscode.Uri;
  readonly layout: Layout;
}

export const USUAL_LAYOUT: Layout = { header: true };

export function toFiles({ model, table, layout }: Inputs): Files {
  const fileOf = (uri: vscode.Uri) => ({ uri: uri.toString(), name: basename(uri.path) });
  return { model: fileOf(model), table: fileOf(table), layout };
}

export function fromFiles({ model, table, layout }: Files): Inputs {
  return { model: vscode.Uri.parse(model.uri), table: vscode.Uri.parse(table.uri), layout };
}

/** The engine's messages name files by their whole paths. */
export function shortenPaths(message: string, files: readonly vscode.Uri[]): string {
  return files.reduce(
    (text, file) => text.split(file.fsPath).join(vscode.workspace.asRelativePath(file)),
    message,
  );
}
