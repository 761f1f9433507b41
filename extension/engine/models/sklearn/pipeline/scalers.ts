// Arithmetic in scikit-learn's own order of operations, so that a cell lands on the same side of
// every threshold.
import normalQuantile from "@stdlib/stats-base-dists-normal-quantile";
import type { Pickled } from "../../pickle/pickled.js";
import { isFromRelease } from "../fitted.js";
import { indicators } from "./encoders.js";
import {
  ABSENT,
  computed,
  type Frame,
  numberOf,
  refuseStep,
  rejection,
  type Step,
  withZerosAs,
} from "./frame.js";
import { roundingOf } from "./precision.js";

type Formula = (x: number) => number;

function eachColumn(step: Pickled, frame: Frame, formulaOf: (at: number) => Formula): Frame {
  if (frame.isHalf) throw refuseStep(step, "after an encoder that writes float16");
  const lanes = frame.lanes.map((lane, at) => {
    const formula = formulaOf(at);
    const result = computed(
      lane,
      frame.isSingle ? (x) => Math.fround(formula(Math.fround(x))) : formula,
    );
    return frame.isSingle === undefined && lane.isRaw
      ? { ...result, untypedStep: step.path }
      : result;
  });
  return { ...frame, lanes };
}

/** NumPy's float32 logarithms and powers are not rounded correctly, nor alike on every processor. */
function inexact(step: Pickled, frame: Frame): Frame {
  if (!frame.isSingle) return frame;
  return { ...frame, lanes: frame.lanes.map((lane) => ({ ...lane, inexactStep: step.className })) };
}

function clipped(formula: Formula, low: number, high: number): Formula {
  return (x) => Math.min(Math.max(formula(x), low), high);
}

function isOn(step: Pickled, name: string): boolean {
  return step.optional(name)?.boolean() ?? false;
}

/** A sparse matrix is multiplied by the reciprocal, which can differ in the last digit. */
function divided(step: Pickled, frame: Frame, centre: number, scale: number): Formula {
  const round = roundingOf(frame);
  if (frame.isSparse) {
    const factor = step.optional("scale_")?.dtypeName === "f4" ? round(1 / scale) : 1 / scale;
    return (x) => x * factor;
  }
  const narrows =
    frame.isSingle && step.className === "StandardScaler" && isFromRelease(step, 1, 8);
  const [shift, divisor] = narrows ? [round(centre), round(scale)] : [centre, scale];
  return (x) => round(x - shift) / divisor;
}

function centring(centreName: string, withCentre: string, withScale: string): Step {
  return (step, frame) => {
    const read = (name: string, flag: string) =>
      isOn(step, flag) ? step.get(name).numbers(frame.lanes.length) : undefined;
    const [centres, scales] = [read(centreName, withCentre), read("scale_", withScale)];
    return eachColumn(step, frame, (at) =>
      divided(step, frame, centres?.[at] ?? 0, scales?.[at] ?? 1),
    );
  };
}

const standard = centring("mean_", "with_mean", "with_std");

const minMax: Step = (step, frame) => {
  const [scales, shifts] = ["scale_", "min_"].map((name) =>
    step.get(name).numbers(frame.lanes.length),
  );
  const [low, high] = isOn(step, "clip")
    ? step.get("feature_range").numbers(2)
    : [-Infinity, Infinity];
  const round = roundingOf(frame);
  return eachColumn(step, frame, (at) =>
    clipped((x) => round(x * scales[at]) + shifts[at], low, high),
  );
};

const maxAbs: Step = (step, frame) => {
  const scales = step.get("scale_").numbers(frame.lanes.length);
  const most = isOn(step, "clip") ? 1 : Infinity;
  return eachColumn(step, frame, (at) => clipped(divided(step, frame, 0, scales[at]), -most, most));
};

function raised(logarithm: number, power: number): number {
  return Math.abs(power) < Number.EPSILON ? logarithm : Math.expm1(power * logarithm) / power;
}

const power: Step = (step, frame) => {
  const powers = step.get("lambdas_").numbers(frame.lanes.length);
  const isBoxCox = step.get("method").string() === "box-cox";
  const result = eachColumn(step, inexact(step, frame), (at) => (x) => {
    if (!isBoxCox)
      return x >= 0 ? raised(Math.log1p(x), powers[at]) : -raised(Math.log1p(-x), 2 - powers[at]);
    if (x <= 0)
      throw rejection("the pipeline's Box-Cox step takes positive values only. Correct the cell.");
    return raised(Math.log(x), powers[at]);
  });
  return isOn(step, "standardize") ? standard(step.get("_scaler"), result) : result;
};

/** How many of the ascending values are at most x. */
function countAtMost(values: ArrayLike<number>, x: number): number {
  let low = 0;
  for (let high = values.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (values[middle] <= x) low = middle + 1;
    else high = middle;
  }
  return low;
}

function interpolate(xs: Float64Array, ys: Float64Array, x: number): number {
  const at = countAtMost(xs, x) - 1;
  if (at < 0 || at === xs.length - 1) return ys[Math.max(at, 0)];
  return ((ys[at + 1] - ys[at]) / (xs[at + 1] - xs[at])) * (x - xs[at]) + ys[at];
}

