// One editor tab that shows a model explained on a table.
import * as v from "valibot";
import * as vscode from "vscode";
import {
  type Action,
  type Focus,
  TO_HOST,
  type ToView,
  type ViewRequest,
} from "../engine/protocol/panel.js";
import type { WorkOptions } from "../engine/work.js";
import { Answers, FilesChanged } from "./answers.js";
import { describeFailure, notifyOfFailure } from "./failures.js";
import type { Inputs } from "./inputs/inputs.js";
import { savedInputs } from "./inputs/saved.js";
import { loadPage } from "./page.js";
import { chooseRefits, RefitWatch } from "./refits.js";
import { chooseRival, Rival } from "./rival.js";
import type { Services } from "./services.js";
import { share } from "./sharing/share.js";

export const PANEL_TYPE = "shaplens.explanation";

export interface Placing {
  /** A notebook or a document that is to stay in sight. */
  readonly beside?: vscode.Uri;
  readonly focus?: Focus;
}

function columnBeside(uri: vscode.Uri | undefined): vscode.ViewColumn {
  const { visibleNotebookEditors, visibleTextEditors } = vscode.window;
  const isIt = (shown: { uri: vscode.Uri }) => shown.uri.toString() === uri?.toString();
  const editor =
    visibleNotebookEditors.find(({ notebook }) => isIt(notebook)) ??
    visibleTextEditors.find(({ document }) => isIt(document));
  return editor?.viewColumn ? editor.viewColumn + 1 : vscode.ViewColumn.Active;
}

export class ExplanationPanel {
  static readonly #all = new Set<ExplanationPanel>();

  /** Shows the panel for these inputs, opening one unless there is one already. */
  static open(services: Services, inputs: Inputs, { beside, focus }: Placing = {}): void {
    const known = [...ExplanationPanel.#all].find((panel) => panel.inputs.id === inputs.id);
    if (known) {
      known.#focus = focus;
      known.panel.reveal();
      // The id of files leaves out their sheet and header, which the caller may have chosen anew.
      known.#change(inputs.areFiles ? inputs : known.inputs.afresh());
      return;
    }
    const panel = vscode.window.createWebviewPanel(PANEL_TYPE, "", columnBeside(beside));
    new ExplanationPanel(services, panel, inputs).#focus = focus;
  }

  /** For a tab that VS Code has made, as it does for a custom editor. */
  static adopt(services: Services, panel: vscode.WebviewPanel, inputs: Inputs): void {
    new ExplanationPanel(services, panel, inputs);
  }

  static restore(services: Services, panel: vscode.WebviewPanel, state: unknown): void {
    const inputs = savedInputs(services, state);
    if (inputs) new ExplanationPanel(services, panel, inputs);
    else panel.dispose();
  }

  readonly #running = new Map<number, AbortController>();
  readonly #refits = new RefitWatch(() => this.#startAgain());
  #answers: Answers;
  #watcher: vscode.Disposable;
  #rival?: Rival;
  /** Kept until the views are there to take it. */
  #focus?: Focus;

  private constructor(
    private readonly services: Services,
    private readonly panel: vscode.WebviewPanel,
    private inputs: Inputs,
  ) {
    this.#answers = new Answers(services, inputs);
    const closed = new AbortController();
    if (inputs.areFiles) this.#answers.startEarly(closed.signal);
    this.#watcher = this.#watch();
    const listeners = vscode.Disposable.from(
      panel.webview.onDidReceiveMessage((message) => this.#receive(message)),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("shaplens")) this.#startAgain();
      }),
    );
    panel.onDidDispose(() => {
      ExplanationPanel.#all.delete(this);
      closed.abort();
      this.#cancelAll();
      this.#watcher.dispose();
      this.#rival?.dispose();
      this.#refits.dispose();
      listeners.dispose();
    });
    ExplanationPanel.#all.add(this);
    panel.title = inputs.title;
    panel.iconPath = vscode.Uri.joinPath(services.extensionUri, "extension", "media", "icon.svg");
    loadPage(panel.webview, services.extensionUri);
  }

  #watch(): vscode.Disposable {
    return this.inputs.watch({
      panel: this.panel,
      startAgain: () => this.#startAgain(),
      announce: () => this.#announce(),
    });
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
    this.#post(this.inputs.opening());
    if (this.#focus) this.#post({ kind: "focus", focus: this.#focus });
  }

  #startAgain(): void {
    this.#answers = new Answers(this.services, this.inputs);
    this.#rival?.dispose();
    this.#rival = undefined;
    this.#announce();
  }

  #receive(received: unknown): void {
    if (!v.is(TO_HOST, received)) {
      this.services.log.error("A panel sent a message that is not in the protocol.");
    } else if (received.kind === "ready") this.#announce();
    else if (received.kind === "request") {
      this.#focus = undefined;
      void this.#answer(received.id, received.request);
    } else if (received.kind === "cancel") this.#running.get(received.id)?.abort();
    else if (received.kind === "share") void share(this.services, this.inputs, received.share);
    else void this.#act(received.action);
  }

  #find(request: ViewRequest, work: WorkOptions) {
    const { services, inputs, panel } = this;
    if (request.view === "rival" || request.view === "refits") {
      const choice =
        request.view === "rival"
          ? chooseRival(services, inputs)
          : chooseRefits(services, inputs, request.refits);
      return choice.catch((error) => {
        void notifyOfFailure(services.log, error, inputs.uris);
        return null;
      });
    }
    if ("refits" in request && request.refits) this.#refits.follow(request.refits);
    const { rival } = request;
    if (!rival) return this.#answers.get(request, work);
    if (this.#rival?.model.uri !== rival.uri || this.#rival.model.name !== rival.name) {
      this.#rival?.dispose();
      this.#rival = new Rival(services, inputs, rival, {
        panel,
        startAgain: () => this.#startAgain(),
      });
    }
    return this.#rival.answers.get(request, work);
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
        answer: await this.#find(request, { signal, onProgress }),
      });
    } catch (error) {
      if (signal.aborted) this.services.log.info(`${request.view}: cancelled`);
      else if (error instanceof FilesChanged) this.#startAgain();
      else {
        const uris = [
          ...this.inputs.uris,
          ...this.#refits.uris,
          ...(this.#rival?.inputs.uris ?? []),
        ];
        const message = describeFailure(this.services.log, error, uris);
        post({ kind: "failed", id, message });
      }
    } finally {
      if (this.#running.get(id) === controller) this.#running.delete(id);
    }
  }

  async #act(action: Action): Promise<void> {
    const { services } = this;
    try {
      if (action === "showLog") {
        services.log.show(true);
      } else if (action === "openSettings") {
        await vscode.commands.executeCommand("workbench.action.openSettings", "shaplens.");
      } else {
        const next = action === "readAgain" ? this.inputs.afresh() : await this.inputs.act(action);
        if (next) this.#change(next);
      }
    } catch (error) {
      await notifyOfFailure(services.log, error, this.inputs.uris);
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
