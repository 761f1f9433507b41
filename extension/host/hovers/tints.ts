// The command "ShapLens: Toggle Attribution Tint", and the status bar item that explains the scale.
import * as vscode from "vscode";
import type { Services } from "../services.js";
import { asMarkdown } from "./escape.js";
import type { Mirrors } from "./mirrors.js";
import { Shades } from "./shades.js";
import { TintedTable, type TintState } from "./tinted-table.js";

export const TOGGLE_TINT = "shaplens.toggleTint";
const TEXT_TABLE = /\.(csv|tsv|tab|psv|txt|dat|data)$/i;

function wordsOf(state: TintState): { icon: string; text: string; details: readonly string[] } {
  switch (state.kind) {
    case "working":
      return { icon: "loading~spin", text: "Tinting", details: ["Reading the table."] };
    case "failed":
      return { icon: "warning", text: "No tint", details: [state.message] };
    case "shown": {
      const details = [
        `Attributions of ${vscode.workspace.asRelativePath(state.model)}.`,
        ...state.legend,
      ];
      return {
        icon: "symbol-color",
        text: `Red raises, blue lowers, up to ${state.fullScale}`,
        details,
      };
    }
  }
}

export class Tints implements vscode.Disposable {
  readonly #tinted = new Map<vscode.TextDocument, TintedTable>();
  readonly #shades = new Shades();
  readonly #status = vscode.window.createStatusBarItem(
    "shaplens.tint",
    vscode.StatusBarAlignment.Right,
    110,
  );
  readonly #listeners = vscode.Disposable.from(
    vscode.window.onDidChangeActiveTextEditor(() => this.#showStatus()),
    vscode.workspace.onDidCloseTextDocument((document) => this.#turnOff(document)),
  );

  constructor(
    private readonly services: Services,
    private readonly mirrors: Mirrors,
  ) {
    this.#status.name = "ShapLens Tint";
    this.#status.command = TOGGLE_TINT;
  }

  /** @param given An editor's button passes its file. */
  async toggle(given: unknown): Promise<void> {
    const { services, mirrors } = this;
    const document =
      given instanceof vscode.Uri
        ? await vscode.workspace.openTextDocument(given)
        : vscode.window.activeTextEditor?.document;
    if (document && this.#tinted.has(document)) return this.#turnOff(document);
    const isPaired = (uri: vscode.Uri) => services.pairings.ofTable(uri) !== undefined;
    if (
      document?.uri.scheme !== "file" ||
      !(isPaired(document.uri) || TEXT_TABLE.test(document.uri.path))
    ) {
      void vscode.window.showWarningMessage(
        "Open a saved CSV or TSV file of up to 50 MB to tint its cells.",
      );
      return;
    }
    if (!isPaired(document.uri))
      await vscode.commands.executeCommand("shaplens.pairTable", document.uri);
    if (!isPaired(document.uri) || document.isClosed || this.#tinted.has(document)) return;
    this.#tinted.set(
      document,
      new TintedTable(services, mirrors, this.#shades, document, () => this.#showStatus()),
    );
    this.#showStatus();
  }

  #turnOff(document: vscode.TextDocument): void {
    this.#tinted.get(document)?.dispose();
    this.#tinted.delete(document);
    this.#showStatus();
  }

  #showStatus(): void {
    const document = vscode.window.activeTextEditor?.document;
    const state = document && this.#tinted.get(document)?.state;
    if (!state) {
      this.#status.hide();
      return;
    }
    const { icon, text, details } = wordsOf(state);
    const tooltip = [...details, "Click to turn the tint off."].map(asMarkdown).join("\n\n");
    // Setting the same tooltip again would close it.
    if ((this.#status.tooltip as vscode.MarkdownString)?.value !== tooltip)
      this.#status.tooltip = new vscode.MarkdownString(tooltip);
    this.#status.text = `$(${icon}) ${text.replaceAll("$(", "\\$(")}`;
    this.#status.backgroundColor =
      state.kind === "failed"
        ? new vscode.ThemeColor("statusBarItem.warningBackground")
        : undefined;
    this.#status.show();
  }

  dispose(): void {
    vscode.Disposable.from(
      this.#listeners,
      ...this.#tinted.values(),
      this.#shades,
      this.#status,
    ).dispose();
  }
}
