// Runs the tree kernels for a model. Questions decide what to ask; this decides nothing.
import { InputError } from "../errors.js";
import type { Forest } from "../models/forest.js";
import type { Model } from "../models/model.js";
import type { InstructionSet, Precision } from "../questions/options.js";
import type { WorkOptions } from "../work.js";
import { addon, type PreparedForest, type RowRange, type Rule, type TermList } from "./addon.js";
import { callAddon } from "./call.js";

export interface Machine {
  readonly precision: Precision;
  readonly isa: InstructionSet;
  readonly threads: number;
}

export interface SeriesRequest {
  readonly rows: RowRange;
  /** The rule for a tree whose fullest path holds this many players. */
  readonly ruleFor: (pathPlayers: number) => Rule;
  /** Without terms there is a series for each output and player. */
  readonly terms?: TermList;
  /** Where each series goes in the result, or -1 to drop it, and how many that leaves. */
  readonly keep?: { readonly destination: Int32Array; readonly count: number };
}

export interface Series {
  /** [series][row] */
  readonly values: Float64Array;
  /** [output][row], by following each row to its leaves. */
  readonly margin: Float64Array;
  /** [output][row]: the sum of all series. */
  readonly total: Float64Array;
}

const MOST_TERM_BYTES = 2 ** 30;

const preparedForests = new WeakMap<Forest, PreparedForest>();

export class TreeKernels {
  private constructor(
    private readonly model: Model,
    private readonly machine: Machine,
    readonly prepared: PreparedForest,
  ) {}

  /** A model is prepared once and stays so for as long as it is in use. */
  static async of(model: Model, machine: Machine, { signal }: WorkOptions): Promise<TreeKernels> {
    const { forest } = model;
    let prepared = preparedForests.get(forest);
    if (!prepared) {
      const players = Int32Array.from(model.features.keys());
      const { threads } = machine;
      prepared = await callAddon(
        (control) => addon().prepare({ forest, players, threads, control }),
        { signal },
      );
      preparedForests.set(forest, prepared);
    }
    return new TreeKernels(model, machine, prepared);
  }

  /** The margin when no feature is known, per output. */
  get base(): number[] {
    return this.model.intercept.map((intercept, output) => intercept + this.prepared.mean[output]);
  }

  async listTerms(order: number, { signal }: WorkOptions): Promise<TermList> {
    const request = { forest: this.prepared.handle, order, mostBytes: MOST_TERM_BYTES };
    try {
      return await callAddon((control) => addon().listTerms({ ...request, control }), { signal });
    } catch (error) {
      if ((error as { code?: string }).code !== "too-many-terms") throw error;
      throw new InputError(
        "too-large",
        `${this.model.origin.file} has more sets of ${order} features on its paths than fit in ` +
          "memory. Ask for a lower order.",
      );
    }
  }

  async run({ rows, ruleFor, terms, keep }: SeriesRequest, work: WorkOptions): Promise<Series> {
    const { outputs, features, intercept } = this.model;
    const seriesCount = keep?.count ?? terms?.seriesCount ?? outputs.length * features.length;
    const series = {
      values: new Float64Array(seriesCount * rows.count),
      margin: new Float64Array(outputs.length * rows.count),
      total: new Float64Array(outputs.length * rows.count),
    };
    const job = {
      ...this.machine,
      ...series,
      forest: this.prepared.handle,
      terms: terms?.handle,
      destination: keep?.destination,
      rows,
      rules: Array.from(this.prepared.pathPlayers, (players) => ({ players, ...ruleFor(players) })),
    };
    await callAddon((control) => addon().run({ ...job, control }), work);
    for (const [output, shift] of intercept.entries()) {
      const margin = series.margin.subarray(output * rows.count, (output + 1) * rows.count);
      for (let row = 0; row < rows.count; row++) margin[row] += shift;
    }
    return series;
  }
}
