// What a panel shows: files, a kernel's variables or a snapshot. The panel treats them all alike.
import type * as vscode from "vscode";
import type { Action, Layout, ToView } from "../../engine/protocol/panel.js";
import type { ModelSource, TableSource } from "../../engine/protocol/sources.js";
import type { WorkOptions } from "../../engine/work.js";

export const USUAL_LAYOUT: Layout = { header: true };

/** What to ask the engine about. */
export interface Sources {
  readonly model: ModelSource;
  readonly table: TableSource;
  readonly target?: string;
  /** To be shown with the engine's own. */
  readonly warnings?: readonly string[];
}

export interface Watcher {
  readonly panel: Pick<vscode.WebviewPanel, "visible" | "onDidChangeViewState">;
  /** The sources have changed, so every answer is void. */
  startAgain(): void;
  /** Only the opening has changed. */
  announce(): void;
}

export interface Inputs {
  /** Inputs with the same id share a panel. */
  readonly id: string;
  readonly title: string;
  /** The files that messages may name. */
  readonly uris: readonly vscode.Uri[];
  /** If so, asking about them disturbs no kernel. */
  readonly areFiles?: boolean;
  /** The message that tells the views what to show. */
  opening(): Extract<ToView, { kind: "open" | "snapshot" }>;
  sources(work: WorkOptions): Promise<Sources>;
  /** For as long as a panel shows these inputs. */
  watch(watcher: Watcher): vscode.Disposable;
  /** The same inputs, with nothing remembered of what they held. */
  afresh(): Inputs;
  /** Gives the inputs to show instead, if the user chose any. */
  act(action: Action): Promise<Inputs | undefined>;
}
