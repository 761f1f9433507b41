// What every question about a model and some rows starts from, whichever method answers it.
import { InputError } from "../errors.js";
import type { TermList } from "../kernels/addon.js";
import type { Machine, Series } from "../kernels/trees.js";
import type { Matrix, Table } from "../tables/table.js";
import { partOf, type WorkOptions } from "../work.js";
import { type Index, indexOf, isAdditive } from "./indices.js";
import { type JointShares, withJointsApart, withJointsShared } from "./joints.js";
import type { ExplainOptions, GameOptions } from "./options.js";
import type { Players } from "./players.js";
import type { ReferencedModel } from "./reference.js";
import {
  type BandKind,
  type ExplanationExtras,
  type Method,
  RESULT_FORMAT,
  type RowsResult,
} from "./results.js";
import { machineFor } from "./settings.js";

/** The largest array of values that a result may hold, and that one step of a summary holds. */
const MOST_RESULT_BYTES = 2 ** 32 - 8;
const STEP_BYTES = 2 ** 27;
const FEWEST_STEP_ROWS = 16;

/** Some of a study's rows, and the part of the whole's progress that they make up. */
export interface Step {
  readonly first: number;
  readonly count: number;
  readonly work: WorkOptions;
}

/** Rows as the model reads them. */
export interface BoundRows {
  /** Their numbers in the table. */
  readonly rows: readonly number[];
  readonly matrix: Matrix;
}

export type Terms = Omit<TermList, "handle">;

/** What a question asks of the method, beyond the game. */
export interface Wish
  extends Pick<ExplainOptions, "method" | "tableMemory" | "top" | "saveSpectrum"> {
  /** Set for interactions, which need a method that takes terms. */
  readonly order?: number;
  /** The most players that the user says interact. */
  readonly modelOrder?: number;
  /** The rows are part of a longer table, so their count must not change how values are rounded. */
  readonly isPart?: boolean;
}

export interface Settings {
  readonly machine: Machine;
  readonly index: Index;
  readonly wish: Wish;
  /** All rows, where they are at hand, to draw a background from. */
  readonly whole?: Table;
}

/** The options that can be judged before any row is read. */
export function settingsOf(options: GameOptions, wish: Wish): Settings {
  return { machine: machineFor(options), index: indexOf(options, wish.order ?? 1), wish };
}

export interface PlayedGame {
  readonly players: Players;
  /** Per output: the margin when no feature is known. */
  readonly base: readonly number[];
  /** Of each value. */
  readonly band?: BandKind;
  readonly bandWarnings?: readonly string[];
}

/** What stays the same whichever rows are studied. */
export interface Frame<Game extends PlayedGame> {
  readonly model: ReferencedModel;
  readonly machine: Machine;
  readonly index: Index;
  readonly game: Game;
  readonly shares?: JointShares;
}

/** What a method says of its own work so far. */
export interface Account {
  readonly method: Partial<Method> & Pick<Method, "name" | "exact" | "game">;
  readonly warnings: readonly string[];
}

export abstract class Study<Game extends PlayedGame = PlayedGame> {
  readonly game: Game;
  readonly index: Index;
  readonly rows: readonly number[];
  readonly matrix: Matrix;

  protected constructor(
    private readonly frame: Frame<Game>,
    { rows, matrix }: BoundRows,
    private readonly started: number,
  ) {
    this.game = frame.game;
    this.index = frame.index;
    this.rows = rows;
    this.matrix = matrix;
  }

  /** The same game and method for other rows of the table. */
  abstract over(bound: BoundRows, started: number): Study<Game>;

  /** How `values` numbers its series, by output and player. */
  abstract get layout(): { readonly series: Int32Array; readonly seriesCount: number };

  abstract listTerms(size: number, work: WorkOptions): Promise<Terms>;

  /** The index of each term of `size` players. The caller passes the totals to `check`. */
  abstract compute(step: Step, size: number, terms?: Terms): Promise<Series>;

  /** By how much an output's values may fail to add up. Infinite where nothing is promised. */
  protected abstract slackOf(output: number): number;

  protected abstract account(): Account;

  /** Of the rows that were computed last. */
  get extras(): ExplanationExtras | undefined {
    return undefined;
  }

