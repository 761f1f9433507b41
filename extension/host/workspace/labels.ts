import { dirname } from "node:path";
import * as vscode from "vscode";

/** Within the workspace where it can be, and empty at its top. */
export function folderOf(path: string): string {
  const folder = dirname(vscode.workspace.asRelativePath(vscode.Uri.file(path)));
  return folder === "." ? "" : folder;
}

/** Pickers and the status bar would draw "$(name)" as an icon. */
export const withoutIcons = (text: string) => text.replace(/\$\([\w~-]+\)/g, "\\$&");

/** Notifications turn [text](command:...) into a link. */
export const withoutLinks = (text: string) => text.replaceAll("](", "] (");

export const dotted = (...parts: (string | false | undefined)[]) =>
  parts.filter(Boolean).join(" \u00b7 ");

/** For a success, which needs no popup. */
export function mention(text: string): void {
  vscode.window.setStatusBarMessage(withoutIcons(text), 8000);
}
