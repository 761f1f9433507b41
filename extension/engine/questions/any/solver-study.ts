// A study by any method but the kernels for trees.
import { InputError } from "../../errors.js";
import { countSubsets, listSubsets } from "../../games/subsets.js";
import type { Series } from "../../kernels/trees.js";
import type { Model } from "../../models/model.js";
import { seriesIn } from "../../stats/vectors.js";
import type { Table } from "../../tables/table.js";
import type { GameOptions } from "../options.js";
import {
  type Account,
  type BoundRows,
  type Frame,
  type PlayedGame,
  type Settings,
  type Step,
  Study,
  type Terms,
} from "../study.js";
import { chooseSolver } from "./choice.js";
import { type Solved, type Solver, sizesOf } from "./solver.js";

const MOST_SERIES = 2 ** 22;

interface Setting extends Frame<PlayedGame> {
  readonly solver: Solver;
}

function someOf({ rows, matrix }: BoundRows, { first, count }: Step): BoundRows {
  if (count === rows.length) return { rows, matrix };
  const pick = (all: Float64Array) => {
    const some = new Float64Array((all.length / rows.length) * count);
    for (const [at, cells] of seriesIn(all, rows.length).entries()) {
      some.set(cells.subarray(first, first + count), at * count);
    }
    return some;
  };
  const cells = { values: pick(matrix.values), forestValues: pick(matrix.forestValues) };
  return {
    rows: rows.slice(first, first + count),
    matrix: { ...matrix, ...cells, rowCount: count },
  };
}

export class SolverStudy extends Study {
  /** One pass gives the terms of every size, which are asked for one size at a time. */
  private latest?: { readonly step: Step; readonly solved: Solved };

  private constructor(
    private readonly setting: Setting,
    bound: BoundRows,
    started: number,
  ) {
    super(setting, bound, started);
  }

  static async begin(
    model: Model,
    table: Table,
    bound: BoundRows,
    options: GameOptions,
    settings: Settings,
    started: number,
  ): Promise<SolverStudy> {
    const solver = await chooseSolver({ model, table, options, ...settings }, bound);
    return new SolverStudy({ ...settings, model, game: solver.game, solver }, bound, started);
  }

  over(bound: BoundRows, started: number): SolverStudy {
    return new SolverStudy(this.setting, bound, started);
  }

  get layout() {
    const seriesCount = this.game.base.length * this.game.players.names.length;
    return { series: new Int32Array(seriesCount).map((_, at) => at), seriesCount };
  }

  override get extras() {
    return this.latest?.solved.extras;
  }

  async listTerms(size: number): Promise<Terms> {
    const [{ length: players }, { length: outputs }] = [this.game.players.names, this.game.base];
    const count = countSubsets(players, size);
    if (count * outputs > MOST_SERIES) {
      const cause = `${players} features make too many terms of order ${size}.`;
      throw new InputError(
        "too-large",
        `${cause} Ask for a lower order, or group some with --group.`,
      );
    }
    const series = new Int32Array(count * outputs).map(
      (_, at) => (at % outputs) * count + Math.floor(at / outputs),
    );
    return { order: size, players: listSubsets(players, size), series, seriesCount: series.length };
  }

  async compute(step: Step, size: number): Promise<Series> {
    const place = sizesOf(this.index).indexOf(size);
    if (place === 0 || this.latest?.step.first !== step.first) {
      this.latest = {
        step,
        solved: await this.setting.solver.solve(someOf(this, step), step.work),
      };
    }
    const { margin, bySize } = this.latest.solved;
    const { values, halfWidth } = bySize[place];
    const total = new Float64Array(margin.length);
    const perOutput = values.length / this.game.base.length;
    for (let at = 0; at < values.length; at++) {
      total[Math.floor(at / perOutput) * step.count + (at % step.count)] += values[at];
    }
    return { values, halfWidth, margin, total };
  }

  protected slackOf(output: number): number {
    return this.setting.solver.slack?.[output] ?? Number.POSITIVE_INFINITY;
  }

  protected override failure(fault: string): Error {
    const { solver, model } = this.setting;
    if (solver.slack) return new Error(fault);
    return new InputError(
      "bad-value",
      `${model.origin.file} gives numbers too large to add up. ${fault}`,
    );
  }

  protected account(): Account {
    return this.setting.solver.account();
  }
}
