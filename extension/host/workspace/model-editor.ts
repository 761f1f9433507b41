// Opens a model file as its explanation, asking for a table unless one is remembered or obvious.
import { randomUUID } from "node:crypto";
import { basename } from "node:path";
import * as v from "valibot";
import * as vscode from "vscode";
import { InputError } from "../../engine/errors.js";
import { requireOnDisk } from "../explain-model.js";
import { describeFailure, notifyOfFailure, shortenPaths } from "../failures.js";
import { FileInputs } from "../inputs/files.js";
import { ExplanationPanel } from "../panel.js";
import { pickTable, tableDialog } from "../pickers.js";
import type { Services } from "../services.js";
import { watchFiles } from "../watch.js";
import { inEditorTerms } from "../wording.js";
import { Finder } from "./finder.js";
import { folderOf, mention } from "./labels.js";
import { PAGE_ACTIONS, type PageState, renderContent, renderFrame } from "./model-page.js";
import { mayFit, obviousAmong } from "./proposals.js";

/** package.json gives each priority a type of its own. */
const DEFAULT_EDITOR = "shaplens.model";
export const OPTIONAL_EDITOR = "shaplens.possibleModel";

const FROM_PAGE = v.object({
  page: v.union([
    v.object({ action: v.picklist(["ready", ...PAGE_ACTIONS]) }),
    v.object({ table: v.string() }),
  ]),
});

class ModelEditor {
  readonly #finder: Finder;
  readonly #listeners: vscode.Disposable;
  #state: PageState = { kind: "reading" };
  #looking = new AbortController();
  /** Once the user has seen a list, the page must not leave on its own. */
  #hasAsked = false;
  #isOver = false;

  constructor(
    private readonly services: Services,
    private readonly panel: vscode.WebviewPanel,
    private readonly model: vscode.Uri,
  ) {
    this.#finder = Finder.of(services);
    const { webview } = panel;
    const media = vscode.Uri.joinPath(services.extensionUri, "extension", "media");
    const address = String(webview.asWebviewUri(vscode.Uri.joinPath(media, "model-page.css")));
    webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [media] };
    webview.html = renderFrame({ address, source: webview.cspSource }, randomUUID());
    const lookAgain = () => this.#hasAsked && panel.visible && this.#look();
    this.#listeners = vscode.Disposable.from(
      webview.onDidReceiveMessage((message) =>
        this.#receive(message).catch((error) => notifyOfFailure(services.log, error, [model])),
      ),
      panel.onDidDispose(() => this.#end()),
      panel.onDidChangeViewState(lookAgain),
      this.#finder.onDidChange(() => this.#state.kind === "model" && lookAgain()),
      watchFiles(model.scheme === "file" ? [model] : [], () => this.#look()),
    );
    void this.#look();
  }

  #end(): void {
    this.#isOver = true;
    this.#looking.abort();
    this.#listeners.dispose();
  }

  #show(state: PageState): void {
    this.#state = state;
    const content = renderContent(basename(this.model.path), state);
    void this.panel.webview.postMessage({ content });
  }

  #explain(table: vscode.Uri | undefined, notice?: string): void {
    if (!table || this.#isOver) return;
    this.#end();
    const inputs = new FileInputs(this.services, this.model, table, undefined, notice);
    ExplanationPanel.adopt(this.services, this.panel, inputs);
  }

  async #look(): Promise<void> {
    this.#looking.abort();
    this.#looking = new AbortController();
    const { signal } = this.#looking;
    try {
      requireOnDisk(this.model);
      await this.#lookForTables(signal);
    } catch (error) {
      if (signal.aborted) return;
      const isNoModel = error instanceof InputError && error.code === "not-a-model";
      const message = describeFailure(this.services.log, error, [this.model]);
      this.#show({ kind: "refused", isNoModel, message });
    }
  }

  async #lookForTables(signal: AbortSignal): Promise<void> {
    const { model } = this;
    const params = { model: { path: model.fsPath } };
    const inspected = await this.services.engine.request("inspect", params, { signal });
    const warnings = inspected.warnings.map((text) => inEditorTerms(shortenPaths(text, [model])));
    const summary = { ...inspected, warnings };
    if (!this.#hasAsked) {
      const paired = (await this.#finder.pairedTables(model, { signal })).find(mayFit);
      if (paired) {
        mention(`Explaining ${basename(model.path)} on ${basename(paired.path)}, its paired table`);
        return this.#explain(vscode.Uri.file(paired.path));
      }
      this.#show({ kind: "model", summary });
    }
    const { tables, limit } = await this.#finder.tablesFor(model, { signal });
    const obvious = !this.#hasAsked && !limit && obviousAmong(tables);
    if (obvious) {
      const table = vscode.Uri.file(obvious.path);
      const name = vscode.workspace.asRelativePath(table);
      return this.#explain(
        table,
        `${name} was taken, as the only table found with the model's columns.`,
      );
    }
    this.#hasAsked = true;
    const shown = tables.map((one) => ({
      ...one,
      name: basename(one.path),
      folder: folderOf(one.path),
    }));
    this.#show({ kind: "model", summary, tables: shown, limit });
  }

  async #receive(message: unknown): Promise<void> {
    if (!v.is(FROM_PAGE, message)) return;
    const { page } = message;
    const { services, model } = this;
    if ("table" in page) {
      const offered = this.#state.kind === "model" ? this.#state.tables : undefined;
      if (offered?.some(({ path }) => path === page.table))
        this.#explain(vscode.Uri.file(page.table));
    } else if (page.action === "ready") this.#show(this.#state);
    else if (page.action === "choose") this.#explain(await pickTable(services, model));
    else if (page.action === "browse") {
      this.#explain((await vscode.window.showOpenDialog(tableDialog(model)))?.[0]);
    } else if (page.action === "retry") {
      this.#show({ kind: "reading" });
      await this.#look();
    } else if (page.action === "showLog") services.log.show(true);
    else await vscode.commands.executeCommand("workbench.action.reopenTextEditor");
  }
}

export function registerModelEditor(services: Services): vscode.Disposable {
  const provider: vscode.CustomReadonlyEditorProvider = {
    openCustomDocument: (uri) => ({ uri, dispose() {} }),
    resolveCustomEditor: ({ uri }, panel) => void new ModelEditor(services, panel, uri),
  };
  const register = (type: string) =>
    vscode.window.registerCustomEditorProvider(type, provider, {
      supportsMultipleEditorsPerDocument: true,
    });
  return vscode.Disposable.from(register(DEFAULT_EDITOR), register(OPTIONAL_EDITOR));
}
