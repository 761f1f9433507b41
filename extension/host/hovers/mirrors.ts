// Keeps the engine's copy of a table's text in step with the editor's. The text is sent when it is
// first pointed at, and after that only the lines that have changed.
import * as vscode from "vscode";
import type { EngineClient } from "../../engine/protocol/client.js";
import type { Change, DocumentSource } from "../../engine/protocol/hover-requests.js";
import { readSettings } from "../settings.js";
import type { Pairing } from "../workspace/pairings.js";
import { type Kept, keptAfter } from "./changed-lines.js";

interface Mirror {
  /** A document that is opened again counts its versions afresh, so it gets another. */
  readonly key: string;
  sent?: { readonly version: number; readonly eol: vscode.EndOfLine };
  /** Since then. */
  kept?: Kept;
}

function changeOf(document: vscode.TextDocument, { sent, kept }: Mirror): Change | undefined {
  if (sent?.version === document.version) return undefined;
  if (!kept || sent?.eol !== document.eol)
    return { keptFirst: 0, keptLast: 0, text: document.getText() };
  const { end } = document.lineAt(document.lineCount - 1 - kept.keptLast).range;
  const text = document.getText(new vscode.Range(new vscode.Position(kept.keptFirst, 0), end));
  return { since: sent.version, ...kept, text };
}

export class Mirrors implements vscode.Disposable {
  readonly #all = new Map<vscode.TextDocument, Mirror>();
  readonly #listeners: vscode.Disposable;
  #made = 0;

  constructor(private readonly engine: EngineClient) {
    this.#listeners = vscode.Disposable.from(
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        const mirror = this.#all.get(document);
        if (mirror && contentChanges.length > 0)
          mirror.kept = keptAfter(mirror.kept, contentChanges, document.lineCount);
      }),
      vscode.workspace.onDidCloseTextDocument((document) => {
        const mirror = this.#all.get(document);
        this.#all.delete(document);
        // An engine that has stopped holds nothing.
        if (mirror && engine.pid)
          engine.request("document/close", { key: mirror.key }).catch(() => {});
      }),
    );
  }

  /** What a request about the document starts with, once the engine has its text. */
  async about(document: vscode.TextDocument, { model, layout }: Pairing) {
    const mirror = this.#all.get(document) ?? { key: String(this.#made++) };
    this.#all.set(document, mirror);
    const { version } = document;
    if (!(await this.#send(document, mirror))) {
      mirror.sent = undefined;
      await this.#send(document, mirror);
    }
    const { options, rowLimit } = readSettings();
    const source: DocumentSource = {
      key: mirror.key,
      version,
      name: document.uri.fsPath,
      header: layout.header,
    };
    return {
      model: { path: model.fsPath },
      document: source,
      options: { ...options, target: layout.target },
      rowLimit,
    };
  }

  #send(document: vscode.TextDocument, mirror: Mirror): Promise<boolean> {
    const { version, eol } = document;
    const change = changeOf(document, mirror);
    Object.assign(mirror, { sent: { version, eol }, kept: undefined });
    return this.engine.request("document/sync", { key: mirror.key, version, change });
  }

  dispose(): void {
    this.#listeners.dispose();
  }
}
