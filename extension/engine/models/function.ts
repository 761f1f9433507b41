// A function as a model. Whatever it gives is checked before anything is computed from it.
import { InputError } from "../errors.js";
import { formatCount, formatInput, listSome } from "../format.js";
import { badOption, checkNames, wholeNumber } from "../questions/settings.js";
import type { WorkOptions } from "../work.js";
import type { Feature, Model } from "./model.js";
import { numbered, unlinked } from "./outputs.js";
import { type BlackBox, noTrees, type Predict } from "./scorer.js";

export interface FunctionModelOptions {
  /** Their names, or how many there are. One with `labels` is given as a position among those. */
  features: number | readonly (string | { name: string; labels?: readonly string[] })[];
  /** Their names, or how many there are. Default: one. */
  outputs?: number | readonly string[];
  /** The outputs' unit. Default: "model output". */
  scale?: string;
  /** What messages call it. Default: the function's name. */
  name?: string;
}

type Scores = ArrayLike<number> | readonly ArrayLike<number>[];

export interface Described
  extends Pick<Model, "features" | "hasFeatureNames" | "outputs" | "scale"> {
  readonly origin: Pick<Model["origin"], "file" | "library" | "objective">;
  readonly place?: BlackBox["place"];
}

function faulty(name: string, fault: string): InputError {
  return new InputError("bad-value", `${name} ${fault}`);
}

function describeRow(features: readonly Feature[], row: Float64Array): string {
  return listSome(
    features.map((feature, at) => `${feature.name} = ${formatInput(feature, row[at])}`),
  );
}

export function blackBox(predict: Predict, { origin, place, ...given }: Described): Model {
  const { features, outputs } = given;
  const { file } = origin;
  const checked: Predict = async (rows, work) => {
    const count = rows.length / features.length;
    const scores = await predict(rows, work);
    if (scores.length !== count * outputs.length) {
      throw faulty(
        file,
        `gave ${formatCount(scores.length, "number")} for ${formatCount(count, "row")}. It must ` +
          `give ${outputs.length} for each row.`,
      );
    }
    for (let at = 0; at < scores.length; at++) {
      if (Number.isFinite(scores[at])) continue;
      const start = Math.floor(at / outputs.length) * features.length;
      throw faulty(
        file,
        `gave ${scores[at]} for the row ${describeRow(features, rows.subarray(start))}. It must ` +
          "give a finite number for every mix of an explained row and a background row.",
      );
    }
    return scores;
  };
  return {
    ...given,
    ...unlinked(given.scale),
    origin: { ...origin, encoding: "function", algorithm: "black box" },
    intercept: outputs.map(() => 0),
    forest: noTrees(file, features.length, outputs.length),
    scorer: { kind: "function", predict: checked, place },
    warnings: [],
  };
}

function featuresOf({ features }: FunctionModelOptions): Feature[] {
  if (typeof features === "number") {
    const length = wholeNumber("features", features, 1, 2 ** 20);
    return Array.from({ length }, (_, at) => ({ name: `x${at}`, kind: "numeric" }));
  }
  const listed = Array.isArray(features)
    ? features.map((one) => (typeof one === "string" ? { name: one } : one))
    : [];
  const names = new Set(listed.map((one) => one?.name).filter((name) => typeof name === "string"));
  if (listed.length === 0 || names.size < listed.length) {
    throw badOption(
      "features",
      JSON.stringify(features),
      "their count, or a list of distinct names",
    );
  }
  return listed.map(({ name, labels }) =>
    labels ? { name, kind: "categorical", labels } : { name, kind: "numeric" },
  );
}

function flatten(name: string, given: unknown, outputs: number): Float64Array {
  const isList = (one: unknown): one is ArrayLike<unknown> =>
    Array.isArray(one) || ArrayBuffer.isView(one);
  if (!isList(given)) throw faulty(name, `gave ${typeof given}. It must give a list of numbers.`);
  const cells: unknown[] = [];
  for (const item of Array.from(given)) {
    const own = isList(item) ? Array.from(item) : [item];
    if (own.length !== outputs) {
      const counts = `${formatCount(own.length, "number")} for a row, and not ${outputs}`;
      throw faulty(name, `gave ${counts}. Say how many it gives with "outputs".`);
    }
    cells.push(...own);
  }
  const other = cells.findIndex((cell) => typeof cell !== "number");
  if (other >= 0)
    throw faulty(name, `gave ${typeof cells[other]} for a row. It must give numbers.`);
  return Float64Array.from(cells as number[]);
}

/**
 * @param predict Gets many rows at once, in which NaN is a missing cell. Gives a number for each, or
 *   a list with one for each output. What it throws reaches the question's caller as it is.
 */
export function modelFromFunction(
  predict: (rows: Float64Array[], work: WorkOptions) => Scores | Promise<Scores>,
  options: FunctionModelOptions,
): Model {
  if (typeof predict !== "function") throw badOption("predict", predict, "a function");
  checkNames(options ?? {}, ["features", "outputs", "scale", "name"]);
  const features = featuresOf(options ?? {});
  const { outputs: asked = ["prediction"], scale = "model output" } = options;
  const count = wholeNumber("outputs", typeof asked === "number" ? asked : asked.length, 1);
  const outputs = typeof asked === "number" ? numbered("output", count) : asked;
  const file = options.name ?? (predict.name || "The function");
  const { length } = features;
  const inRows: Predict = async (cells, work) => {
    // A copy, since the function may write to its rows.
    const own = cells.slice();
    const rows = Array.from({ length: own.length / length }, (_, at) =>
      own.subarray(at * length, (at + 1) * length),
    );
    return flatten(file, await predict(rows, work), count);
  };
  const origin = { file, library: "JavaScript", objective: "function" };
  const hasFeatureNames = typeof options.features !== "number";
  return blackBox(inRows, { origin, features, hasFeatureNames, outputs, scale });
}
