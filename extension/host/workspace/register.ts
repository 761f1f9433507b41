import * as vscode from "vscode";
import type { Services } from "../services.js";
import { openExample } from "./example.js";
import { Finder } from "./finder.js";
import { keepPairings } from "./keep-pairings.js";
import { registerModelEditor } from "./model-editor.js";
import { forgetPairing, pairTable } from "./pair-table.js";
import { showWorkspace } from "./view.js";

export function registerWorkspace(services: Services): vscode.Disposable {
  const { registerCommand } = vscode.commands;
  return vscode.Disposable.from(
    Finder.of(services),
    keepPairings(services.pairings),
    showWorkspace(services),
    registerModelEditor(services),
    registerCommand("shaplens.pairTable", (given) => pairTable(services, given)),
    registerCommand("shaplens.forgetPairing", (given) => forgetPairing(services, given)),
    registerCommand("shaplens.openExample", (part) => openExample(services, part)),
  );
}
