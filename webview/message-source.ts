import type {
  Action,
  Share,
  ToHost,
  ToView,
  ViewAnswers,
  ViewRequest,
} from "../extension/engine/protocol/panel.js";
import type { Following, Source } from "./source.js";

type Reply = Extract<ToView, { id: number }>;

/** A source at the other end of a message channel. */
export class MessageSource implements Source {
  readonly #waiting = new Map<number, (reply: Reply) => void>();
  #nextId = 0;

  constructor(private readonly post: (message: ToHost) => void) {}

  ask<Request extends ViewRequest>(request: Request, { signal, onProgress }: Following) {
    const id = this.#nextId++;
    return new Promise<ViewAnswers[Request["view"]]>((resolve, reject) => {
      this.#waiting.set(id, (reply) => {
        if (reply.kind === "progress") return onProgress(reply.fraction);
        this.#waiting.delete(id);
        if (reply.kind === "failed") reject(new Error(reply.message));
        else resolve(reply.answer as ViewAnswers[Request["view"]]);
      });
      signal.addEventListener("abort", () => {
        if (this.#waiting.delete(id)) this.post({ kind: "cancel", id });
        reject(signal.reason);
      });
      this.post({ kind: "request", id, request });
    });
  }

  readonly act = (action: Action): void => this.post({ kind: "action", action });

  readonly share = (share: Share): void => this.post({ kind: "share", share });

  /** Replies to requests that were given up are dropped. */
  receive(reply: Reply): void {
    this.#waiting.get(reply.id)?.(reply);
  }
}
