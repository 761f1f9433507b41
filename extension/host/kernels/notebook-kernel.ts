// One notebook's kernel: what is known of it, which can be read at once, and ways to learn more.
import { promisify } from "node:util";
import { deflate } from "node:zlib";
import type { Kernel } from "@vscode/jupyter-extension";
import { Emitter } from "vscode-jsonrpc/node";
import { InputError } from "../../engine/errors.js";
import type { EngineClient } from "../../engine/protocol/client.js";
import type { Layout } from "../../engine/protocol/panel.js";
import type { FunctionModel } from "../../engine/protocol/sources.js";
import type { WorkOptions } from "../../engine/work.js";
import { Link } from "./link.js";
import {
  type Glimpse,
  type Inventory,
  type KernelRequest,
  NO_VARIABLES,
  type Pair,
  type Reading,
  type Stamps,
} from "./messages.js";
import { NoKernel } from "./no-kernel.js";
import type { Visitor } from "./visitor.js";

/** The kernel, the host and the engine each hold a copy. */
const MOST_BYTES = 256 * 2 ** 20;
/** A hover is not worth keeping a kernel from its cells for long. */
const MOST_GLANCED_BYTES = 32 * 2 ** 20;

export interface Surroundings {
  readonly visitor: Visitor;
  readonly engine: Pick<EngineClient, "request" | "lend">;
  /** Never starts one. Rejects with `NoKernel`. */
  findKernel(): Promise<Kernel>;
  /** Told whether each request was let through. */
  onConsent(isGiven: boolean): void;
}

export class NotebookKernel {
  /** As of the last look, which `isStale` says may be out of date. */
  inventory?: Inventory;
  isStale = true;
  /** Why there is no inventory. */
  problem?: Error;
  /** Rises each time cells run or the variables are lost. */
  version = 0;
  /** Rises at the first sign of any work but ours, whereas `version` waits for a pause. */
  activity = 0;

  readonly #changed = new Emitter<void>();
  /** Fires when any of the above changes, or `isBusy` does. */
  readonly onDidChange = this.#changed.event;
  #link?: Link;
  #listing?: Promise<Inventory>;

  constructor(private readonly surroundings: Surroundings) {}

  /** A kernel has been found for the notebook, though it may have stopped since. */
  get isFound(): boolean {
    return this.#link !== undefined;
  }

  get isBusy(): boolean {
    return this.#link?.isBusy ?? false;
  }

