// A TransformedTargetRegressor, whose regressor learnt a function of the outcome.
import { unsupportedModel } from "../faults.js";
import type { Model } from "../model.js";
import { linked, logOf, TARGET_UNITS } from "../outputs.js";
import type { Pickled } from "../pickle/pickled.js";
import type { Scorer } from "../scorer.js";
import { numpyFunctionName } from "./pipeline/scalers.js";

const INVERSES = new Map([
  ["exp", logOf(TARGET_UNITS.scale)],
  ["expm1", linked(`log(1 + ${TARGET_UNITS.scale})`, TARGET_UNITS.scale, { kind: "expm1" })],
]);

/** @param model Its `regressor_`. */
export function withTargetRestored(object: Pickled, model: Model): Model {
  const refuse = (detail: string) =>
    unsupportedModel(
      object.file,
      `a TransformedTargetRegressor ${detail}`,
      "Explain its regressor_, whose values are on the transformed scale.",
    );
  if (model.link.kind !== "identity") throw refuse("whose regressor has a link of its own");
  const transformer = object.get("transformer_");
  if (transformer.isA("sklearn", "FunctionTransformer")) {
    const inverse = transformer.optional("inverse_func");
    if (!inverse) return model;
    const units = INVERSES.get(numpyFunctionName(inverse, transformer.optional("inv_kw_args")));
    if (!units) throw refuse(`that calls ${inverse.module}.${inverse.className}`);
    return { ...model, ...units };
  }
  const line = inverseLine(transformer, model.outputs.length);
  if (!line) throw refuse(`with the transformer ${transformer.className}`);
  return rescaled(model, line);
}

/** By output. */
interface Line {
  readonly slopes: Float64Array;
  readonly shifts: Float64Array;
}

function inverseLine(scaler: Pickled, count: number): Line | undefined {
  const read = (name: string, flag: string, otherwise: number) =>
    scaler.get(flag).boolean()
      ? scaler.get(name).numbers(count)
      : new Float64Array(count).fill(otherwise);
  if (scaler.isA("sklearn", "StandardScaler")) {
    return { slopes: read("scale_", "with_std", 1), shifts: read("mean_", "with_mean", 0) };
  }
  if (scaler.isA("sklearn", "RobustScaler")) {
    return {
      slopes: read("scale_", "with_scaling", 1),
      shifts: read("center_", "with_centering", 0),
    };
  }
  if (!scaler.isA("sklearn", "MinMaxScaler")) return undefined;
  const slopes = scaler
    .get("scale_")
    .numbers(count)
    .map((scale) => 1 / scale);
  return {
    slopes,
    shifts: scaler
      .get("min_")
      .numbers(count)
      .map((min, at) => -min * slopes[at]),
  };
}

function rescaledScorer(scorer: Scorer, slopes: Float64Array): Scorer {
  if (scorer.kind === "kernels") {
    const scale = (weight: number, cell: number) =>
      weight * slopes[Math.floor(cell / scorer.storedCount)];
    return {
      ...scorer,
      kernels: scorer.kernels.map((one) => ({ ...one, weights: one.weights.map(scale) })),
    };
  }
  const scale = (score: number, cell: number) => score * slopes[cell % slopes.length];
  if (scorer.kind !== "function") throw new Error(`No pickle holds a model of ${scorer.kind}.`);
  return {
    ...scorer,
    predict: async (rows, work) => (await scorer.predict(rows, work)).map(scale),
  };
}

function rescaled(model: Model, { slopes, shifts }: Line): Model {
  const { forest } = model;
  const value = forest.value.slice();
  const linear = forest.linear && {
    ...forest.linear,
    constant: forest.linear.constant.slice(),
    weight: forest.linear.weight.slice(),
  };
  for (const [tree, output] of forest.treeOutput.entries()) {
    for (let node = forest.treeStart[tree]; node < forest.treeStart[tree + 1]; node++) {
      if (forest.left[node] >= 0) continue;
      value[node] *= slopes[output];
      if (!linear) continue;
      linear.constant[node] *= slopes[output];
      for (let term = linear.start[node]; term < linear.start[node + 1]; term++) {
        linear.weight[term] *= slopes[output];
      }
    }
  }
  return {
    ...model,
    intercept: model.intercept.map((start, output) => start * slopes[output] + shifts[output]),
    ...(model.scorer && { scorer: rescaledScorer(model.scorer, slopes) }),
    forest: { ...forest, value, ...(linear && { linear }) },
  };
}
