// Estimators that add up a weight for each stored row, times its kernel with the row at hand.
import { transpose } from "../../stats/transpose.js";
import { checkCount, unsupportedModel } from "../faults.js";
import { layered } from "../layers.js";
import { linearForest } from "../linear.js";
import { TARGET_UNITS, unlinked } from "../outputs.js";
import type { Pickled } from "../pickle/pickled.js";
import type { Matrix } from "../pickle/sparse.js";
import { GAPS, noTrees, type ProductKernel } from "../scorer.js";
import {
  classLabels,
  classOutputs,
  type Family,
  type Fitted,
  finiteMatrix,
  targetOutputs,
} from "./fitted.js";

interface Machine {
  /** [stored row][feature] */
  readonly stored: Matrix;
  /** [output][stored row] */
  readonly weights: Float64Array;
  readonly outputCount: number;
}

type Scoring = Pick<Fitted, "forest" | "scorer" | "lacks">;

const MOST_KERNELS = 64;

function refuseKernel({ file, className }: Pickled, kernel: string) {
  const remedy = "In Python, shaplens.explain takes it, and calls it on mixed rows.";
  return unsupportedModel(file, `a pickled ${className} with ${kernel}`, remedy);
}

function nonNegative(given: Pickled): number {
  const value = given.number();
  if (value >= 0 && Number.isFinite(value)) return value;
  throw given.fault("is negative or not finite");
}

function ofProducts(
  { file }: Pickled,
  { stored, outputCount }: Machine,
  kernels: ProductKernel[],
): Scoring {
  const scorer = {
    kind: "kernels",
    stored: transpose(stored.values, stored.rows),
    storedCount: stored.rows,
    kernels,
  } as const;
  return { forest: noTrees(file, stored.columns, outputCount), scorer };
}

/** For the kernels that scikit-learn knows by name. */
function ofNamedKernel(object: Pickled, machine: Machine, gamma: number): Scoring {
  const { stored, weights, outputCount } = machine;
  const { rows, columns } = stored;
  const given = object.get("kernel");
  const name = given.isScalar ? given.string() : undefined;
  // Without stored rows, all that is left is the intercept.
  if (name === "linear" || rows === 0) {
    const shape = { featureCount: columns, outputCount };
    const forest = linearForest(object.file, shape, (feature, output) => {
      let sum = 0;
      for (let row = 0; row < rows; row++)
        sum += weights[output * rows + row] * stored.values[row * columns + feature];
      return sum;
    });
    return { forest, lacks: "means" };
  }
  if (name === "rbf" || name === "laplacian") {
    const gaps = new Uint8Array(columns).fill(
      GAPS.indexOf(name === "rbf" ? "squared" : "absolute"),
    );
    return ofProducts(object, machine, [
      { scales: new Float64Array(columns).fill(gamma), gaps, weights },
    ]);
  }
  if (name !== "poly" && name !== "polynomial" && name !== "sigmoid") {
    throw refuseKernel(object, name ? `the kernel "${name}"` : "a kernel of its own");
  }
  const degree = name === "sigmoid" ? undefined : nonNegative(object.get("degree"));
  const products = {
    weights: stored.values.map((cell) => gamma * cell),
    shifts: new Float64Array(rows).fill(object.get("coef0").number()),
    activate: degree === undefined ? Math.tanh : (sum: number) => sum ** degree,
  };
  const scorer = layered([products, { weights, shifts: new Float64Array(outputCount) }]);
  return { forest: noTrees(object.file, columns, outputCount), scorer };
}

function storedRows(object: Pickled, name: string): Matrix {
  const stored = finiteMatrix(object.get(name));
  checkCount(object.file, "features", stored.columns);
  return stored;
}

/** Weights that are stored with a row for each stored row, or as one list. */
function weightsByRow(given: Pickled, { rows }: Matrix) {
  const { values } = finiteMatrix(given);
  if (rows === 0 || given.shape[0] !== rows)
    throw given.fault("does not have one entry for each stored row");
  return {
    weights: transpose(values, rows),
    outputCount: checkCount(given.file, "outputs", values.length / rows),
  };
}

/** Each pair of classes has a machine of its own, on the support vectors of those two. */
function pairsOfClasses(object: Pickled, labels: string[], { rows, columns, values }: Matrix) {
  const counts = (object.optional("_n_support") ?? object.get("n_support_")).integers(
    labels.length,
  );
  const classOf = Array.from(counts).flatMap((count, at) =>
    count >= 0 && count <= columns ? Array.from({ length: count }, () => at) : [],
  );
  if (rows !== labels.length - 1 || classOf.length !== columns) {
    throw object.get("dual_coef_").fault("does not fit the classes");
  }
  const count = checkCount(object.file, "outputs", (labels.length * rows) / 2);
  object.spend(Float64Array.BYTES_PER_ELEMENT * count * columns);
  const pairs = labels.flatMap((_, one) =>
    labels.slice(one + 1).map((_, at) => [one, one + 1 + at]),
  );
  const weights = new Float64Array(count * columns).map((_, cell) => {
    const [[one, other], at] = [pairs[Math.floor(cell / columns)], cell % columns];
    if (classOf[at] === one) return values[(other - 1) * columns + at];
    return classOf[at] === other ? values[one * columns + at] : 0;
  });
  return {
    weights,
    outputs: pairs.map(([one, other]) => `${labels[one]} against ${labels[other]}`),
  };
}

