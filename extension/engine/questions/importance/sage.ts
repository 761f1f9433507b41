// SAGE and Shapley Effects, after Covert, Lundberg and Lee, "Understanding Global Feature
// Contributions With Additive Importance Measures". Rows are visited in turn and not drawn, so that
// only the orders add noise once each row has had one.
import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { formatCount } from "../../format.js";
import { type Chains, coveringChains, coveringCount, sampledChains } from "../../games/chains.js";
import { LOSS_SCALES, type Loss, lossAgainstItself, lossOf } from "../../games/loss.js";
import { applyLink } from "../../models/link.js";
import type { Model } from "../../models/model.js";
import { isRoughCopy } from "../../models/spectrum.js";
import { randomFrom } from "../../stats/random.js";
import { meanOf, seriesIn, sumOf, varianceOf } from "../../stats/vectors.js";
import type { Table } from "../../tables/table.js";
import { sampleRows } from "../../views/sample.js";
import { partOf, type WorkOptions } from "../../work.js";
import { bringsBackground } from "../background.js";
import type { ImportanceOptions } from "../options.js";
import type { Estimates, Importance, RowLosses } from "../results.js";
import { levelOf, machineFor, probability, seedOf, wholeNumber } from "../settings.js";
import { playsOnTrees } from "../study-opening.js";
import { type ChainRunner, calledChains, treeChains } from "./chain-runner.js";
import { estimatesOf } from "./estimates.js";
import { LossStudy, rowsOf } from "./loss-study.js";

/** Each is a call of the model at every step, unless it is made of trees. */
const BACKGROUND_ROWS = { trees: 512, called: 128 };
const FEW_BACKGROUND_ROWS = 100;
const MOST_DRAWS = 2 ** 17;
/** Fewer would often miss the rare rows that carry much of a loss. */
const FEWEST_DRAWS = 1024;
/** For a band on each row. */
const FEWEST_ROUNDS = 64;
const MOST_EXACT_CHAINS = 8192;
const MOST_HELD = 2 ** 25;
const MOST_IN_A_CALL = 2 ** 21;

/** The draws so far. Draw k is of the row at place k of the order, which starts again at its end. */
class Draws {
  count = 0;
  /** [player][place] */
  readonly sums: Float64Array;
  readonly squares: Float64Array;
  /** [place] */
  readonly baseLoss: Float64Array;
  readonly loss: Float64Array;

  constructor(
    private readonly opened: LossStudy,
    private readonly game: { loss: Loss; predictions: Float64Array; runner: ChainRunner },
    readonly chains: Chains,
    readonly order: Int32Array,
  ) {
    this.sums = new Float64Array(opened.playerCount * order.length);
    this.squares = new Float64Array(this.sums.length);
    this.baseLoss = new Float64Array(order.length);
    this.loss = new Float64Array(order.length);
  }

  get rowCount(): number {
    return Math.min(this.count, this.order.length);
  }

  get rounds(): number {
    return this.count / this.rowCount;
  }

  async extendTo(end: number, work: WorkOptions): Promise<void> {
    const start = this.count;
    const cells =
      this.chains.perDraw * (this.game.runner.used.length + 1) * this.opened.model.outputs.length;
    while (this.count < end) {
      const count = Math.min(end - this.count, Math.ceil(MOST_IN_A_CALL / cells));
      const [from, to] = [this.count, this.count + count].map((at) => (at - start) / (end - start));
      await this.draw(count, partOf(work, from, to));
    }
  }

  /** [feature][place]: each row's mean over its draws. */
  means(): Float64Array[] {
    return this.byFeature((cell) => this.sums[cell] / this.rounds);
  }

  /** [feature][place]: the standard error of that mean, after two rounds or more. */
  errors(): Float64Array[] {
    const { sums, squares, rounds } = this;
    if (this.chains.isExact) return this.byFeature(() => 0);
    return this.byFeature((cell) =>
      Math.sqrt(Math.max(0, squares[cell] - sums[cell] ** 2 / rounds) / (rounds - 1) / rounds),
    );
  }

  /** [feature]: of the mean over all rows. Within the first round, rows vary as well as orders. */
  samplingError(): number[] {
    const { rowCount } = this;
    if (this.rounds > 1 || this.chains.isExact) {
      return this.errors().map(
        (errors) => Math.sqrt(sumOf(errors.map((one) => one ** 2))) / rowCount,
      );
    }
    return this.means().map((means) => Math.sqrt(varianceOf(means) / rowCount));
  }

  private byFeature(cellAt: (cell: number) => number): Float64Array[] {
    const { rowCount, order, opened } = this;
    const cells = new Float64Array(opened.playerCount * rowCount);
    for (const [player, series] of seriesIn(cells, rowCount).entries()) {
      for (let place = 0; place < rowCount; place++)
        series[place] = cellAt(player * order.length + place);
    }
    return opened.byFeature(cells);
  }

