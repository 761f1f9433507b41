// Hovers, lenses and tints. Nothing is read, and no engine starts, until one of them is wanted.
import * as vscode from "vscode";
import type { Services } from "../services.js";
import { EXPLAIN_AT, explainAt, lensesOf } from "./lenses.js";
import { Mirrors } from "./mirrors.js";
import { pythonHover } from "./python-hover.js";
import { SHOW_IN_PANEL, showInPanel } from "./show-in-panel.js";
import { tableHover } from "./table-hover.js";
import { Tints, TOGGLE_TINT } from "./tints.js";

const PYTHON = ["file", "untitled", "vscode-notebook-cell"].map((scheme) => ({
  language: "python",
  scheme,
}));

const isOn = (setting: "hovers" | "codeLens") =>
  vscode.workspace.getConfiguration("shaplens").get(setting);

export function registerHovers(services: Services): vscode.Disposable {
  const { commands, languages, workspace } = vscode;
  const mirrors = new Mirrors(services.engine);
  const lensesChanged = new vscode.EventEmitter<void>();
  let tints: Tints | undefined;
  return vscode.Disposable.from(
    mirrors,
    lensesChanged,
    // Other extensions give CSV files languages of their own, so the pairing alone decides.
    languages.registerHoverProvider(
      { scheme: "file" },
      {
        provideHover: (...where) =>
          isOn("hovers") ? tableHover(services, mirrors, ...where) : undefined,
      },
    ),
    languages.registerHoverProvider(PYTHON, {
      provideHover: (...where) => (isOn("hovers") ? pythonHover(services, ...where) : undefined),
    }),
    languages.registerCodeLensProvider(PYTHON, {
      onDidChangeCodeLenses: lensesChanged.event,
      provideCodeLenses: (document) => (isOn("codeLens") ? lensesOf(document) : []),
    }),
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("shaplens.codeLens")) lensesChanged.fire();
    }),
    commands.registerCommand(SHOW_IN_PANEL, (given) => showInPanel(services, given)),
    commands.registerCommand(EXPLAIN_AT, (code, offer) => explainAt(services, code, offer)),
    commands.registerCommand(TOGGLE_TINT, (given) => {
      tints ??= new Tints(services, mirrors);
      return tints.toggle(given);
    }),
    { dispose: () => tints?.dispose() },
  );
}
