// What hovers know of a kernel. They ask it only while it has nothing else to do, and what they have
// learned counts only until it next works.
import { InputError } from "../../engine/errors.js";
import type { WorkOptions } from "../../engine/work.js";
import type { Glimpse, Inventory } from "./messages.js";
import type { NotebookKernel } from "./notebook-kernel.js";

/** Each is a copy of a model and a table. */
const MOST_KEPT = 4;

/** The kernel has work of the user's, so its variables may be changing. */
export class KernelBusy extends Error {
  override readonly name = "KernelBusy";
}

export class Glances {
  /** The latest, however old. It tells which names are worth a word while the kernel is busy. */
  lastInventory?: Inventory;
  #activity = -1;
  #inventory?: Promise<Inventory>;
  readonly #glimpses = new Map<string, Promise<Glimpse | undefined>>();

  constructor(private readonly kernel: NotebookKernel) {}

  /** The user must have consented already, or this would ask. */
  async inventory(): Promise<Inventory> {
    await this.#forgetIfStale();
    this.#inventory ??= this.#untilWork((work) => this.kernel.glanceAtVariables(work));
    this.lastInventory = await this.#inventory;
    return this.lastInventory;
  }

  async copy(model: string, table?: string): Promise<Glimpse | undefined> {
    await this.#forgetIfStale();
    const key = JSON.stringify([model, table]);
    const copy =
      this.#glimpses.get(key) ?? this.#untilWork((work) => this.kernel.glance(model, table, work));
    this.#glimpses.set(key, copy);
    for (const oldest of [...this.#glimpses.keys()].slice(0, -MOST_KEPT))
      this.#glimpses.delete(oldest);
    return copy;
  }

  /** Whether all that was given is still true. */
  get isCurrent(): boolean {
    return this.#activity === this.kernel.activity;
  }

  async #forgetIfStale(): Promise<void> {
    // This also notices that the notebook has been given another kernel.
    const isAtRest = await this.kernel.isAtRest();
    if (this.isCurrent) return;
    this.#inventory = undefined;
    this.#glimpses.clear();
    if (!isAtRest) throw new KernelBusy();
    this.#activity = this.kernel.activity;
  }

  async #untilWork<Answer>(ask: (work: WorkOptions) => Promise<Answer>): Promise<Answer> {
    const { activity } = this.kernel;
    const stop = new AbortController();
    const listener = this.kernel.onDidChange(() => {
      if (this.kernel.activity !== activity) stop.abort(new KernelBusy());
    });
    try {
      return await ask({ signal: stop.signal });
    } catch (error) {
      // Only a refusal of the variables themselves would be the same the next time.
      if (!(error instanceof InputError)) this.#activity = -1;
      throw error;
    } finally {
      listener.dispose();
    }
  }
}
