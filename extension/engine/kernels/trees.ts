// Runs the tree kernels for a model. Questions decide what to ask; this decides nothing.
import type { Forest } from "../models/forest.js";
import type { Model } from "../models/model.js";
import type { InstructionSet, Precision } from "../questions/options.js";
import type { WorkOptions } from "../work.js";
import { addon, type Job, type PreparedForest, type Rule, type TermList } from "./addon.js";
import { callAddon } from "./call.js";
import { spellOutLinearLeaves } from "./linear-leaves.js";

export interface Machine {
  readonly precision: Precision;
  readonly isa: InstructionSet;
  readonly threads: number;
}

export interface SeriesRequest
  extends Machine,
    Pick<Job, "method" | "rows" | "tableBytes" | "background" | "backgroundGroups" | "bandReach"> {
  /** The rule for a tree whose fullest path holds this many players. */
  readonly ruleFor?: (pathPlayers: number) => Rule;
  /** Without terms the series are the prepared forest's own, of single players. */
  readonly terms?: TermList;
}

export interface Series {
  /** [series][row] */
  readonly values: Float64Array;
  /** From the interventional kernel: how far the band reaches to either side of each value. */
  readonly halfWidth?: Float64Array;
  /** [output][row], by following each row to its leaves. */
  readonly margin: Float64Array;
  /** [output][row]: the sum of all series. */
  readonly total: Float64Array;
}

const MOST_TERM_BYTES = 2 ** 30;
/** Lists of up to this many terms stay with the prepared model, for the next hover. */
const MOST_KEPT_TERMS = 2 ** 18;
/** Nodes times rows that take about as long as handing work to another thread and back. */
const MOST_WORK_AT_ONCE = 40_000;
const UNWATCHED = new Int32Array(2);

interface Preparation {
  readonly grouping: string;
  readonly forest: PreparedForest;
  readonly terms: Map<number, TermList>;
}

/** The latest preparation of each forest. It lasts as long as the model is in use. */
const preparations = new WeakMap<Forest, Preparation>();

export class TreeKernels {
  private constructor(
    private readonly model: Model,
    private readonly preparation: Preparation,
  ) {}

  /** `players.ofColumn` is absent where every column is a player of its own. */
  static async of(
    model: Model,
    players: { readonly names: readonly string[]; readonly ofColumn?: Int32Array },
    threads: number,
    { signal }: WorkOptions,
  ): Promise<TreeKernels> {
    // Its empty forest would answer with zeros.
    if (model.scorer) throw new Error(`${model.origin.file} has no trees.`);
    const grouping = players.ofColumn?.join() ?? "";
    let preparation = preparations.get(model.forest);
    if (preparation?.grouping !== grouping) {
      const request = {
        forest: spellOutLinearLeaves(model.forest),
        players: players.ofColumn ?? new Int32Array(players.names.length).map((_, at) => at),
        threads,
      };
      const forest = await callAddon((control) => addon().prepare({ ...request, control }), {
        signal,
      });
      preparation = { grouping, forest, terms: new Map() };
      preparations.set(model.forest, preparation);
    }
    return new TreeKernels(model, preparation);
  }

  get prepared(): PreparedForest {
    return this.preparation.forest;
  }

  /** The most distinct players on any one path. */
  get pathPlayers(): number {
    return this.prepared.pathPlayers.at(-1) ?? 0;
  }

  async listTerms(order: number, { signal }: WorkOptions): Promise<TermList> {
    const kept = this.preparation.terms.get(order);
    if (kept) return kept;
    const request = { forest: this.prepared.handle, order, mostBytes: MOST_TERM_BYTES };
    const listed = await callAddon((control) => addon().listTerms({ ...request, control }), {
      signal,
    });
    const terms = { ...listed, order };
    if (terms.series.length <= MOST_KEPT_TERMS) this.preparation.terms.set(order, terms);
    return terms;
  }

  async run(request: SeriesRequest, work: WorkOptions): Promise<Series> {
    const { outputs, intercept, forest } = this.model;
    const { method, rows, ruleFor, terms, background } = request;
    const seriesCount = (terms ?? this.prepared).seriesCount;
    const cells = method === "margin" ? 0 : seriesCount * rows.count;
    const rules: Job["rules"] = [];
    if (ruleFor) {
      for (const players of this.prepared.pathPlayers) rules.push({ players, ...ruleFor(players) });
    }
    const job = {
      forest: this.prepared.handle,
      terms: terms?.handle,
      rows,
      rules,
      method,
      precision: request.precision,
      isa: request.isa,
      threads: request.threads,
      tableBytes: request.tableBytes,
      background,
      backgroundGroups: request.backgroundGroups,
      bandReach: request.bandReach,
      values: new Float64Array(background ? 2 * cells : cells),
      margin: new Float64Array(outputs.length * rows.count),
      total: new Float64Array(outputs.length * rows.count),
      control: UNWATCHED,
    };
    const setsPerSplit = Math.max(1, this.pathPlayers / 4) ** ((terms?.order ?? 1) - 1);
    const size = forest.left.length * rows.count * setsPerSplit;
    if (method === "single-rows" && size <= MOST_WORK_AT_ONCE) {
      work.signal?.throwIfAborted();
      job.threads = 1;
      addon().runAtOnce(job);
    } else {
      await callAddon((control) => addon().run({ ...job, control }), work);
    }
    const { values, margin, total } = job;
    for (let output = 0, at = 0; output < outputs.length; output++) {
      for (const end = at + rows.count; at < end; at++) margin[at] += intercept[output];
    }
    if (!background) return { values, margin, total };
    return { values: values.subarray(0, cells), halfWidth: values.subarray(cells), margin, total };
  }
}
