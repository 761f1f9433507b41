// A model that is explained by calling it on mixed rows.
import { InputError } from "../../errors.js";
import { Calls } from "../../games/calls.js";
import type { Part } from "../../games/game.js";
import { Gaussian } from "../../games/gaussian.js";
import { Removal } from "../../games/removal.js";
import { isCategory } from "../../models/model.js";
import { transpose } from "../../stats/transpose.js";
import { seriesIn } from "../../stats/vectors.js";
import { quote } from "../../tables/messages.js";
import type { Matrix } from "../../tables/table.js";
import { type Background, backgroundOf, populationOf } from "../background.js";
import { type Players, playersOf } from "../players.js";
import { scoringOf } from "./margins.js";
import type { Task } from "./solver.js";

export type Calling = Pick<Task, "model" | "table" | "whole" | "options" | "machine">;

/** Batches of other sizes may round otherwise in single precision. */
const ROUNDING = 1e-5;
const ROWS_SCORED_TWICE = 16;

function requireNumbers({ model }: Calling, { values, rowCount }: Matrix): void {
  const cells = seriesIn(values, rowCount);
  for (const [at, feature] of model.features.entries()) {
    if (!isCategory(feature) && cells[at].every(Number.isFinite)) continue;
    const fault = isCategory(feature) ? "holds categories" : "has missing or infinite cells";
    throw new InputError(
      "bad-option",
      `Conditional removal draws from a Gaussian, and ${quote(feature.name)} ${fault}. Use --removal marginal.`,
    );
  }
}

function fitGaussian(task: Calling): Gaussian {
  const { model, table, options, whole } = task;
  const population = populationOf(model, table, options, whole);
  requireNumbers(task, population);
  if (population.rowCount > 2 * model.features.length)
    return new Gaussian(population.values, population.rowCount);
  throw new InputError(
    "bad-option",
    `Conditional removal cannot tell how ${model.features.length} features go together from ` +
      `${population.rowCount} rows. Give a longer table with --background.`,
  );
}

export class Called {
  /** False for a model that scores one row differently from call to call. */
  isSteady = true;

  private constructor(
    private readonly task: Calling,
    readonly removal: Removal,
    readonly players: Players,
    readonly background: Background,
    private readonly isRaw: boolean,
  ) {}

  /** @param wantsRaw Mixes the features themselves, though a pipeline's columns would be quicker. */
  static async open(task: Calling, wantsRaw = false, given?: Background): Promise<Called> {
    const { model, table, whole, options, machine } = task;
    const background = given ?? backgroundOf(model, table, options, whole);
    const gaussian = options.removal === "conditional" ? fitGaussian(task) : undefined;
    const ofColumns = playersOf(model, options.groups);
    const isRaw = wantsRaw || Boolean(gaussian ?? ofColumns.joints);
    const players = isRaw ? playersOf({ ...model, derived: undefined }, options.groups) : ofColumns;
    const scoring = scoringOf(model, machine, isRaw);
    const removal = await Removal.open({
      calls: new Calls(scoring, options.signal),
      playerOf: players.ofColumn ?? new Int32Array(scoring.width).map((_, at) => at),
      playerCount: players.names.length,
      background: transpose(isRaw ? background.features : background.rows.values, scoring.width),
      gaussian,
    });
    return new Called(task, removal, players, background, isRaw);
  }

  get calls(): Calls {
    return this.removal.mixing.calls;
  }

  get warnings(): string[] {
    const unsteady =
      `${this.task.model.origin.file} gives other numbers for the same row when it is called again, ` +
      "or with other rows beside it. The values are noisier than their bands say. Turn off dropout " +
      "and whatever else is random.";
    return [...this.background.warnings, ...(this.isSteady ? [] : [unsteady])];
  }

  /** [row][column] */
  cellsOf(matrix: Matrix): Float64Array {
    if (this.removal.mixing.gaussian) requireNumbers(this.task, matrix);
    return transpose(this.isRaw ? matrix.values : matrix.forestValues, this.calls.scoring.width);
  }

  /** @returns Each row's scores as [row][output], and its games. */
  async play(matrix: Matrix): Promise<{ scores: Float64Array; partsOf(row: number): Part[] }> {
    const { width, outputs } = this.calls.scoring;
    const cells = this.cellsOf(matrix);
    const scores = await this.calls.scoreRows(cells);
    if (this.task.model.scorer?.kind === "function") await this.checkSteady(cells, scores);
    const partsOf = (row: number) =>
      this.removal.partsOf(
        cells.subarray(row * width, (row + 1) * width),
        scores.subarray(row * outputs, (row + 1) * outputs),
      );
    return { scores, partsOf };
  }

  /** Scores a few explained and background rows again, this time beside each other. */
  private async checkSteady(cells: Float64Array, own: Float64Array): Promise<void> {
    const { scores, mixing } = this.removal;
    const { width, outputs } = this.calls.scoring;
    const firstOf = (parts: Float64Array[], size: number) =>
      Float64Array.from(parts.flatMap((part) => [...part.subarray(0, ROWS_SCORED_TWICE * size)]));
    const again = await this.calls.scoreRows(firstOf([cells, mixing.background], width));
    const before = firstOf([own, scores], outputs);
    const size = before.reduce((most, score) => Math.max(most, Math.abs(score)), 0);
    this.isSteady &&= again.every((score, at) => Math.abs(score - before[at]) <= ROUNDING * size);
  }
}
