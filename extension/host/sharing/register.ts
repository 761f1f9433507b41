import * as vscode from "vscode";
import type { Services } from "../services.js";
import { savedEditor } from "./saved-editor.js";

export function registerSharing(services: Services): vscode.Disposable {
  return vscode.window.registerCustomEditorProvider("shaplens.saved", savedEditor(services), {
    supportsMultipleEditorsPerDocument: true,
  });
}
