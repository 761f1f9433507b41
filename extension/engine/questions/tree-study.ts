// What every question about a tree model and some rows starts from.
import { InputError } from "../errors.js";
import type { Rule, TermList } from "../kernels/addon.js";
import { chebyshevRule } from "../kernels/chebyshev-rule.js";
import type { Machine, Series } from "../kernels/trees.js";
import type { Model } from "../models/model.js";
import { bindTable } from "../tables/bind.js";
import type { Matrix, Table } from "../tables/table.js";
import { partOf, type WorkOptions } from "../work.js";
import { type Index, indexOf, isAdditive, ruleOf } from "./indices.js";
import { JointShares, withJointsApart, withJointsShared } from "./joints.js";
import type { GameOptions } from "./options.js";
import { type ReferencedModel, referencedBy } from "./reference.js";
import { RESULT_FORMAT, type RowsResult } from "./results.js";
import { selectRows } from "./rows.js";
import { badOption, machineFor } from "./settings.js";
import { openGame, type TreeGame } from "./tree-game.js";
import { chooseKernel, type KernelChoice, type KernelWish } from "./tree-kernel.js";

/** The largest array of values that a result may hold, and that one step of a summary holds. */
const MOST_RESULT_BYTES = 2 ** 32 - 8;
const STEP_BYTES = 2 ** 27;
const FEWEST_STEP_ROWS = 16;

/** As a share of the largest leaves. Rounding stays far below; a wrong value does not. */
const TOLERANCE = { double: 1e-10, single: 1e-4 };
const ROUNDING = { double: 2 ** -52, single: 2 ** -23 };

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

/** The options that can be judged before any row is read. */
export function settingsOf(options: GameOptions, wish: KernelWish) {
  return { machine: machineFor(options), index: indexOf(options, wish.order ?? 1), wish };
}

/** What stays the same whichever rows are studied. */
interface Setting {
  readonly model: ReferencedModel;
  readonly file: string;
  readonly machine: Machine;
  readonly index: Index;
  readonly game: TreeGame;
  readonly choice: KernelChoice;
  readonly shares?: JointShares;
}

export class TreeStudy {
  readonly game: TreeGame;
  readonly index: Index;
  readonly rows: readonly number[];
  readonly matrix: Matrix;
  /** Per output: a bound on the sizes that are added up. */
  readonly magnitude: readonly number[];

  private constructor(
    private readonly setting: Setting,
    { rows, matrix }: BoundRows,
    private readonly started: number,
  ) {
    this.game = setting.game;
    this.index = setting.index;
    this.rows = rows;
    this.matrix = matrix;
    this.magnitude = this.game.magnitudeFor({
      values: matrix.forestValues,
      rowCount: matrix.rowCount,
      place: (row) => `${setting.file}, row ${rows[row]}`,
    });
  }

  static async open(
    stored: Model,
    table: Table,
    options: GameOptions,
    wish: KernelWish = {},
  ): Promise<TreeStudy> {
    const started = performance.now();
    const settings = settingsOf(options, wish);
    const rows = selectRows(table, options.rows);
    const needsReference = stored.lacks && options.background === undefined;
    const model = needsReference ? await referencedBy(stored, table, options) : stored;
    const chosen = options.rows === undefined ? undefined : rows;
    const matrix = bindTable(model, table, { rows: chosen, target: options.target });
    return TreeStudy.begin(model, table, { rows, matrix }, options, settings, started);
  }

  /**
   * Prepares the game, and picks the kernel that suits so many rows.
   * @param table Any part of the table, for the names of its columns.
   */
  static async begin(
    model: ReferencedModel,
    table: Table,
    bound: BoundRows,
    options: GameOptions,
    { machine, index, wish }: ReturnType<typeof settingsOf>,
    started: number,
  ): Promise<TreeStudy> {
    const game = await openGame(model, table, machine, options);
    const choice = chooseKernel(game, index, bound.rows.length, machine.precision, wish);
    const shares =
      game.players.joints && new JointShares(game.players, game.kernels.prepared.series);
    const setting = { model, file: table.file, machine, index, game, choice, shares };
    return new TreeStudy(setting, bound, started);
  }

  /** The same game and kernel for other rows of the table. */
  over(bound: BoundRows, started: number): TreeStudy {
    return new TreeStudy(this.setting, bound, started);
  }