  /** Runs nothing, and so asks for no consent. */
  async isAtRest(): Promise<boolean> {
    return (await this.#connect()).isAtRest;
  }

  noteActivity(): void {
    this.activity++;
    this.#changed.fire();
  }

  cellsRan(): void {
    this.version++;
    this.isStale = true;
    this.#changed.fire();
  }

  /** Lists the variables anew. Callers share a look that is under way. */
  refresh(): Promise<Inventory> {
    this.#listing ??= this.#list().finally(() => {
      this.#listing = undefined;
      this.#changed.fire();
    });
    return this.#listing;
  }

  /** Copies a model and a table out of the kernel. */
  async read(pair: Pair, layout: Layout, work: WorkOptions = {}): Promise<Reading> {
    const copy = async (runSteps: boolean, isCalled = false) => {
      const request = {
        ask: "read",
        ...pair,
        layout,
        runSteps,
        isCalled,
        mostBytes: MOST_BYTES,
      } as const;
      const reading = await this.#ask(request, work);
      if (reading) return reading;
      throw new InputError(
        "not-a-model",
        `The kernel has no fitted model named ${pair.model}. Run the cell that fits it.`,
      );
    };
    const { engine } = this.surroundings;
    const isReadable = ({ model }: Reading) =>
      engine.request("inspect", { model }, { signal: work.signal }).then(
        () => true,
        (error) => {
          if (error instanceof InputError && error.code === "unsupported-model") return false;
          throw error;
        },
      );
    const whole = await copy(false);
    if (!(whole.hasSteps || whole.mayBeCalled) || (await isReadable(whole))) return whole;
    const last = whole.hasSteps ? await copy(true) : undefined;
    if (last && (!whole.mayBeCalled || (await isReadable(last)))) return last;
    const called = await copy(false, true);
    const loan = engine.lend((rows, asked) =>
      this.#predict(pair, layout, called.stamps, rows, asked),
    );
    // The signal lasts for as long as the reading is wanted.
    work.signal?.addEventListener("abort", loan.dispose);
    return { ...called, model: { ...(called.model as FunctionModel), function: loan.token } };
  }

  /** Scores rows with a model that only the kernel can run. */
  async #predict(
    pair: Pair,
    layout: Layout,
    stamps: Stamps,
    cells: Float64Array,
    work: WorkOptions,
  ) {
    const rows = (await promisify(deflate)(cells, { level: 1 })).toString("base64");
    const request = {
      ask: "predict",
      ...pair,
      layout,
      stamps,
      rows,
      mostBytes: MOST_BYTES,
    } as const;
    const answer = await this.#ask(request, work);
    if (!answer) throw new NoKernel("stopped");
    return answer.scores;
  }

  glance(
    model: string,
    table: string | undefined,
    work: WorkOptions,
  ): Promise<Glimpse | undefined> {
    return this.#ask({ ask: "glance", model, table, mostBytes: MOST_GLANCED_BYTES }, work);
  }

  /** Unlike `refresh`, it can be given up before it has reached the kernel. */
  async glanceAtVariables(work: WorkOptions): Promise<Inventory> {
    return (await this.#ask({ ask: "inventory" }, work)) ?? NO_VARIABLES;
  }

  /** @param layout For a model that was read to be called. */
  async stamps(pair: Pair, work: WorkOptions = {}, layout?: Layout): Promise<Stamps> {
    const stamps = await this.#ask(
      { ask: "stamps", ...pair, isCalled: layout !== undefined, layout, mostBytes: MOST_BYTES },
      work,
    );
    return stamps ?? { model: null, table: null };
  }

  async #list(): Promise<Inventory> {
    let { version } = this;
    try {
      await (await this.#connect()).whenIdle();
      // The cells that ran meanwhile need no look of their own.
      version = this.version;
      this.inventory = (await this.#ask({ ask: "inventory" }, {})) ?? NO_VARIABLES;
      this.problem = undefined;
      return this.inventory;
    } catch (error) {
      this.inventory = undefined;
      this.problem = error as Error;
      throw error;
    } finally {
      this.isStale &&= version !== this.version;
    }
  }

  async #ask<Request extends KernelRequest>(request: Request, work: WorkOptions) {
    const { visitor, onConsent } = this.surroundings;
    try {
      const answer = await visitor.ask(await this.#connect(), request, work);
      onConsent(true);
      return answer;
    } catch (error) {
      if (error instanceof NoKernel && error.reason === "refused") onConsent(false);
      throw error;
    }
  }

  async #connect(): Promise<Link> {
    const kernel = await this.surroundings.findKernel();
    if (this.#link?.kernel !== kernel) {
      this.#link?.dispose();
      this.#link = new Link(
        kernel,
        () => this.#lose(),
        () => this.noteActivity(),
      );
      this.activity++;
      this.#link.onDidChange(() => this.#changed.fire());
      this.#changed.fire();
    }
    if (kernel.language.toLowerCase() !== "python") throw new NoKernel("notPython");
    return this.#link;
  }

  /** A new kernel is known to be empty, so it is left alone until a cell has run. */
  #lose(): void {
    this.activity++;
    this.version++;
    this.inventory = undefined;
    this.problem = new NoKernel("stopped");
    this.isStale = false;
    this.#changed.fire();
  }

  /** The notebook has closed. It may open again, and a panel may outlast it. */
  disconnect(): void {
    this.#link?.dispose();
    this.#link = undefined;
    this.#lose();
    this.isStale = true;
  }
}
