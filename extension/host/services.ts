import type * as vscode from "vscode";
import type { EngineClient } from "../engine/protocol/client.js";
import type { ToView } from "../engine/protocol/panel.js";
import type { Kernels } from "./kernels/kernels.js";
import type { Pairings } from "./workspace/pairings.js";

/** What every command and panel shares. */
export interface Services {
  readonly engine: EngineClient;
  readonly kernels: Kernels;
  readonly pairings: Pairings;
  /** For versions, timings and stack traces. Never for a table's cells. */
  readonly log: vscode.LogOutputChannel;
  /** Fires for each message to a panel. */
  readonly posted: vscode.EventEmitter<ToView>;
  readonly extensionUri: vscode.Uri;
}