  /** Refuses a result of this many series before any time is spent on it. */
  requireRoom(seriesCount: number, remedy: string): void {
    const rowBytes = this.bytesPerRow(seriesCount);
    if (rowBytes * this.rows.length <= MOST_RESULT_BYTES) return;
    throw new InputError(
      "too-large",
      `The result for ${this.setting.model.origin.file} would take ` +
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

  /** How `values` numbers its series, by output and player. */
  get layout(): { readonly series: Int32Array; readonly seriesCount: number } {
    return this.setting.shares ?? this.game.kernels.prepared;
  }

  /** Each player's value. */
  async values(step: Step): Promise<Series> {
    const values = await this.compute(step, 1);
    this.check(step, values.margin, [values.total], isAdditive(this.index));
    return this.setting.shares?.apply(values, step.count) ?? values;
  }

  /** The index of each term of `size` players. The caller passes the totals to `check`. */
  async compute({ first, count, work }: Step, size: number, terms?: TermList): Promise<Series> {
    const { kernels, background } = this.game;
    const series = await kernels.run(
      {
        isa: this.setting.machine.isa,
        threads: this.setting.machine.threads,
        precision: this.setting.choice.method.precision,
        method: this.setting.choice.kernel,
        tableBytes: this.setting.choice.tableBytes,
        rows: { values: this.matrix.forestValues, rowCount: this.matrix.rowCount, first, count },
        ruleFor: (players) => this.ruleFor(size, players),
        terms,
        background: background?.rows,
        backgroundGroups: background?.groups,
        bandReach: background?.reach,
      },
      work,
    );
    return background && !background.band ? { ...series, halfWidth: undefined } : series;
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
    const { precision, exact } = this.setting.choice.method;
    const { base } = this.game;
    for (let output = 0, at = 0; output < base.length; output++) {
      const limit =
        TOLERANCE[precision] * this.magnitude[output] + 8 * Number.EPSILON * Math.abs(base[output]);
      for (let row = 0; row < count; row++, at++) {
        let sum = base[output];
        for (const total of totals) sum += total[at];
        const gap = Math.abs(sum - margin[at]);
        if (addsUp && exact ? gap <= limit : Number.isFinite(gap)) continue;
        const fault = `The values of row ${this.rows[first + row]} are off by ${gap}.`;
        if (this.setting.choice.kernel !== "linear" && precision === "double")
          throw new Error(fault);
        throw new InputError(
          "bad-option",
          `${this.setting.model.origin.file} is beyond this method in ${precision} precision. ${fault} ` +
            "Use double precision and the default method.",
        );
      }
    }
  }

  /** The fields that all results share. Call it last: it stops the clock. */
  describe<Question extends string>(
    question: Question,
    furtherWarnings: readonly string[] = [],
  ): RowsResult & { question: Question } {
    const { model, index, choice } = this.setting;
    const { players, background } = this.game;
    const shown = (question === "interactions" ? withJointsApart : withJointsShared)(players);
    const warnings = new Set([
      ...model.warnings,
      ...shown.warnings,
      ...this.matrix.warnings,
      ...(background?.warnings ?? []),
      ...(choice.warnings ?? []),
      ...furtherWarnings,
    ]);
    return {
      format: RESULT_FORMAT,
      question,
      features: shown.features,
      groups: shown.groups,
      method: {
        name: choice.method.name,
        exact: choice.method.exact,
        game: background ? "interventional" : "path-dependent",
        backgroundRows: background && (model.reference?.rowCount ?? background.rows.count),
        countedRows: model.reference?.rowCount,
        players: model.origin.steps && "raw columns",
        index: index.name,
        weight: index.weight,
        additive: isAdditive(index),
        lanes: choice.method.lanes,
        precision: choice.method.precision,
        isa: this.setting.machine.isa,
        threads: this.setting.machine.threads,
      },
      outputs: model.outputs,
      scale: model.scale,
      rows: this.rows,
      warnings: [...warnings],
      seconds: (performance.now() - this.started) / 1000,
    };
  }

  bytesPerRow(seriesCount: number): number {
    return seriesCount * Float64Array.BYTES_PER_ELEMENT * (this.game.background ? 2 : 1);
  }

  private ruleFor(size: number, players: number): Rule {
    if (this.setting.choice.kernel === "linear") return chebyshevRule(players);
    const rule = ruleOf(this.index, size, players);
    if (this.index.name === "fsi" || size > 1) this.requireStable(rule, size);
    return rule;
  }

  /** FSI's weights at high orders magnify rounding, and so does a set's factor 1 / (1 - t) near 1. */
  private requireStable({ points, weights }: Rule, size: number): void {
    const { precision } = this.setting.choice.method;
    const divides = size > 1 && this.setting.choice.method.name === "quadrature";
    const magnification = weights.reduce(
      (sum, weight, at) => sum + Math.abs(weight) / (divides ? 1 - points[at] : 1),
      0,
    );
    if (magnification * ROUNDING[precision] <= TOLERANCE[precision] / 10) return;
    const { weight, order } = this.index;
    const remedy = `a lower one: the index is not exact that high in ${precision} precision`;
    throw weight === undefined
      ? badOption("order", order, remedy)
      : badOption("weight", weight, remedy);
  }
}
