// Some files do not say which values are usual. Without a background, the explained table does.
import { formatCount } from "../format.js";
import { type Forest, SplitFlag, ZERO_BAND } from "../models/forest.js";
import type { Model } from "../models/model.js";
import type { BindOptions } from "../tables/bind.js";
import { bindInSteps } from "../tables/bind-steps.js";
import type { Matrix, Table } from "../tables/table.js";
import type { QuestionOptions } from "./options.js";

/** A model with what its file lacked. */
export interface ReferencedModel extends Model {
  readonly reference?: {
    readonly file: string;
    readonly rowCount: number;
    /** For a linear model: one row that stands for all, exactly. */
    readonly means?: Float64Array;
  };
}

const FEW_ROWS = 300;

const known = new WeakMap<Model, WeakMap<Table, { target?: string; model: ReferencedModel }>>();

/** Every row of the table counts, so that a row's values do not depend on the rows asked for. */
export async function referencedBy(
  model: Model,
  table: Table,
  options: QuestionOptions,
): Promise<ReferencedModel> {
  const byTable = known.get(model) ?? new WeakMap();
  let entry = byTable.get(table);
  if (!entry || entry.target !== options.target) {
    entry = { target: options.target, model: await withReference(model, [table], options) };
    known.set(model, byTable.set(table, entry));
  }
  return entry.model;
}

/** @param batches The parts of one table. */
export async function withReference(
  model: Model,
  batches: Iterable<Table> | AsyncIterable<Table>,
  { target, signal, survey }: QuestionOptions & Pick<BindOptions, "survey">,
): Promise<ReferencedModel> {
  const sums = emptySums(model);
  let file = "";
  let rowCount = 0;
  for await (const table of batches) {
    for await (const step of bindInSteps(model, table, { target, signal, survey })) {
      addToSums(model, step, sums);
    }
    file = table.file;
    rowCount += table.rowCount;
  }
  return referencedBySums(model, sums, file, rowCount);
}

/** Visits for each node, or a total for each column. Those of a table's parts add up. */
export function emptySums({ forest, lacks }: Model): Float64Array {
  return new Float64Array(lacks === "covers" ? forest.left.length : forest.featureCount);
}

export function addToSums({ forest, lacks }: Model, rows: Matrix, sums: Float64Array): void {
  (lacks === "covers" ? countVisits : addColumns)(forest, rows.forestValues, rows.rowCount, sums);
}

export function referencedBySums(
  model: Model,
  sums: Float64Array,
  file: string,
  rowCount: number,
): ReferencedModel {
  const { forest, lacks } = model;
  const warnings = [...model.warnings, describe(model, file, rowCount)];
  const rest = { ...model, lacks: undefined, warnings };
  if (lacks === "covers") {
    return { ...rest, forest: { ...forest, cover: sums }, reference: { file, rowCount } };
  }
  return { ...rest, reference: { file, rowCount, means: sums.map((sum) => sum / rowCount) } };
}

function describe({ origin, lacks }: Model, file: string, rowCount: number): string {
  const rows = `the ${formatCount(rowCount, "row")} of ${file}`;
  const fact =
    lacks === "covers"
      ? `does not store how many training rows took each branch, so ${rows} were counted instead`
      : `does not store what its features usually are, so each is compared with its mean over ${rows}`;
  const advice =
    rowCount < FEW_ROWS
      ? "So few rows say little of what is usual: give the training rows with --background."
      : "Another table would give other values. To hold them fixed, use --background.";
  return `${origin.file} ${fact}. ${advice}`;
}

/** A missing cell adds nothing to a linear model, just as a zero does. */
function addColumns(_: Forest, values: Float64Array, rowCount: number, sums: Float64Array): void {
  for (let column = 0, at = 0; column < sums.length; column++) {
    // One running sum, so that its rounding does not depend on where batches end.
    let sum = sums[column];
    for (const end = at + rowCount; at < end; at++)
      if (!Number.isNaN(values[at])) sum += values[at];
    sums[column] = sum;
  }
}

function countVisits(
  forest: Forest,
  values: Float64Array,
  rowCount: number,
  visits: Float64Array,
): void {
  const { treeStart, left, right, feature } = forest;
  for (let tree = 0; tree + 1 < treeStart.length; tree++) {
    visits[treeStart[tree]] += rowCount;
    for (let row = 0; row < rowCount; row++) {
      for (let node = treeStart[tree]; left[node] >= 0; visits[node]++) {
        const cell = values[feature[node] * rowCount + row];
        node = goesLeft(forest, node, cell) ? left[node] : right[node];
      }
    }
  }
}

function goesLeft(forest: Forest, node: number, cell: number): boolean {
  const flags = forest.flags[node];
  if (Number.isNaN(cell) || (flags & SplitFlag.zeroIsMissing && Math.abs(cell) <= ZERO_BAND)) {
    return (flags & SplitFlag.missingLeft) !== 0;
  }
  if (!(flags & SplitFlag.categorical)) return cell <= forest.value[node];
  for (let at = forest.categoryStart[node]; at < forest.categoryStart[node + 1]; at++) {
    if (forest.categories[at] === cell) return true;
  }
  return false;
}
