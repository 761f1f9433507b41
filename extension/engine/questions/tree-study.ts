// A study by the exact kernels for trees.
import { InputError } from "../errors.js";
import type { Rule, TermList } from "../kernels/addon.js";
import { chebyshevRule } from "../kernels/chebyshev-rule.js";
import type { Series } from "../kernels/trees.js";
import type { Table } from "../tables/table.js";
import type { WorkOptions } from "../work.js";
import { ruleOf } from "./indices.js";
import { JointShares } from "./joints.js";
import type { GameOptions } from "./options.js";
import type { ReferencedModel } from "./reference.js";
import { badOption } from "./settings.js";
import {
  type Account,
  type BoundRows,
  type Frame,
  type Settings,
  type Step,
  Study,
} from "./study.js";
import { openGame, type TreeGame } from "./tree-game.js";
import { chooseKernel, type KernelChoice } from "./tree-kernel.js";

/** As a share of the largest leaves. Rounding stays far below; a wrong value does not. */
const TOLERANCE = { double: 1e-10, single: 1e-4 };
const ROUNDING = { double: 2 ** -52, single: 2 ** -23 };

interface Setting extends Frame<TreeGame> {
  readonly file: string;
  readonly choice: KernelChoice;
}

export class TreeStudy extends Study<TreeGame> {
  /** Per output: a bound on the sizes that are added up. */
  readonly magnitude: readonly number[];

  private constructor(
    private readonly setting: Setting,
    bound: BoundRows,
    started: number,
  ) {
    super(setting, bound, started);
    const { rows, matrix } = bound;
    this.magnitude = this.game.magnitudeFor({
      values: matrix.forestValues,
      rowCount: matrix.rowCount,
      place: (row) => `${setting.file}, row ${rows[row]}`,
    });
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
    { machine, index, wish, whole }: Settings,
    started: number,
  ): Promise<TreeStudy> {
    const game = await openGame(model, table, machine, options, whole);
    const choice = chooseKernel(game, index, bound.rows.length, machine.precision, wish);
    const shares =
      game.players.joints && new JointShares(game.players, game.kernels.prepared.series);
    const setting = { model, file: table.file, machine, index, game, choice, shares };
    return new TreeStudy(setting, bound, started);
  }

  over(bound: BoundRows, started: number): TreeStudy {
    return new TreeStudy(this.setting, bound, started);
  }

  get layout() {
    return this.setting.shares ?? this.game.kernels.prepared;
  }

  listTerms(size: number, work: WorkOptions): Promise<TermList> {
    return this.game.kernels.listTerms(size, work);
  }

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

  protected slackOf(output: number): number {
    const { precision, exact } = this.setting.choice.method;
    return exact ? TOLERANCE[precision] * this.magnitude[output] : Number.POSITIVE_INFINITY;
  }

  protected override failure(fault: string): Error {
    const { choice, model } = this.setting;
    const { precision } = choice.method;
    if (choice.kernel !== "linear" && precision === "double") return new Error(fault);
    return new InputError(
      "bad-option",
      `${model.origin.file} is beyond this method in ${precision} precision. ${fault} ` +
        "Use double precision and the default method.",
    );
  }

  protected account(): Account {
    const { model, choice } = this.setting;
    const { background } = this.game;
    const { name, exact, lanes, precision } = choice.method;
    const game = background?.game ?? "path-dependent";
    const backgroundRows = background && (model.reference?.rowCount ?? background.rows.count);
    return {
      method: { name, exact, lanes, precision, game, backgroundRows },
      warnings: [...(background?.warnings ?? []), ...(choice.warnings ?? [])],
    };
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
