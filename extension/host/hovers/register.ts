import * as vscode from "vscode";
import type { Services } from "../services.js";

export function registerHovers(_services: Services): vscode.Disposable {
  return vscode.Disposable.from();
}
