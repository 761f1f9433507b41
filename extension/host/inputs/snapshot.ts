// A result that a notebook's output or a saved explanation stores. Its views need neither a kernel nor the engine.
import * as vscode from "vscode";
import type { Action, StoredSnapshot } from "../../engine/protocol/panel.js";
import type { Wanted } from "../explain-variables.js";
import type { Services } from "../services.js";
import type { Inputs, Sources, Watcher } from "./inputs.js";

export class SnapshotInputs implements Inputs {
  readonly id: string;
  readonly title: string;
  readonly uris: readonly vscode.Uri[] = [];

  /** @param notebook Where the output is. A panel that VS Code opens again does not know. */
  constructor(
    protected readonly services: Services,
    protected snapshot: StoredSnapshot,
    readonly notebook?: vscode.Uri,
  ) {
    this.id = JSON.stringify(["snapshot", notebook?.toString(), snapshot]);
    this.title = `Output for ${snapshot.names.model}`;
  }

  opening() {
    const { snapshot, notebook, services } = this;
    const offersVariables = Boolean(snapshot.variables && notebook && !services.kernels.obstacle);
    return { kind: "snapshot", snapshot, offersVariables } as const;
  }

  async sources(): Promise<Sources> {
    throw new Error("A snapshot holds no model to ask about.");
  }

  watch(_watcher: Watcher): vscode.Disposable {
    return vscode.Disposable.from();
  }

  afresh(): Inputs {
    return this;
  }

  async act(action: Action): Promise<undefined> {
    const { notebook, snapshot } = this;
    if (action !== "explainVariables" || !notebook) return;
    const wanted: Wanted = { notebook, ...snapshot.variables };
    await vscode.commands.executeCommand("shaplens.explainVariables", wanted);
  }
}