  private async draw(count: number, work: WorkOptions): Promise<void> {
    const { opened, chains, order } = this;
    const { loss, runner } = this.game;
    const { used } = runner;
    const outputs = opened.model.outputs.length;
    const [steps, states] = [used.length, used.length + 1].map((size) => size * chains.perDraw);
    const orders = new Int32Array(count * steps);
    const chainRows = new Int32Array(count * chains.perDraw);
    for (let draw = 0; draw < count; draw++) {
      chains.draw(orders.subarray(draw * steps, (draw + 1) * steps));
      const row = order[(this.count + draw) % order.length];
      chainRows.fill(row, draw * chains.perDraw, (draw + 1) * chains.perDraw);
    }
    const predictions = await runner.run(chainRows, orders, work);

    const [worth, values] = [states, used.length].map((size) => new Float64Array(size));
    for (let draw = 0; draw < count; draw++, this.count++) {
      const place = this.count % order.length;
      for (let state = 0; state < states; state++) {
        worth[state] = -loss.of(predictions, (draw * states + state) * outputs, order[place]);
      }
      this.check(predictions, ((draw + 1) * states - 1) * outputs, order[place]);
      this.baseLoss[place] = -worth[0];
      this.loss[place] = -worth[states - 1];
      chains.solve(orders.subarray(draw * steps, (draw + 1) * steps), worth, values);
      for (let at = 0; at < used.length; at++) {
        this.sums[used[at] * order.length + place] += values[at];
        this.squares[used[at] * order.length + place] += values[at] ** 2;
      }
    }
  }

  /** With every player known, a chain must end at the model's own prediction. */
  private check(chain: Float64Array, end: number, row: number): void {
    const { study, model } = this.opened;
    for (let output = 0; output < model.outputs.length; output++) {
      const own = this.game.predictions[output * study.rows.length + row];
      const gap = Math.abs(chain[end + output] - own);
      if (gap <= this.game.runner.slack[output] * Math.max(1, Math.abs(own))) continue;
      throw new Error(`The prediction for row ${study.rows[row]} is off by ${gap}.`);
    }
  }
}

/** The largest error, as a share of the values' range. */
function roughness(values: readonly number[], errors: readonly number[], loss: number): number {
  const range = Math.max(0, ...values) - Math.min(0, ...values);
  const error = Math.max(...errors);
  return error <= 1e-12 * loss ? 0 : error / range;
}

function roughnessOf(draws: Draws, isByRow: boolean): number {
  const means = draws.means();
  const loss = meanOf(draws.baseLoss.subarray(0, draws.rowCount));
  if (!isByRow) return roughness(means.map(meanOf), draws.samplingError(), loss);
  const errors = rowsOf(draws.errors());
  return rowsOf(means).reduce(
    (most, row, at) => Math.max(most, roughness(row, errors[at], loss)),
    0,
  );
}

/** @returns Whether the errors fell within the tolerance. */
async function sample(draws: Draws, budget: number, options: ImportanceOptions): Promise<boolean> {
  const { byRow = false, tolerance = 0.02 } = options;
  const { length } = draws.order;
  // Past the first round, every row must have as many draws as the others.
  const whole = (count: number) => (count <= length ? count : length * Math.ceil(count / length));
  const fewest = Math.max(Math.min(FEWEST_DRAWS, budget), byRow ? FEWEST_ROUNDS * length : 2);
  let [next, forecast, done] = [whole(fewest), 4 * fewest, 0];
  for (;;) {
    const reached =
      done + (1 - done) * Math.min(0.9, (next - draws.count) / (forecast - draws.count));
    await draws.extendTo(next, partOf(options, done, reached));
    done = reached;
    const excess = roughnessOf(draws, byRow) / tolerance;
    if (excess <= 1 || draws.count >= budget) return excess <= 1;
    forecast = Math.min(budget, Math.ceil(1.1 * draws.count * excess ** 2));
    next = Math.min(forecast, 2 * draws.count);
    next = draws.count < length ? Math.min(next, length) : whole(next);
  }
}

function rowLossesOf(
  draws: Draws,
  rows: readonly number[],
  scale: string,
  level: number,
): RowLosses {
  const losses = { rows, scale, baseLoss: [...draws.baseLoss], loss: [...draws.loss] };
  const values = rowsOf(draws.means());
  if (draws.chains.isExact) return { ...losses, values };
  const reach = tQuantile((1 + level) / 2, draws.rounds - 1);
  const halfWidth = rowsOf(draws.errors().map((errors) => errors.map((error) => reach * error)));
  return { ...losses, values, halfWidth, band: { level, source: "sampling" } };
}

