// One editor tab that shows a model explained on a table.
import { basename } from "node:path";
import * as v from "valibot";
import * as vscode from "vscode";
import {
  type Action,
  SAVED_PANEL,
  TO_HOST,
  type ToView,
  type ViewRequest,
} from "../engine/protocol/panel.js";
import { Answers, FilesChanged } from "./answers.js";
import { describeFailure, notifyOfFailure } from "./failures.js";
import { fromFiles, type Inputs, toFiles, USUAL_LAYOUT } from "./inputs.js";
import { pickLayout } from "./layout-picker.js";
import { loadPage } from "./page.js";
import { pickTable } from "./pickers.js";
import type { Services } from "./services.js";
import { watchFiles } from "./watch.js";

export const PANEL_TYPE = "shaplens.explanation";

export class ExplanationPanel {
  static readonly #all = new Set<ExplanationPanel>();

  /** Shows the panel for these files, opening one unless there is one already. */
  static open(services: Services, inputs: Inputs): void {
    const known = [...ExplanationPanel.#all].find(
      ({ inputs: { model, table } }) =>
        model.fsPath === inputs.model.fsPath && table.fsPath === inputs.table.fsPath,
    );
    if (known) {
      known.panel.reveal();
      known.#startAgain();
      return;
    }
    const panel = vscode.window.createWebviewPanel(PANEL_TYPE, "", vscode.ViewColumn.Active);
    new ExplanationPanel(services, panel, inputs);
  }

  static restore(services: Services, panel: vscode.WebviewPanel, state: unknown): void {
    if (v.is(SAVED_PANEL, state)) new ExplanationPanel(services, panel, fromFiles(state.files));
    else panel.dispose();
  }

  readonly #running = new Map<number, AbortController>();
  #answers: Answers;
  #watcher: vscode.Disposable;

  private constructor(
    private readonly services: Services,
    private readonly panel: vscode.WebviewPanel,
    private inputs: Inputs,
  ) {
    this.#answers = new Answers(services, inputs);
    this.#watcher = this.#watch();
    const listeners = vscode.Disposable.from(
      panel.webview.onDidReceiveMessage((message) => this.#receive(message)),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("shaplens")) this.#startAgain();
      }),
    );
    panel.onDidDispose(() => {
      ExplanationPanel.#all.delete(this);
      this.#cancelAll();
      this.#watcher.dispose();
      listeners.dispose();
    });
    ExplanationPanel.#all.add(this);
    panel.title = `Explain ${basename(inputs.model.path)}`;
    panel.iconPath = vscode.Uri.joinPath(services.extensionUri, "extension", "media", "icon.svg");
    loadPage(panel.webview, services.extensionUri);
  }

  get #uris(): vscode.Uri[] {
    return [this.inputs.model, this.inputs.table];
  }

  #watch(): vscode.Disposable {
    return watchFiles(this.#uris, () => this.#startAgain());
  }

  #post(message: ToView): void {
    void this.panel.webview.postMessage(message);
    this.services.posted.fire(message);
  }

  #cancelAll(): void {
    for (const controller of this.#running.values()) controller.abort();
    this.#running.clear();
  }

  #announce(): void {
    this.#cancelAll();
    this.#post({ kind: "open", files: toFiles(this.inputs) });
  }

  #startAgain(): void {
    this.#answers = new Answers(this.services, this.inputs);
    this.#announce();
  }

  #receive(received: unknown): void {
    if (!v.is(TO_HOST, received)) {
      this.services.log.error("A panel sent a message that is not in the protocol.");
    } else if (received.kind === "ready") this.#announce();
    else if (received.kind === "request") void this.#answer(received.id, received.request);
    else if (received.kind === "cancel") this.#running.get(received.id)?.abort();
    else void this.#act(received.action);
  }

  async #answer(id: number, request: ViewRequest): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    const post = (message: ToView) => signal.aborted || this.#post(message);
    this.#running.set(id, controller);
    try {
      const onProgress = (fraction: number) => post({ kind: "progress", id, fraction });
      post({
        kind: "answer",
        id,
        answer: await this.#answers.get(request, { signal, onProgress }),
      });
    } catch (error) {
      if (signal.aborted) this.services.log.info(`${request.view}: cancelled`);
      else if (error instanceof FilesChanged) this.#startAgain();
      else {
        const message = describeFailure(this.services.log, error, this.#uris);
        post({ kind: "failed", id, message });
      }
    } finally {
      if (this.#running.get(id) === controller) this.#running.delete(id);
    }
  }

  async #act(action: Action): Promise<void> {
    const { services } = this;
    const { model, table } = this.inputs;
    try {
      if (action === "chooseTable") {
        const chosen = await pickTable(services, model);
        if (chosen) this.#change({ model, table: chosen, layout: USUAL_LAYOUT });
      } else if (action === "chooseLayout") {
        const layout = await pickLayout(services, table);
        if (layout) this.#change({ model, table, layout });
      } else if (action === "showLog") {
        services.log.show(true);
      } else {
        await vscode.commands.executeCommand("workbench.action.openSettings", "shaplens.");
      }
    } catch (error) {
      await notifyOfFailure(services.log, error, this.#uris);
    }
  }

  #change(inputs: Inputs): void {
    // The panel may have been closed while the user was choosing.
    if (!ExplanationPanel.#all.has(this)) return;
    this.inputs = inputs;
    this.#watcher.dispose();
    this.#watcher = this.#watch();
    this.#startAgain();
  }
}
