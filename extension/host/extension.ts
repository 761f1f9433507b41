// The extension's entry point. The host finds files and variables, shows panels and relays
// messages. All arithmetic happens in the engine's process, which starts with the first request.

import * as vscode from "vscode";
import { EngineClient } from "../engine/protocol/client.js";
import type { ToView } from "../engine/protocol/panel.js";
import { compareTables } from "./compare-tables.js";
import { explainModel } from "./explain-model.js";
import { explainVariables } from "./explain-variables.js";
import { findRules } from "./find-rules.js";
import { registerHovers } from "./hovers/register.js";
import { Kernels } from "./kernels/kernels.js";
import { showKernels } from "./kernels/view.js";
import { listenToOutputs } from "./outputs.js";
import { ExplanationPanel, PANEL_TYPE } from "./panel.js";
import type { Services } from "./services.js";
import { registerSharing } from "./sharing/register.js";
import { Pairings } from "./workspace/pairings.js";
import { registerWorkspace } from "./workspace/register.js";

/** Lets the extension's test suite, which cannot see into a webview, follow what panels show. */
export interface Probe {
  engine: EngineClient;
  onDidPost: vscode.Event<ToView>;
}

export function activate(context: vscode.ExtensionContext): Probe | undefined {
  const log = vscode.window.createOutputChannel("ShapLens", { log: true });
  const { version } = context.extension.packageJSON;
  log.info(`ShapLens ${version}, VS Code ${vscode.version}, ${process.platform} ${process.arch}`);

  const engine = new EngineClient(context.asAbsolutePath("dist/engine.js"), log);
  const posted = new vscode.EventEmitter<ToView>();
  const kernels = new Kernels(context.asAbsolutePath("extension/kernel/shaplens"), engine);
  const pairings = new Pairings(context.workspaceState);
  const services: Services = {
    engine,
    kernels,
    pairings,
    log,
    posted,
    extensionUri: context.extensionUri,
  };

  context.subscriptions.push(
    engine,
    posted,
    kernels,
    pairings,
    registerWorkspace(services),
    registerHovers(services),
    registerSharing(services),
    showKernels(services),
    listenToOutputs(services),
    vscode.commands.registerCommand("shaplens.explainVariables", (given) =>
      explainVariables(services, given),
    ),
    vscode.commands.registerCommand("shaplens.explainModel", (model, others) =>
      explainModel(services, model, others),
    ),
    vscode.commands.registerCommand("shaplens.compareTables", (table, others) =>
      compareTables(services, table, others),
    ),
    vscode.commands.registerCommand("shaplens.findRules", (table) => findRules(services, table)),
    vscode.commands.registerCommand("shaplens.showLog", () => log.show()),
    vscode.window.registerWebviewPanelSerializer(PANEL_TYPE, {
      deserializeWebviewPanel: async (panel, state) =>
        ExplanationPanel.restore(services, panel, state),
    }),
    log,
  );
  const isTest = context.extensionMode === vscode.ExtensionMode.Test;
  return isTest ? { engine, onDidPost: posted.event } : undefined;
}
