// Runs code in a kernel without getting in the way of the user's own work.
import type { Kernel, KernelStatus } from "@vscode/jupyter-extension";
import { CancellationToken, Emitter } from "vscode-jsonrpc/node";
import { untilAborted } from "../waiting.js";
import { NoKernel } from "./no-kernel.js";

const ENDINGS: KernelStatus[] = ["restarting", "autorestarting", "terminating", "dead"];
/** The Jupyter extension promises never to rename this error. */
const REFUSAL = "vscode.jupyter.apiAccessRevoked";

export class Link {
  readonly #changed = new Emitter<void>();
  /** Fires when `isBusy` may have changed. */
  readonly onDidChange = this.#changed.event;
  /** Aborted when the variables are lost, and then replaced. */
  #life = new AbortController();
  #last: Promise<unknown> = Promise.resolve();
  #isRunning = false;
  readonly #listener;

  constructor(
    readonly kernel: Kernel,
    onEnd: () => void,
    onWork: () => void,
  ) {
    this.#listener = kernel.onDidChangeStatus((status) => {
      if (ENDINGS.includes(status)) {
        this.#end();
        onEnd();
      }
      if (status === "busy" && !this.#isRunning) onWork();
      this.#changed.fire();
    });
  }

  /** With the user's work, that is, and not with ours. */
  get isBusy(): boolean {
    return this.kernel.status === "busy" && !this.#isRunning;
  }

  /** A request would wait for nothing but our own. */
  get isAtRest(): boolean {
    return this.kernel.status === "idle" || this.#isRunning;
  }

  /**
   * Waits on this side until the kernel is idle, so at most one request is ever in its queue, and
   * one that is given up before then never runs.
   * @param consume Takes the data of each output item that has the MIME type.
   */
  run(code: string, mime: string, consume: (data: Uint8Array) => void, signal?: AbortSignal) {
    const life = this.#life.signal;
    const wanted = AbortSignal.any(signal ? [life, signal] : [life]);
    const turn = this.#last.then(async () => {
      await this.whenIdle(wanted);
      this.#isRunning = true;
      // The Jupyter extension may never end an execution whose kernel has gone.
      await untilAborted(this.#execute(code, mime, consume), life).finally(() => {
        this.#isRunning = false;
        this.#changed.fire();
      });
    });
    this.#last = turn.catch(() => undefined);
    return untilAborted(turn, wanted);
  }

  async whenIdle(signal = this.#life.signal): Promise<void> {
    signal.throwIfAborted();
    while (this.kernel.status !== "idle") {
      // To run code in a dead kernel, the Jupyter extension would start another.
      if (ENDINGS.includes(this.kernel.status)) throw new NoKernel("stopped");
      let listener: { dispose(): void } | undefined;
      const changed = new Promise<void>((resolve) => {
        listener = this.onDidChange(resolve);
      });
      await untilAborted(changed, signal).finally(() => listener?.dispose());
    }
  }

  async #execute(code: string, mime: string, consume: (data: Uint8Array) => void): Promise<void> {
    try {
      // Cancelling a token would interrupt the kernel, whatever it is doing by then.
      for await (const { items } of this.kernel.executeCode(code, CancellationToken.None)) {
        for (const item of items) if (item.mime === mime) consume(item.data);
      }
    } catch (error) {
      if (error instanceof Error && error.name === REFUSAL) throw new NoKernel("refused");
      throw error;
    }
  }

  #end(): void {
    this.#life.abort(new NoKernel("stopped"));
    this.#life = new AbortController();
  }

  dispose(): void {
    this.#end();
    this.#listener.dispose();
    this.#changed.dispose();
  }
}
