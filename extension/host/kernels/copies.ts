// A model and a table that were copied out of a kernel, and what has become of them since.
import type { Files, Layout } from "../../engine/protocol/panel.js";
import type { WorkOptions } from "../../engine/work.js";
import { untilAborted } from "../waiting.js";
import type { Pair, Reading, Stamps } from "./messages.js";
import { NoKernel } from "./no-kernel.js";
import type { NotebookKernel } from "./notebook-kernel.js";

type Notice = Files["notice"];

const BUSY: Notice = {
  text: "The kernel is busy. The variables will be read when its cells have finished.",
  offersReading: false,
};

function describeChange(pair: Pair, then: Stamps, now: Stamps): Notice {
  const roles = ["model", "table"] as const;
  const gone = roles.filter((role) => now[role] === null);
  const changed = roles.filter((role) => now[role] !== then[role]);
  if (changed.length === 0) return undefined;
  const names = (gone.length ? gone : changed).map((role) => pair[role]);
  const [are, have, they] =
    names.length > 1 ? ["are", "have", "they were"] : ["is", "has", "it was"];
  const fact = gone.length ? `${are} no longer in the kernel` : `${have} changed in the kernel`;
  const text = `${names.join(" and ")} ${fact}. This panel shows what ${they} before.`;
  return { text, offersReading: gone.length === 0 };
}

export class Copies {
  notice: Notice;
  readonly #released = new AbortController();
  #reading?: Promise<Reading>;
  #onProgress: WorkOptions["onProgress"];
  #stamps?: Stamps;
  #isCalled = false;
  /** The kernel's version that the notice speaks of. */
  #version = -1;
  #isComparing = false;
  #isWanted = () => false;
  #onNotice = () => {};

  constructor(
    private readonly kernel: NotebookKernel,
    private readonly pair: Pair,
    private readonly layout: Layout,
  ) {}

  /** A caller that gives up leaves the copying to finish: stopping it would take an interrupt. */
  get({ signal, onProgress }: WorkOptions): Promise<Reading> {
    this.#onProgress = onProgress;
    this.#reading ??= this.#read();
    return untilAborted(this.#reading, signal);
  }

  /** @param isWanted Comparing costs the kernel time, so it waits until someone is looking. */
  follow(isWanted: () => boolean, onNotice: () => void): { dispose(): void } {
    this.#isWanted = isWanted;
    this.#onNotice = onNotice;
    const listener = this.kernel.onDidChange(() => this.compare());
    return {
      dispose: () => {
        listener.dispose();
        this.#released.abort();
      },
    };
  }

  /** Brings the notice up to date, asking the kernel only if cells have run. */
  compare(): void {
    const { kernel } = this;
    if (!this.#stamps) this.#say(this.#reading && kernel.isBusy ? BUSY : undefined);
    else if (this.#version !== kernel.version && this.#isWanted()) void this.#compare(this.#stamps);
  }

  async #read(): Promise<Reading> {
    const { signal } = this.#released;
    const onProgress = (fraction: number) => this.#onProgress?.(fraction);
    // Once `#reading` is set, it can be said whether the kernel is busy.
    queueMicrotask(() => this.compare());
    try {
      this.#version = this.kernel.version;
      const reading = await this.kernel.read(this.pair, this.layout, { signal, onProgress });
      this.#stamps = reading.stamps;
      this.#isCalled = "function" in reading.model;
      return reading;
    } catch (error) {
      this.#reading = undefined;
      throw error;
    } finally {
      this.#say(undefined);
      this.compare();
    }
  }

  async #compare(then: Stamps): Promise<void> {
    const { kernel, pair } = this;
    if (this.#isComparing || kernel.isBusy) return;
    this.#isComparing = true;
    this.#version = kernel.version;
    const isLost = !kernel.isStale && (kernel.problem as NoKernel)?.reason === "stopped";
    try {
      const { signal } = this.#released;
      const now = isLost
        ? { model: null, table: null }
        : await kernel.stamps(pair, { signal }, this.#isCalled ? this.layout : undefined);
      this.#say(describeChange(pair, then, now));
    } catch (error) {
      const text = `${pair.model} and ${pair.table} may have changed: the kernel could not be asked.`;
      this.#say({ text, offersReading: true });
      // To ask again after every cell would be to nag.
      if (error instanceof NoKernel && error.reason === "refused") this.#isWanted = () => false;
    } finally {
      this.#isComparing = false;
    }
    this.compare();
  }

  #say(notice: Notice): void {
    if (notice?.text === this.notice?.text || this.#released.signal.aborted) return;
    this.notice = notice;
    this.#onNotice();
  }
}
