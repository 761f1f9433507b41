// One table whose tint is on. It follows scrolling, edits, its pairing and a retrained model.
import * as vscode from "vscode";
import type { Tint } from "../../engine/hovers/data.js";
import { describeFailure } from "../failures.js";
import type { Services } from "../services.js";
import { watchFiles } from "../watch.js";
import type { Mirrors } from "./mirrors.js";
import type { Shades } from "./shades.js";

/** Lines beyond those in sight, so that slow scrolling finds them tinted. */
const MARGIN = 30;
const PAUSE_MS = { scrolling: 15, typing: 120 };

export type TintState =
  | { readonly kind: "working" }
  | ({ readonly kind: "shown"; readonly model: vscode.Uri } & Pick<Tint, "fullScale" | "legend">)
  | { readonly kind: "failed"; readonly message: string };

export class TintedTable implements vscode.Disposable {
  state: TintState = { kind: "working" };
  #timer?: NodeJS.Timeout;
  #stop = new AbortController();
  #modelWatcher?: vscode.Disposable;
  readonly #listeners: vscode.Disposable;

  constructor(
    private readonly services: Services,
    private readonly mirrors: Mirrors,
    private readonly shades: Shades,
    private readonly document: vscode.TextDocument,
    private readonly onState: () => void,
  ) {
    const { window, workspace } = vscode;
    this.#listeners = vscode.Disposable.from(
      window.onDidChangeTextEditorVisibleRanges(({ textEditor }) => {
        if (textEditor.document === document) this.#drawSoon(PAUSE_MS.scrolling);
      }),
      window.onDidChangeVisibleTextEditors(() => this.#drawSoon(0)),
      workspace.onDidChangeTextDocument((change) => {
        if (change.document === document && change.contentChanges.length > 0)
          this.#drawSoon(PAUSE_MS.typing);
      }),
      workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("shaplens")) this.#drawSoon(0);
      }),
      services.pairings.onDidChange(() => this.#followModel()),
    );
    this.#followModel();
  }

  get #editors(): vscode.TextEditor[] {
    return vscode.window.visibleTextEditors.filter(({ document }) => document === this.document);
  }

  #followModel(): void {
    const pairing = this.services.pairings.ofTable(this.document.uri);
    this.#modelWatcher?.dispose();
    this.#modelWatcher = pairing && watchFiles([pairing.model], () => this.#drawSoon(0));
    this.#drawSoon(0);
  }

  #drawSoon(pause: number): void {
    clearTimeout(this.#timer);
    this.#stop.abort();
    this.#stop = new AbortController();
    const { signal } = this.#stop;
    this.#timer = setTimeout(() => void this.#draw(signal), pause);
  }

  async #draw(signal: AbortSignal): Promise<void> {
    const { services, document } = this;
    const pairing = services.pairings.ofTable(document.uri);
    if (!pairing) return this.#fail("This table is no longer paired with a model.");
    const lines = this.#editors
      .flatMap(({ visibleRanges }) => visibleRanges)
      .map(({ start, end }): [number, number] => [
        Math.max(0, start.line - MARGIN),
        end.line + MARGIN,
      ]);
    if (lines.length === 0) return;
    try {
      const params = { ...(await this.mirrors.about(document, pairing)), lines };
      const tint = await services.engine.request("hover/tint", params, { signal });
      if (signal.aborted) return;
      if (!tint) return this.#fail("Only CSV and TSV text can be tinted.");
      for (const editor of this.#editors) this.shades.draw(editor, tint);
      this.state = {
        kind: "shown",
        model: pairing.model,
        fullScale: tint.fullScale,
        legend: tint.legend,
      };
      this.onState();
    } catch (error) {
      if (!signal.aborted)
        this.#fail(describeFailure(services.log, error, [pairing.model, pairing.table]));
    }
  }

  #fail(message: string): void {
    for (const editor of this.#editors) this.shades.clear(editor);
    this.state = { kind: "failed", message };
    this.onState();
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#stop.abort();
    this.#listeners.dispose();
    this.#modelWatcher?.dispose();
    for (const editor of this.#editors) this.shades.clear(editor);
  }
}