  /** Refuses a result of this many series before any time is spent on it. */
  requireRoom(seriesCount: number, remedy: string): void {
    const rowBytes = this.bytesPerRow(seriesCount);
    if (rowBytes * this.rows.length <= MOST_RESULT_BYTES) return;
    throw new InputError(
      "too-large",
      `The result for ${this.frame.model.origin.file} would take ` +
        `${((rowBytes * this.rows.length) / 1e9).toFixed(1)} GB. Ask for at most ` +
        `${Math.floor(MOST_RESULT_BYTES / rowBytes)} rows at a time, or ${remedy}.`,
    );
  }

  allRows(work: WorkOptions): Step {
    return { first: 0, count: this.rows.length, work };
  }

  /** How many rows of this many series a summary takes at a time. */
  stepRows(seriesCount: number, bytes = STEP_BYTES): number {
    const rowBytes = this.bytesPerRow(Math.max(1, seriesCount));
    const fewest = FEWEST_STEP_ROWS * rowBytes > MOST_RESULT_BYTES / 4 ? 1 : FEWEST_STEP_ROWS;
    return Math.max(1, Math.floor(bytes / (rowBytes * fewest))) * fewest;
  }

  /** A few rows at a time, for summaries whose memory must not grow with the rows. */
  steps(seriesCount: number, work: WorkOptions, size = this.stepRows(seriesCount)): Step[] {
    const all = this.rows.length;
    return Array.from({ length: Math.ceil(all / size) }, (_, step) => {
      const first = step * size;
      const count = Math.min(size, all - first);
      return { first, count, work: partOf(work, first / all, (first + count) / all) };
    });
  }

  /** Each player's value. */
  async values(step: Step): Promise<Series> {
    const values = await this.compute(step, 1);
    this.check(step, values.margin, [values.total], isAdditive(this.index));
    return this.frame.shares?.apply(values, step.count) ?? values;
  }

  /**
   * Holds each row's values against its margin, which was found without them. Values that need not
   * add up, or that come with a warning, must still be numbers.
   */
  check(
    { first, count }: Step,
    margin: Float64Array,
    totals: Float64Array[],
    addsUp: boolean,
  ): void {
    const { base } = this.game;
    for (let output = 0, at = 0; output < base.length; output++) {
      const limit = this.slackOf(output) + 8 * Number.EPSILON * Math.abs(base[output]);
      for (let row = 0; row < count; row++, at++) {
        let sum = base[output];
        for (const total of totals) sum += total[at];
        const gap = Math.abs(sum - margin[at]);
        if (Number.isFinite(gap) && (!addsUp || gap <= limit)) continue;
        throw this.failure(`The values of row ${this.rows[first + row]} are off by ${gap}.`);
      }
    }
  }

  protected failure(fault: string): Error {
    return new Error(fault);
  }

  /** The fields that all results share. Call it last: it stops the clock. */
  describe<Question extends string>(
    question: Question,
    furtherWarnings: readonly string[] = [],
  ): RowsResult & { question: Question } {
    const { model, index, machine } = this.frame;
    const { method, warnings: own } = this.account();
    const shown = (question === "interactions" ? withJointsApart : withJointsShared)(
      this.game.players,
    );
    const warnings = new Set([
      ...model.warnings,
      ...shown.warnings,
      ...this.matrix.warnings,
      ...own,
      ...furtherWarnings,
    ]);
    return {
      format: RESULT_FORMAT,
      question,
      features: shown.features,
      groups: shown.groups,
      method: {
        name: method.name,
        exact: method.exact,
        details: method.details,
        reason: method.reason,
        calls: method.calls,
        game: method.game,
        backgroundRows: method.backgroundRows,
        countedRows: model.reference?.rowCount,
        players: model.origin.steps && "raw columns",
        index: method.index ?? index.name,
        weight: index.weight,
        beta: index.beta,
        additive: method.additive ?? isAdditive(index),
        lanes: method.lanes,
        precision: method.precision ?? "double",
        isa: machine.isa,
        threads: machine.threads,
      },
      outputs: model.outputs,
      scale: model.scale,
      rows: this.rows,
      warnings: [...warnings],
      seconds: (performance.now() - this.started) / 1000,
    };
  }

  bytesPerRow(seriesCount: number): number {
    return seriesCount * Float64Array.BYTES_PER_ELEMENT * (this.game.band ? 2 : 1);
  }
}
