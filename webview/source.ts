import type { Action, ViewAnswers, ViewRequest } from "../extension/engine/protocol/panel.js";

export interface Following {
  signal: AbortSignal;
  onProgress(fraction: number): void;
}

/** Where views get their numbers. They know nothing else of the program that shows them. */
export interface Source {
  ask<Request extends ViewRequest>(
    request: Request,
    following: Following,
  ): Promise<ViewAnswers[Request["view"]]>;
  /** Absent where there is no editor to act, which leaves out the buttons for it. */
  act?(action: Action): void;
}

/** What the user has chosen to see. */
export interface Selection {
  readonly row: number;
  readonly output: number;
  /** The ids of the cards that show their table instead of their chart. */
  readonly tables: readonly string[];
}

export const FIRST_SELECTION: Selection = { row: 0, output: 0, tables: [] };
