import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { type ExplainOptions, explain, interactions } from "../../extension/engine/index.js";
import { loadModel } from "../../extension/engine/models/load.js";
import type { Model } from "../../extension/engine/models/model.js";
import { loadTable } from "../../extension/engine/tables/load.js";
import type { Table } from "../../extension/engine/tables/table.js";

/** What `test/oracle/libraries/record.py` writes. */
interface Expected {
  library: keyof typeof TOLERANCES;
  header: boolean;
  /** The prediction is the likeliest class, not its probability. */
  predictsClass?: boolean;
  /** The answers are those of the first so many rounds. */
  rounds?: number;
  margin: number[][];
  prediction: number[][];
  /** [row][output][feature], with the base value last. */
  contributions: number[][][];
  /** [row][output][feature][feature] for the last rows, half of a pair's index in each cell. */
  pairs?: number[][][][];
}

/** As shares of the largest value. XGBoost computes in float32. */
const TOLERANCES = {
  XGBoost: 1e-5,
  ONNX: 1e-5,
  LightGBM: 1e-9,
  CatBoost: 1e-9,
  "scikit-learn": 1e-9,
};

export function caseNames(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && entry.name !== "__pycache__")
    .map(({ name }) => name);
}

/** Asserts that every encoding of a case's model gives the library's answers; returns the errors. */
export async function compareWithLibrary(folder: string): Promise<Record<string, number>> {
  const expected: Expected = JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));
  const table = await loadTable(join(folder, "rows.csv"), { header: expected.header });
  expect(table.rowCount).toBe(expected.margin.length);
  const files = readdirSync(folder).filter((name) => name.startsWith("model."));
  expect(files).not.toEqual([]);
  const backgroundFile = join(folder, "background.csv");
  const background = existsSync(backgroundFile) ? await loadTable(backgroundFile) : undefined;

  const worst: Record<string, number> = {};
  for (const file of files) {
    const model = await loadModel(join(folder, file), { rounds: expected.rounds });
    const errors = await explanationErrors(model, table, expected, { background });
    if (!background) Object.assign(errors, await otherKernelErrors(model, table, expected));
    if (expected.pairs) errors.pairs = await pairError(model, table, expected.pairs);
    for (const [what, error] of Object.entries(errors)) {
      expect(error, `${what} of ${file}`).toBeLessThanOrEqual(TOLERANCES[expected.library]);
      worst[what] = Math.max(worst[what] ?? 0, error);
    }
  }
  return worst;
}

/** The same values by Linear TreeSHAP, by tables, and by the kernel that takes one row at a time. */
async function otherKernelErrors(model: Model, table: Table, { contributions }: Expected) {
  const theirs = contributions.flatMap((row) => row.flatMap((phi) => phi.slice(0, -1)));
  const errorOf = (values: number[][][]) =>
    relativeError(
      values.flatMap((row) => model.outputs.flatMap((_, k) => row.map((phi) => phi[k]))),
      theirs,
    );
  const errors: Record<string, number> = {};
  for (const method of ["linear", "table"] as const) {
    const result = await explain(model, table, { method });
    expect(result.method.name).toBe(method);
    errors[method] = errorOf(result.values);
  }
  const alone: number[][][] = [];
  for (const row of contributions.keys()) {
    const result = await explain(model, table, { rows: [row] });
    expect(result.method.lanes).toBe("points");
    alone.push(result.values[0]);
  }
  return { ...errors, "one row": errorOf(alone) };
}

async function explanationErrors(
  model: Model,
  table: Table,
  expected: Expected,
  options: ExplainOptions,
) {
  const result = await explain(model, table, options);
  const { arrays, base } = result;
  const rows = table.rowCount;
  const features = model.features.length;
  expect(model.outputs).toHaveLength(expected.margin[0].length);
  const byRow = (array: Float64Array) =>
    expected.margin.map((row, r) => row.map((_, k) => array[k * rows + r]));
  const prediction = byRow(arrays.prediction).map((row) =>
    expected.predictsClass ? [row.indexOf(Math.max(...row))] : row,
  );
  const values = expected.contributions.map((row) => row.map((phi) => phi.slice(0, features)));
  const ours = values.map((row, r) =>
    row.map((phi, k) => phi.map((_, f) => result.values[r][f][k])),
  );
  const theirBase = expected.contributions[0].map((phi) => phi[features]);
  const errors: Record<string, number> = {
    margin: relativeError(byRow(arrays.margin).flat(), expected.margin.flat()),
    prediction: relativeError(prediction.flat(), expected.prediction.flat()),
    values: relativeError(ours.flat(2), values.flat(2)),
    // A base value near zero is a sum of terms as large as margins, and is no more exact than they.
    base: relativeError(base, theirBase, expected.margin.flat()),
  };
  return errors;
}

async function pairError(model: Model, table: Table, pairs: number[][][][]): Promise<number> {
  const rows = pairs.map((_, r) => table.rowCount - pairs.length + r);
  const { termFeatures, termSeries, values } = (await interactions(model, table, { rows })).arrays;
  const terms = new Map<string, number>();
  for (let term = 0; term < termFeatures.length / 2; term++) {
    terms.set(termFeatures.subarray(2 * term, 2 * term + 2).join(), term);
  }
  const outputs = model.outputs.length;
  const ours: number[] = [];
  const theirs: number[] = [];
  for (let j = 0; j < model.features.length; j++) {
    for (let i = 0; i < j; i++) {
      const term = terms.get(`${i},${j}`);
      for (let k = 0; k < outputs; k++) {
        const series = term === undefined ? -1 : termSeries[term * outputs + k];
        pairs.forEach((row, r) => {
          ours.push(series < 0 ? 0 : values[series * rows.length + r]);
          theirs.push(row[k][i][j] + row[k][j][i]);
        });
      }
    }
  }
  return relativeError(ours, theirs);
}

/** The largest difference as a share of the largest expected value. NaN if either side has one. */
export function relativeError(ours: readonly number[], theirs: number[], scale = theirs): number {
  expect(ours).toHaveLength(theirs.length);
  const difference = theirs.reduce((most, x, i) => Math.max(most, Math.abs(x - ours[i])), 0);
  const largest = scale.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  return difference === 0 ? 0 : difference / largest;
}
