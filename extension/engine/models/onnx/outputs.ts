// Which of a graph's outputs is the prediction, and what it means.
import { quote, quoteSome } from "../../tables/messages.js";
import { checkCount, unsupportedModel } from "../faults.js";
import type { OutputMeaning } from "../model.js";
import {
  CLASS_LOGITS,
  classOutput,
  linked,
  logOdds,
  logOf,
  numbered,
  RAW_SCORE,
  TARGET_UNITS,
  type Units,
  unlinked,
} from "../outputs.js";
import { readConstant } from "./constants.js";
import type { Graph } from "./graph.js";
import { USE_A_NOTEBOOK } from "./operator.js";
import { isWholeGroup } from "./scores.js";
import { ELEMENT_TYPES, isReal, isScore, type Margin, type Score, type Tensor } from "./values.js";

export interface Prediction {
  readonly margins: readonly Margin[];
  readonly meaning: OutputMeaning;
  readonly isClassifier: boolean;
}

const FLOAT16 = 10;

const UNITS: Readonly<Record<Exclude<Score["link"], "identity" | "one-plus-exp">, Units>> = {
  logistic: logOdds(),
  exp: logOf("target units"),
  probit: linked("raw score", "probit", { kind: "probit" }),
  softmax: CLASS_LOGITS,
  "softmax-zero": linked("logit", "probability", { kind: "softmax-zero" }),
  "normalized-logistic": linked("log-odds", "probability", { kind: "normalized-logistic" }),
};

export function readPrediction(
  graph: Graph,
  tensorOf: (name: string) => Tensor,
  warnings: Set<string>,
): Prediction {
  const refusal = (what: string, remedy = USE_A_NOTEBOOK) =>
    unsupportedModel(graph.file, `an ONNX model ${what}`, remedy);
  const names = graph.outputs
    .filter(({ typeCode }) => !typeCode || typeCode === FLOAT16 || isReal(ELEMENT_TYPES[typeCode]))
    .map(({ name }) => name);
  if (names.length === 0) {
    throw refusal("that gives only labels", "Convert it again with its probabilities or scores.");
  }
  let { cells } = tensorOf(names[0]);
  // With zipmap="columns", each class has an output of its own.
  if (names.length > 1 && cells.length === 1 && isScore(cells[0]) && cells[0].label !== undefined) {
    cells = names.map((name) => {
      const one = tensorOf(name).cells;
      if (one.length === 1) return one[0];
      throw refusal(`whose output ${quote(name)} is not one class's, as those before it are`);
    });
  } else if (names.length > 1) {
    warnings.add(
      `${graph.file} has several outputs. ${quote(names[0])} is explained, and not ${quoteSome(names.slice(1))}.`,
    );
  }
  checkCount(graph.file, "outputs", cells.length);
  const scores = Array.from(cells);
  if (!scores.every(isScore)) {
    throw refusal(
      `whose output ${quote(names[0])} comes from no trees and no linear model`,
      "Convert the whole pipeline, with its final estimator.",
    );
  }
  const { link, group } = scores[0];
  const isMixed = scores.some((score) => score.link !== link) || (group && !isWholeGroup(scores));
  if (isMixed || link === "one-plus-exp") {
    throw refusal(`whose output ${quote(names[0])} is not one link after all of its scores`);
  }

  const own = scores.map(({ label }) => label);
  let labels = own.every((label) => label !== undefined) ? own : chosenLabels(graph, scores.length);
  if (labels && new Set(labels).size < labels.length) labels = undefined;
  // Of two classes only the second is shown, unless the link needs both margins.
  const first = Number(labels?.length === 2 && !group);
  const margins = scores.slice(first).map(({ margin }) => margin);
  const isClassifier = labels !== undefined || own.some((label) => label !== undefined);
  const plain = isClassifier ? RAW_SCORE : TARGET_UNITS;
  let units = link === "identity" ? plain : UNITS[link];
  if (link === "identity" && margins.every(isShare)) units = unlinked("probability");
  const unnamed = margins.length === 1 ? ["prediction"] : numbered("target", margins.length);
  const outputs = labels?.slice(first).map(classOutput) ?? unnamed;
  return { margins, meaning: { ...units, outputs }, isClassifier };
}

/** A forest's votes, or an average of several forests'. */
function isShare({ terms, constant }: Margin): boolean {
  const total = terms.reduce((sum, { factor }) => sum + factor, constant);
  return (
    Math.abs(total - 1) < 1e-5 &&
    terms.every(
      ({ predictor, factor }) => factor > 0 && predictor.ensemble && predictor.givesShares,
    )
  );
}

/** Without a classifier operator or ZipMap, the classes are the list that ArgMax picks from. */
function chosenLabels(
  { operators, makers, constants }: Graph,
  count: number,
): string[] | undefined {
  const picker = operators.find(
    ({ type, inputs }) =>
      type === "ArrayFeatureExtractor" && makers.get(inputs[1])?.type === "ArgMax",
  );
  const list = picker && constants.get(picker.inputs[0]);
  const cells = list ? readConstant(list, picker.inputs[0]).cells : [];
  return cells.length === count ? Array.from(cells, String) : undefined;
}
