import type {
  Action,
  Share,
  ViewAnswers,
  ViewRequest,
} from "../extension/engine/protocol/panel.js";

export interface Following {
  signal: AbortSignal;
  onProgress(fraction: number): void;
}

export type Act = (action: Action) => void;

/** Where a panel gets its numbers. Its views know nothing else of the program that shows them. */
export interface Source {
  ask<Request extends ViewRequest>(
    request: Request,
    following: Following,
  ): Promise<ViewAnswers[Request["view"]]>;
  readonly act: Act;
  readonly share: (share: Share) => void;
}
