// The kernels of the open notebooks, reached through the Jupyter extension where there is one.
import type { Jupyter, Kernel } from "@vscode/jupyter-extension";
import * as vscode from "vscode";
import type { EngineClient } from "../../engine/protocol/client.js";
import { JUPYTER, NoKernel } from "./no-kernel.js";
import { NotebookKernel } from "./notebook-kernel.js";
import { Visitor } from "./visitor.js";

const NOTEBOOK_TYPES = ["jupyter-notebook", "interactive"];
/** The kernel is idle for a moment between the cells of a Run All. */
const QUIET_MS = 250;

export class Kernels implements vscode.Disposable {
  readonly #changed = new vscode.EventEmitter<void>();
  /** Fires when the notebooks, an obstacle or anything known of a kernel changes. */
  readonly onDidChange = this.#changed.event;
  /** The last request was refused. From then on only the user's own action should make another. */
  isRefused = false;
  /** The last request was let through, so another raises no dialog. */
  isAllowed = false;

  readonly #known = new Map<string, NotebookKernel>();
  readonly #timers = new Map<NotebookKernel, NodeJS.Timeout>();
  readonly #visitor: Visitor;
  readonly #listeners: vscode.Disposable;

  constructor(
    pythonFolder: string,
    private readonly engine: EngineClient,
  ) {
    this.#visitor = new Visitor(pythonFolder);
    const announce = () => this.#changed.fire();
    this.#listeners = vscode.Disposable.from(
      vscode.extensions.onDidChange(announce),
      vscode.workspace.onDidGrantWorkspaceTrust(announce),
      vscode.workspace.onDidOpenNotebookDocument(announce),
      vscode.workspace.onDidCloseNotebookDocument(({ uri }) =>
        this.#known.get(uri.toString())?.disconnect(),
      ),
      vscode.workspace.onDidChangeNotebookDocument(({ notebook, cellChanges }) => {
        const kernel = this.#known.get(notebook.uri.toString());
        if (kernel && cellChanges.some((cell) => cell.executionSummary)) this.#noteRun(kernel);
      }),
    );
  }

  /** What stands in the way of every kernel. */
  get obstacle(): "untrusted" | "noJupyter" | undefined {
    if (!vscode.workspace.isTrusted) return "untrusted";
    return vscode.extensions.getExtension(JUPYTER) ? undefined : "noJupyter";
  }

  get notebooks(): vscode.Uri[] {
    return vscode.workspace.notebookDocuments
      .filter(({ notebookType, isClosed }) => NOTEBOOK_TYPES.includes(notebookType) && !isClosed)
      .map(({ uri }) => uri);
  }

  /** Touches no kernel. The URI is a notebook's, and not one of its cells'. */
  of(notebook: vscode.Uri): NotebookKernel {
    const known = this.#known.get(notebook.toString());
    if (known) return known;
    const kernel = new NotebookKernel({
      visitor: this.#visitor,
      engine: this.engine,
      findKernel: () => this.#find(notebook),
      onConsent: (isGiven) => {
        this.isRefused = !isGiven;
        this.isAllowed = isGiven;
        this.#changed.fire();
      },
    });
    kernel.onDidChange(() => this.#changed.fire());
    this.#known.set(notebook.toString(), kernel);
    return kernel;
  }

  /** Every request passes through here, so no Python runs in an untrusted workspace. */
  async #find(notebook: vscode.Uri): Promise<Kernel> {
    const { obstacle } = this;
    if (obstacle) throw new NoKernel(obstacle);
    const jupyter = await vscode.extensions.getExtension<Jupyter>(JUPYTER)?.activate();
    const kernel = await jupyter?.kernels.getKernel(notebook);
    if (!kernel) throw new NoKernel("notStarted");
    return kernel;
  }

  #noteRun(kernel: NotebookKernel): void {
    kernel.noteActivity();
    clearTimeout(this.#timers.get(kernel));
    this.#timers.set(
      kernel,
      setTimeout(() => kernel.cellsRan(), QUIET_MS),
    );
  }

  dispose(): void {
    this.#listeners.dispose();
    this.#changed.dispose();
    for (const timer of this.#timers.values()) clearTimeout(timer);
    for (const kernel of this.#known.values()) kernel.disconnect();
  }
}
