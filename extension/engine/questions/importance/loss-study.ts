// What the methods share that hold a model against an outcome.
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import type { LossJob } from "../../kernels/addon.js";
import type { Model } from "../../models/model.js";
import { seriesIn } from "../../stats/vectors.js";
import { selectColumns } from "../../tables/match.js";
import { Outcome } from "../../tables/outcome.js";
import type { Table } from "../../tables/table.js";
import { marginsOf, rangeOf } from "../any/margins.js";
import { cautionIfFew } from "../bands.js";
import { JointShares } from "../joints.js";
import type { GameOptions, ImportanceOptions } from "../options.js";
import type { Estimates, Importance, Method } from "../results.js";
import { machineFor } from "../settings.js";
import type { Study } from "../study.js";
import { openStudy, playsOnTrees } from "../study-opening.js";
import { TreeStudy } from "../tree-study.js";

/** docs/importance.md has the coverage that this follows from. */
const ENOUGH_ROWS = 2000;
const FEW_ROWS = "rare rows can carry much of a loss, and fewer than 2,000 rows may lack them";
const MOST_CELLS = 2 ** 27;
const MOST_LISTED_CELLS = 2 ** 22;

export function requireTarget({
  target,
  method = "confirm",
}: {
  target?: string;
  method?: string;
}): string {
  if (target !== undefined) return target;
  throw new InputError(
    "bad-option",
    `"${method}" needs the outcome. Name its column with --target.`,
  );
}

/** For work that grows with the rows. */
export function tooManyRows(cause: string, affordable: number): InputError {
  const rows = Number(Math.floor(affordable).toPrecision(1));
  const remedy =
    rows >= 30
      ? `Estimate it from a random sample with --sample ${rows}, or use --method sage.`
      : "Use --method sage, which suits models of any size.";
  return new InputError("too-large", `${cause} ${remedy}`);
}

export function requirePlainLeaves({ forest, scorer, origin }: Model, method: string): void {
  if (!forest.linear && !scorer) return;
  throw new InputError(
    "bad-option",
    `"${method}" is for trees with constant leaves, and ${origin.file} has ${scorer ? "no trees" : "linear terms"}. Use --method sage.`,
  );
}

export type Findings = Estimates &
  Pick<Importance, "scale" | "total" | "remainder" | "performance" | "samplingError" | "byRow"> & {
    readonly method: Partial<Method> & Pick<Method, "kernel" | "exact">;
    readonly rowCount?: number;
    readonly warnings?: readonly string[];
  };

export class LossStudy {
  private constructor(
    readonly model: Model,
    private readonly table: Table,
    readonly study: Study,
    private readonly options: ImportanceOptions,
  ) {}

  static async open(
    model: Model,
    table: Table,
    options: ImportanceOptions,
    game: GameOptions = {},
  ) {
    const played = { ...options, ...game, onProgress: undefined };
    // The study then only binds the rows and names the game, which this method does at least cost.
    const wish = playsOnTrees(model, played) ? {} : ({ method: "permutation" } as const);
    const study = await openStudy(model, table, played, wish);
    const opened = new LossStudy(model, table, study, options);
    if (options.byRow) opened.requireRoom(MOST_LISTED_CELLS, "Choose fewer with --rows.");
    return opened;
  }

  get names(): readonly string[] {
    return this.study.game.players.names;
  }

  /** With CatBoost's combinations, which follow the features. */
  get playerCount(): number {
    return this.names.length + (this.study.game.players.joints?.length ?? 0);
  }

  /** For the methods that need trees, which have checked that there are some. */
  get trees(): TreeStudy {
    if (this.study instanceof TreeStudy) return this.study;
    throw new Error(`${this.model.origin.file} is not studied through its trees.`);
  }

  get job(): LossJob {
    const { forestValues: values, rowCount } = this.study.matrix;
    const { isa, threads } = machineFor(this.options);
    const rows = { values, rowCount, first: 0, count: rowCount };
    return { forest: this.trees.game.kernels.prepared.handle, rows, isa, threads };
  }

  outcome(): Outcome {
    const { model, table, options } = this;
    const outcome = new Outcome(table, requireTarget(options), this.study.rows);
    if (selectColumns(model, table, options.target).columns.includes(outcome.column)) {
      throw outcome.refusal(
        "it is one of the model's features. Name the outcome's column with --target.",
      );
    }
    return outcome;
  }

  /** [output][row] */
  margins(): Promise<Float64Array> {
    const { model, study, options } = this;
    const machine = machineFor(options);
    const rows = rangeOf(study.matrix.forestValues, study.matrix.rowCount);
    if (!(study instanceof TreeStudy)) return marginsOf(model, rows, machine, options);
    const request = { ...machine, method: "margin", rows } as const;
    return study.game.kernels.run(request, { signal: options.signal }).then(({ margin }) => margin);
  }

  /** For methods that hold a number for each player and row. */
  requireRoom(cells = MOST_CELLS, remedy?: string): void {
    const most = Math.floor(cells / this.playerCount);
    if (this.study.rows.length <= most) return;
    const cause = `${formatCount(this.study.rows.length, "row")} are more than the ${most} that fit.`;
    throw remedy ? new InputError("too-large", `${cause} ${remedy}`) : tooManyRows(cause, most);
  }

  /** Turns [player][row] into a series for each feature. */
  byFeature(values: Float64Array): Float64Array[] {
    const { players } = this.study.game;
    const rowCount = values.length / this.playerCount;
    if (!players.joints) return seriesIn(values, rowCount);
    const shares = new JointShares(
      players,
      new Int32Array(this.playerCount).map((_, at) => at),
    );
    return seriesIn(shares.share(values, rowCount), rowCount);
  }

  result({
    method,
    warnings = [],
    values,
    band: given,
    ranking,
    ...findings
  }: Findings): Importance {
    const { rows, ...described } = this.study.describe("importance");
    const { target, method: name = "" } = this.options;
    const hasOutcome = name !== "shapley-effects";
    const { rowCount = rows.length } = findings;
    const isFew = given?.source === "rows" && rowCount < ENOUGH_ROWS;
    const band = isFew ? { ...given, approximate: FEW_ROWS } : given;
    return {
      ...described,
      method: { ...described.method, name, lanes: undefined, precision: "double", ...method },
      outputs: [hasOutcome ? (target as string) : "prediction"],
      ...(hasOutcome && { target }),
      ...findings,
      rowCount,
      ...(rowCount < rows.length && { sampledFrom: rows.length }),
      ...{ values, band, ranking },
      byOutput: [{ values, band, ranking }],
      warnings: [
        ...described.warnings,
        ...(hasOutcome ? cautionIfTrainedOn(this.model, this.table) : []),
        ...warnings,
        ...cautionIfFew(rowCount, "rows"),
      ],
    };
  }
}

/** A file says no more of its training rows than how many there were, if that. */
export function cautionIfTrainedOn(
  { forest, origin, lacks }: Model,
  { file, rowCount }: Table,
): string[] {
  if (lacks || forest.cover[0] !== rowCount) return [];
  return [
    `${origin.file} was trained on ${formatCount(rowCount, "row")}, as many as ${file} has. On ` +
      "its training rows even noise seems to help. Give rows that the model has not seen.",
  ];
}

/** Turns series, one for each feature, into lists, one for each row. */
export const rowsOf = (series: readonly Float64Array[]): number[][] =>
  Array.from(series[0], (_, row) => series.map((values) => values[row]));