const SUPPORT_VECTORS: Family = {
  classNames: ["SVR", "NuSVR", "SVC", "NuSVC", "OneClassSVM"],
  fittedSign: "dual_coef_",
  read(object) {
    const { className } = object;
    const kernel = object.get("kernel");
    if (!kernel.isScalar || kernel.string() === "precomputed")
      throw refuseKernel(object, "a kernel of its own");
    const stored = storedRows(object, "support_vectors_");
    const duals = finiteMatrix(object.get("dual_coef_"));
    const labels = className.endsWith("SVC") ? classLabels(object.get("classes_")) : undefined;
    const alone = labels
      ? classOutputs(labels)
      : [className === "OneClassSVM" ? "inlier" : "prediction"];
    const { weights, outputs } =
      labels && labels.length > 2
        ? pairsOfClasses(object, labels, duals)
        : { weights: duals.values, outputs: alone };
    if (weights.length !== outputs.length * stored.rows) {
      throw object.get("dual_coef_").fault("does not have one entry for each support vector");
    }
    const machine = { stored, weights, outputCount: outputs.length };
    return {
      algorithm: "support vector machine",
      objective: `${className}, ${kernel.string()} kernel`,
      outputs,
      ...(className.endsWith("SVR") ? TARGET_UNITS : unlinked("decision function")),
      intercept: [...object.get("intercept_").numbers(outputs.length)],
      ...ofNamedKernel(object, machine, nonNegative(object.get("_gamma"))),
      takesMissing: false,
    };
  },
};

const KERNEL_RIDGE: Family = {
  classNames: ["KernelRidge"],
  fittedSign: "dual_coef_",
  read(object) {
    const stored = storedRows(object, "X_fit_");
    const machine = { stored, ...weightsByRow(object.get("dual_coef_"), stored) };
    const gamma = object.optional("gamma");
    const scoring = ofNamedKernel(object, machine, gamma ? nonNegative(gamma) : 1 / stored.columns);
    const outputs = targetOutputs(machine.outputCount);
    return {
      algorithm: "kernel ridge regression",
      objective: `KernelRidge, ${object.get("kernel").string()} kernel`,
      outputs,
      ...TARGET_UNITS,
      intercept: outputs.map(() => 0),
      ...scoring,
      takesMissing: false,
    };
  },
};

interface Summand {
  readonly factor: number;
  readonly scales: Float64Array;
}

/** Multiplies a Gaussian process's kernel out into a sum of scaled RBF kernels. */
function summandsOf(process: Pickled, kernel: Pickled, width: number): Summand[] {
  const part = (name: string) => summandsOf(process, kernel.get(name), width);
  process.spend(Float64Array.BYTES_PER_ELEMENT * MOST_KERNELS * width);
  // Noise belongs to the training rows alone, and predicts nothing.
  if (kernel.isA("sklearn", "WhiteKernel")) return [];
  if (kernel.isA("sklearn", "ConstantKernel")) {
    return [{ factor: nonNegative(kernel.get("constant_value")), scales: new Float64Array(width) }];
  }
  if (kernel.isA("sklearn", "RBF")) {
    const given = kernel.get("length_scale");
    const lengths = given.isScalar ? [given.number()] : given.numbers();
    const scales = new Float64Array(width).map((_, at) => 0.5 / (lengths[at] ?? lengths[0]) ** 2);
    if ((lengths.length === 1 || lengths.length === width) && scales.every(Number.isFinite))
      return [{ factor: 1, scales }];
    throw given.fault("does not have a length for each feature");
  }
  if (!kernel.isA("sklearn", "Sum", "Product"))
    throw refuseKernel(process, `a ${kernel.className} kernel`);
  const [first, second] = [part("k1"), part("k2")];
  const summands =
    kernel.className === "Sum"
      ? [...first, ...second]
      : first.flatMap((one) =>
          second.map((other) => ({
            factor: one.factor * other.factor,
            scales: one.scales.map((scale, at) => scale + other.scales[at]),
          })),
        );
  if (summands.length > MOST_KERNELS)
    throw refuseKernel(process, `more than ${MOST_KERNELS} kernels`);
  return summands;
}

const GAUSSIAN_PROCESS: Family = {
  classNames: ["GaussianProcessRegressor"],
  fittedSign: "alpha_",
  read(object) {
    const stored = storedRows(object, "X_train_");
    const machine = { stored, ...weightsByRow(object.get("alpha_"), stored) };
    const outputs = targetOutputs(machine.outputCount);
    const [spreads, means] = ["_y_train_std", "_y_train_mean"].map((name, at) => {
      const given = object.optional(name);
      const values = given?.isScalar ? [given.number()] : (given?.numbers() ?? [1 - at]);
      return outputs.map((_, output) => values[output] ?? values[0]);
    });
    const summands = summandsOf(object, object.get("kernel_"), stored.columns);
    const kernels = summands.map(({ factor, scales }) => ({
      scales,
      gaps: new Uint8Array(stored.columns),
      weights: machine.weights.map(
        (weight, cell) => factor * weight * spreads[Math.floor(cell / stored.rows)],
      ),
    }));
    if (!kernels.every(({ weights }) => weights.every(Number.isFinite)))
      throw object.fault("has weights that are not finite");
    return {
      algorithm: "Gaussian process",
      objective: "GaussianProcessRegressor, posterior mean",
      outputs,
      ...TARGET_UNITS,
      intercept: means,
      ...ofProducts(object, machine, kernels),
      takesMissing: false,
    };
  },
};

export const KERNEL_MACHINES = [SUPPORT_VECTORS, KERNEL_RIDGE, GAUSSIAN_PROCESS];
