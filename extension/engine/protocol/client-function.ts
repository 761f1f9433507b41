// A model that lives in the client, which the engine asks to score rows.
import { InputError } from "../errors.js";
import { blackBox } from "../models/function.js";
import type { Feature, Model } from "../models/model.js";
import type { Predict } from "../models/scorer.js";
import { PREDICT, type PredictParams } from "./messages.js";
import { callBackOf } from "./server.js";
import type { FunctionModel } from "./sources.js";

export function clientsFunction(source: FunctionModel): Model {
  const { name: file, library, called, outputs, scale } = source;
  const predict: Predict = async (rows, work) => {
    const callBack = callBackOf(work);
    if (!callBack)
      throw new InputError(
        "unsupported-model",
        `${file} is code, which this request does not run.`,
      );
    const answer = (await callBack(PREDICT, {
      function: source.function,
      rows,
    } satisfies PredictParams)) as { scores?: unknown } | null;
    if (answer?.scores instanceof Float64Array) return answer.scores;
    throw new InputError("bad-value", `The answer for ${file} has no float64 array of "scores".`);
  };
  const features = source.features.map(
    ({ name, labels }): Feature =>
      labels ? { name, kind: "categorical", labels } : { name, kind: "numeric" },
  );
  const origin = { file, library, objective: called };
  const place = source.isDistant ? "distant" : "beside";
  return blackBox(predict, {
    origin,
    features,
    hasFeatureNames: source.hasNames,
    outputs,
    scale,
    place,
  });
}
