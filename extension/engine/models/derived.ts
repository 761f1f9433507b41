// Columns that a model makes of its features before its trees see them: a pipeline's steps, or
// CatBoost's statistics. Users give the features, and credit goes back to them.
import { InputError } from "../errors.js";
import { seriesIn } from "../stats/vectors.js";
import type { Forest } from "./forest.js";
import type { Feature, Model } from "./model.js";

/**
 * A feature's cells in the rows at hand. NaN is missing and categories are codes. Other rows come
 * through another function, so columns may keep shared work under it.
 */
export type Inputs = (feature: number) => Float64Array;

export interface DerivedColumn {
  /** The features that get the column's credit, at least one. Several make a joint player. */
  readonly sources: readonly number[];
  /** It is its one source as it is, unless it rejects the row. */
  readonly isCopy?: boolean;
  /** May throw a `RejectedCell`. */
  fill(out: Float64Array, inputs: Inputs): void;
}

/** The training library would refuse this row. The binder adds the file, the line and the column. */
export class RejectedCell extends Error {
  /** @param problem The cause and the remedy. */
  constructor(
    readonly row: number,
    problem: string,
  ) {
    super(problem);
  }
}

export function copyOf(feature: number): DerivedColumn {
  return { sources: [feature], isCopy: true, fill: (out, inputs) => out.set(inputs(feature)) };
}

/** The columns that a model's forest reads, derived or not. */
export function columnsOf({ derived, features }: Model): readonly DerivedColumn[] {
  return derived ?? features.map((_, feature) => copyOf(feature));
}

/** From [feature][row] to [column][row], for rows that are made up and so have no place in a table. */
export function deriveColumns(
  { derived, features, origin }: Model,
  cells: Float64Array,
): Float64Array {
  if (!derived) return cells;
  const rowCount = cells.length / features.length;
  const out = new Float64Array(derived.length * rowCount);
  const [from, to] = [cells, out].map((all) => seriesIn(all, rowCount));
  const inputs: Inputs = (feature) => from[feature];
  for (const [at, column] of derived.entries()) {
    try {
      column.fill(to[at], inputs);
    } catch (error) {
      if (!(error instanceof RejectedCell)) throw error;
      const [source] = column.sources;
      throw new InputError(
        "bad-value",
        `${origin.file} rejects ${from[source][error.row]} as "${features[source].name}", in a ` +
          "row that this method makes up. Use marginal removal, which only mixes real cells.",
      );
    }
  }
  return out;
}

/** @param who Such as "GradientBoostingClassifier". */
export function rejectingMissing(column: DerivedColumn, who: string): DerivedColumn {
  return {
    sources: column.sources,
    isCopy: column.isCopy,
    fill(out, inputs) {
      column.fill(out, inputs);
      for (let row = 0; row < out.length; row++) {
        if (!Number.isNaN(out[row])) continue;
        const cause = Number.isNaN(inputs(column.sources[0])[row])
          ? "the value is missing"
          : "the pipeline turns the value into NaN";
        throw new RejectedCell(
          row,
          `${cause}, and ${who} takes no missing values. Fill the cell, or leave the row out.`,
        );
      }
    },
  };
}

/** Makes `columns` what the forest reads. Those that no tree uses are dropped. */
export function withDerivedColumns(model: Model, columns: readonly DerivedColumn[]): Model {
  const { forest } = model;
  if (columns.length !== forest.featureCount) {
    throw new RangeError("The forest needs one derived column for each of its features.");
  }
  // A scorer reads every column.
  if (model.scorer) return { ...model, derived: columns };
  const derived: DerivedColumn[] = [];
  const places = new Int32Array(columns.length).fill(-1);
  const renumber = (column: number): number => {
    if (column >= 0 && places[column] < 0) places[column] = derived.push(columns[column]) - 1;
    return column < 0 ? column : places[column];
  };
  const feature = forest.feature.map(renumber);
  const linear = forest.linear && {
    ...forest.linear,
    feature: forest.linear.feature.map(renumber),
  };
  // Kernels know a player only through its columns, so every feature keeps one of its own.
  const present = new Set(derived.flatMap(({ sources }) => (sources.length === 1 ? sources : [])));
  for (const at of model.features.keys()) {
    if (!present.has(at)) derived.push({ sources: [at], fill() {} });
  }
  const narrowed: Forest = { ...forest, featureCount: derived.length, feature };
  return { ...model, derived, forest: linear ? { ...narrowed, linear } : narrowed };
}

/** Puts steps before a model. `columns` makes each of the model's own features of the new ones. */
export function behindSteps(
  model: Model,
  features: readonly Feature[],
  columns: readonly DerivedColumn[],
): Model {
  const composed = model.derived?.map(
    (inner): DerivedColumn => ({
      sources: [...new Set(inner.sources.flatMap((source) => columns[source].sources))],
      fill(out, inputs) {
        const made = new Map<number, Float64Array>();
        const madeOf: Inputs = (feature) => {
          let cells = made.get(feature);
          if (!cells) {
            cells = new Float64Array(out.length);
            columns[feature].fill(cells, inputs);
            made.set(feature, cells);
          }
          return cells;
        };
        for (const source of inner.sources) madeOf(source);
        try {
          inner.fill(out, madeOf);
        } catch (error) {
          if (!(error instanceof RejectedCell)) throw error;
          throw new RejectedCell(error.row, `after the pipeline's steps ${error.message}`);
        }
      },
    }),
  );
  return withDerivedColumns({ ...model, features }, composed ?? columns);
}
