// What every question about a tree model and some rows starts from.
import { InputError } from "../errors.js";
import type { Rule } from "../kernels/addon.js";
import { type Machine, type Series, type SeriesRequest, TreeKernels } from "../kernels/trees.js";
import type { Model } from "../models/model.js";
import { gaussLegendre } from "../stats/gauss-legendre.js";
import { bindTable } from "../tables/bind.js";
import type { Matrix, Table } from "../tables/table.js";
import { partOf, type WorkOptions } from "../work.js";
import type { QuestionOptions } from "./options.js";
import { RESULT_FORMAT, type RowsResult } from "./results.js";
import { selectRows } from "./rows.js";
import { choose, machineFor } from "./settings.js";

/** The largest array of values that a result may hold, and that one step of a summary holds. */
const MOST_RESULT_BYTES = 2 ** 32 - 8;
const STEP_BYTES = 2 ** 27;

/** As a share of the largest leaves. Rounding stays far below; a wrong value does not. */
const ADDITIVITY_TOLERANCE = { double: 1e-10, single: 1e-4 };

type Selection = Pick<SeriesRequest, "terms" | "keep">;

export class TreeStudy {
  private constructor(
    private readonly model: Model,
    private readonly machine: Machine,
    private readonly order: number,
    private readonly started: number,
    readonly rows: readonly number[],
    readonly matrix: Matrix,
    readonly kernels: TreeKernels,
  ) {}

  static async open(
    model: Model,
    table: Table,
    options: QuestionOptions & { index?: string },
    order = 1,
  ): Promise<TreeStudy> {
    const started = performance.now();
    const machine = machineFor(options);
    choose("index", options.index, ["shapley"]);
    const rows = selectRows(table, options.rows);
    const chosen = options.rows === undefined ? undefined : rows;
    const matrix = bindTable(model, table, { rows: chosen, target: options.target });
    const kernels = await TreeKernels.of(model, machine, options);
    return new TreeStudy(model, machine, order, started, rows, matrix, kernels);
  }

  /** Refuses a result of this many series before any time is spent on it. */
  requireRoom(seriesCount: number, remedy: string): void {
    const bytes = seriesCount * this.rows.length * 8;
    if (bytes <= MOST_RESULT_BYTES) return;
    const fitting = Math.floor(MOST_RESULT_BYTES / (seriesCount * 8));
    throw new InputError(
      "too-large",
      `The result for ${this.model.origin.file} would take ${(bytes / 1e9).toFixed(1)} GB. ` +
        `Ask for at most ${fitting} rows at a time, or ${remedy}.`,
    );
  }

  /** How many rows one step of `inSteps` takes. */
  static stepRows(seriesCount: number): number {
    const fewest = 16;
    return Math.max(1, Math.floor(STEP_BYTES / (seriesCount * 8 * fewest))) * fewest;
  }

  compute(selection: Selection, work: WorkOptions): Promise<Series> {
    return this.computeRange(0, this.rows.length, selection, work);
  }

  /** Yields the values of a few rows at a time, for summaries whose memory must not grow with rows. */
  async *inSteps(
    selection: Pick<Selection, "terms">,
    work: WorkOptions,
  ): AsyncGenerator<{ values: Float64Array; rowCount: number }> {
    const { outputs, features } = this.model;
    const step = TreeStudy.stepRows(
      selection.terms?.seriesCount ?? outputs.length * features.length,
    );
    const all = this.rows.length;
    for (let first = 0; first < all; first += step) {
      const rowCount = Math.min(step, all - first);
      const part = partOf(work, first / all, (first + rowCount) / all);
      const { values } = await this.computeRange(first, rowCount, selection, part);
      yield { values, rowCount };
    }
  }

  /** The fields that all results share. Call it last: it stops the clock. */
  describe<Question extends string>(question: Question): RowsResult & { question: Question } {
    const { model } = this;
    return {
      format: RESULT_FORMAT,
      question,
      features: model.features.map((feature) => feature.name),
      method: {
        name: "quadrature",
        exact: true,
        game: "path-dependent",
        index: "shapley",
        ...this.machine,
      },
      outputs: model.outputs,
      scale: model.scale,
      rows: this.rows,
      warnings: [...model.warnings, ...this.matrix.warnings],
      seconds: (performance.now() - this.started) / 1000,
    };
  }

  private async computeRange(
    first: number,
    count: number,
    selection: Selection,
    work: WorkOptions,
  ): Promise<Series> {
    const { values, rowCount } = this.matrix;
    // The integrand is a polynomial with a degree for each player on the path outside the set.
    const ruleFor = (players: number): Rule =>
      gaussLegendre(Math.max(1, Math.ceil((players - this.order + 1) / 2)));
    const rows = { values, rowCount, first, count };
    const series = await this.kernels.run({ ...selection, rows, ruleFor }, work);
    this.check(series, first, count);
    return series;
  }

  /** Holds each row's values against its margin, which was found without them. */
  private check({ margin, total }: Series, first: number, count: number): void {
    const { precision } = this.machine;
    for (const [output, base] of this.kernels.base.entries()) {
      const limit =
        ADDITIVITY_TOLERANCE[precision] * this.kernels.prepared.magnitude[output] +
        4 * Number.EPSILON * Math.abs(base);
      for (let row = 0; row < count; row++) {
        const at = output * count + row;
        const gap = Math.abs(base + total[at] - margin[at]);
        if (this.order === 1 ? gap <= limit : Number.isFinite(gap)) continue;
        const fault = `The values of row ${this.rows[first + row]} are off by ${gap}.`;
        if (precision === "double") throw new Error(fault);
        throw new InputError(
          "bad-option",
          `${this.model.origin.file} is beyond single precision. ${fault} Use double precision.`,
        );
      }
    }
  }
}