const QUANTILE_MARGIN = 1e-7;

const quantile: Step = (step, frame) => {
  if (frame.isSparse) throw refuseStep(step, "after a sparse matrix");
  const levels = step.get("references_").numbers();
  const all = step.get("quantiles_").numbers(levels.length * frame.lanes.length);
  const mirrored = (values: Float64Array) => values.map((value) => -value).reverse();
  const levelsBack = mirrored(levels);
  const isNormal = step.get("output_distribution").string() === "normal";
  const tail = QUANTILE_MARGIN - Number.EPSILON;
  const round = roundingOf(frame);
  return eachColumn(step, isNormal ? inexact(step, frame) : frame, (at) => {
    const cuts = levels.map((_, level) => all[level * frame.lanes.length + at]);
    const cutsBack = mirrored(cuts);
    const [least, most] = [cuts[0], cuts[cuts.length - 1]];
    const levelOf = (x: number) => {
      if (isNormal ? round(x - QUANTILE_MARGIN) < least : x === least) return 0;
      if (isNormal ? round(x + QUANTILE_MARGIN) > most : x === most) return 1;
      // From both sides, so that a repeated quantile gets the middle of its levels.
      return 0.5 * (interpolate(cuts, levels, x) - interpolate(cutsBack, levelsBack, -x));
    };
    const share = clipped((x) => round(levelOf(x)), tail, 1 - tail);
    return (x) => {
      if (Number.isNaN(x)) return x;
      return isNormal ? normalQuantile(share(x), 0, 1) : levelOf(x);
    };
  });
};

function needingValue(step: Pickled, formula: Formula): Formula {
  const problem = `the value is missing, and the pipeline's ${step.className} takes no missing values. Fill the cell, or leave the row out.`;
  return (x) => {
    if (Number.isNaN(x)) throw rejection(problem);
    return formula(x);
  };
}

const binarizer: Step = (step, frame) => {
  const threshold = roundingOf(frame)(step.get("threshold").number());
  const { lanes } = eachColumn(step, frame, () => needingValue(step, (x) => Number(x > threshold)));
  return {
    ...frame,
    lanes: frame.isSparse ? lanes.map((lane) => withZerosAs(lane, ABSENT)) : lanes,
  };
};

const bins: Step = (step, frame) => {
  if (step.has("dtype")) throw refuseStep(step, "with a dtype");
  const edges = step
    .get("bin_edges_")
    .items(frame.lanes.length)
    .map((one) => one.numbers().slice(1, -1));
  const binned = eachColumn(step, frame, (at) =>
    needingValue(step, (x) => countAtMost(edges[at], x)),
  );
  const encoding = step.get("encode").string();
  if (encoding === "ordinal") return binned;
  const isSparse = encoding === "onehot";
  const lanes = binned.lanes.flatMap((lane, at) =>
    indicators(lane, (raw) => numberOf(lane.of(raw)), { count: edges[at].length + 1, isSparse }),
  );
  return { lanes, isSparse, isSingle: frame.isSingle };
};

const NUMPY_FUNCTIONS = new Map<string, Formula>([
  ...(["log", "log1p", "log2", "log10", "exp", "expm1"] as const).map(
    (name) => [name, Math[name]] as const,
  ),
  ...(["sqrt", "cbrt", "tanh", "sign", "floor", "ceil"] as const).map(
    (name) => [name, Math[name]] as const,
  ),
  ["absolute", Math.abs],
  ["arcsinh", Math.asinh],
  ["square", (x) => x * x],
]);

/** Empty for a function that is not NumPy's, or that is given further arguments. */
export function numpyFunctionName(stored: Pickled, keywords: Pickled | undefined): string {
  if (!stored.isFrom("numpy") || (keywords?.entries()?.length ?? 0) > 0) return "";
  // NumPy 1.19 and earlier pickled its functions as a call with their name.
  const isIndirect = stored.isA("numpy", "_ufunc_reconstruct");
  return isIndirect ? (stored.args()[1]?.string() ?? "") : stored.className;
}

/** The file holds a function's name. NumPy's own are known by it, and no other is ever called. */
const namedFunction: Step = (step, frame) => {
  const stored = step.optional("func");
  if (!stored) return frame;
  const name = numpyFunctionName(stored, step.optional("kw_args"));
  const formula = NUMPY_FUNCTIONS.get(name);
  if (!formula || (frame.isSparse && formula(0) !== 0)) {
    throw refuseStep(step, `that calls ${stored.module}.${name || stored.className}`);
  }
  const isExact = ["sqrt", "sign", "floor", "ceil", "absolute", "square"].includes(name);
  return eachColumn(step, isExact ? frame : inexact(step, frame), () => formula);
};

export const SCALERS: Record<string, Step> = {
  StandardScaler: standard,
  RobustScaler: centring("center_", "with_centering", "with_scaling"),
  MinMaxScaler: minMax,
  MaxAbsScaler: maxAbs,
  PowerTransformer: power,
  QuantileTransformer: quantile,
  Binarizer: binarizer,
  KBinsDiscretizer: bins,
  FunctionTransformer: namedFunction,
};