/** One row has no band over rows, so it keeps its own. */
function estimatesOfRow({ values: [values], halfWidth, band }: RowLosses): Estimates {
  if (!halfWidth || !band) return { values };
  const end = (sign: number) => values.map((value, at) => value + sign * halfWidth[0][at]);
  return { values, band: { low: end(-1), high: end(1), ...band } };
}

async function openDraws(model: Model, table: Table, options: ImportanceOptions) {
  const seed = seedOf(options);
  const hasTrees = playsOnTrees(model, options);
  const count = hasTrees ? BACKGROUND_ROWS.trees : BACKGROUND_ROWS.called;
  const own = { background: table, backgroundRows: sampleRows(table.rowCount, count, seed)[0] };
  // A typical row and a Gaussian are better told from all rows.
  const isGiven =
    options.background ||
    bringsBackground(model, options) ||
    (options.removal ?? "marginal") !== "marginal";
  const game = isGiven ? {} : own;
  const opened = await LossStudy.open(model, table, options, game);
  const { playerCount, study } = opened;
  const isByRow = options.byRow || study.rows.length === 1;
  const margins = await opened.margins();
  const loss =
    options.method === "sage"
      ? lossOf(model, opened.outcome(), options.class, isByRow)
      : lossAgainstItself(model, margins, options.class);
  const calling = {
    model,
    table,
    whole: table,
    options: { ...options, ...game },
    machine: machineFor(options),
  };
  const runner = hasTrees ? treeChains(opened, loss) : await calledChains(opened, loss, calling);
  const { used } = runner;

  const budget = wholeNumber("draws", options.draws ?? MOST_DRAWS, 2);
  const exactChains = coveringCount(used.length) * study.rows.length;
  const isExact = exactChains <= Math.min(MOST_EXACT_CHAINS, 2 * budget) && used.length <= 14;
  const random = randomFrom(seed, 1);
  const chains = isExact ? coveringChains(used.length) : sampledChains(used.length, random);
  const all = new Int32Array(study.rows.length).map((_, at) => at);
  const most = Math.min(budget, Math.floor(MOST_HELD / playerCount));
  const order = isByRow || isExact ? all : random.shuffle(all).subarray(0, most);
  const predictions = applyLink(loss.link, margins, model.outputs.length);
  const draws = new Draws(opened, { loss, predictions, runner }, chains, order);
  // Going round only some of the rows again would never tell of the others.
  return {
    opened,
    loss,
    runner,
    draws,
    isByRow,
    budget: order.length < all.length ? order.length : budget,
  };
}

export async function sage(
  model: Model,
  table: Table,
  options: ImportanceOptions,
): Promise<Importance> {
  probability("tolerance", options.tolerance ?? 0.02, 0.02);
  const { opened, loss, runner, draws, isByRow, budget } = await openDraws(model, table, options);
  const { isExact } = draws.chains;
  if (isExact) await draws.extendTo(draws.order.length, options);
  const isSettled = isExact || (await sample(draws, budget, { ...options, byRow: isByRow }));

  const { names, study } = opened;
  const { rowCount } = draws;
  const [level, scale] = [levelOf(options), LOSS_SCALES[loss.name]];
  const influence = draws.means();
  const values = influence.map(meanOf);
  const byRow = isByRow ? rowLossesOf(draws, study.rows, scale, level) : undefined;
  const [baseline, value] = [draws.baseLoss, draws.loss].map((all) =>
    meanOf(all.subarray(0, rowCount)),
  );
  const { backgroundRows } = runner;
  return opened.result({
    method: {
      kernel: "chains",
      calls: runner.calls?.(),
      exact: isExact && !isRoughCopy(model),
      details: isExact
        ? "every coalition"
        : `${formatCount(draws.count, "order")} and their reverses`,
    },
    scale: `fall in ${scale}`,
    rowCount,
    ...(byRow && rowCount === 1
      ? estimatesOfRow(byRow)
      : estimatesOf({ names, values, influence }, { level, source: "rows" })),
    total: baseline - value,
    // Held against itself, a model is wrong by rounding alone.
    performance: { measure: scale, value: value < 1e-20 * baseline ? 0 : value, baseline },
    ...(!isExact && { samplingError: draws.samplingError() }),
    ...(options.byRow && { byRow }),
    warnings: [
      !isSettled &&
        `Sampling stopped after ${formatCount(draws.count, "draw")}, before its errors were within ` +
          "the tolerance. The bands include them. Raise --draws to narrow them.",
      backgroundRows < FEW_BACKGROUND_ROWS &&
        options.removal !== "baseline" &&
        `A background of ${formatCount(backgroundRows, "row")} is itself noisy, which inflates the ` +
          "values. Give a few hundred rows with --background.",
    ].filter((warning) => warning !== false),
  });
}
