import { quote } from "../../tables/messages.js";
import type { Fields } from "../fields.js";
import type { OutputMeaning } from "../model.js";
import {
  CLASS_LOGITS,
  classOutput,
  linked,
  logOdds,
  logOf,
  numbered,
  RANKING_SCORE,
  RAW_SCORE,
  TARGET_UNITS,
  type Units,
  unlinked,
} from "../outputs.js";
import { section } from "./info.js";

interface Loss {
  readonly name: string;
  /** Such as "0.1,0.9". */
  readonly alpha?: string;
}

interface Facts {
  readonly loss: Loss;
  readonly info: Fields;
  readonly count: number;
}

/** Names the outputs. A list of the wrong length shows that the loss is not what it says. */
type Naming = (facts: Facts) => string[];

const lone =
  (name: string): Naming =>
  () => [name];
const targets: Naming = ({ count }) => (count === 1 ? ["prediction"] : numbered("target", count));
const classes: Naming = ({ info, count }) => classLabels(info, count).map(classOutput);
const secondClass: Naming = (facts) => classes({ ...facts, count: 2 }).slice(1);
const labels: Naming = ({ info, count }) =>
  classLabels(info, count).map((label) => `target ${label}`);
const quantiles: Naming = ({ loss }) =>
  (loss.alpha ?? "0.5").split(",").map((alpha) => `quantile ${alpha.trim()}`);

const MEAN_AND_SPREAD = linked("target units, log standard deviation", "mean, variance", {
  kind: "mean-and-variance",
});

const FAMILIES: [losses: string, units: Units, naming: Naming][] = [
  ["RMSE MAE MAPE RMSPE Quantile Expectile Lq Huber LogCosh", TARGET_UNITS, lone("prediction")],
  ["MultiRMSE MultiRMSEWithMissingValues", TARGET_UNITS, targets],
  ["MultiQuantile", TARGET_UNITS, quantiles],
  ["RMSEWithUncertainty", MEAN_AND_SPREAD, () => ["mean", "spread"]],
  ["Poisson", logOf("expected count"), lone("prediction")],
  ["Tweedie", logOf("target units"), lone("prediction")],
  // CatBoost's predict leaves these three as logarithms.
  ["LogLinQuantile", unlinked("log target units"), lone("prediction")],
  ["Cox", unlinked("log hazard ratio"), lone("prediction")],
  ["SurvivalAft", unlinked("log survival time"), lone("prediction")],
  ["Logloss CrossEntropy Focal", logOdds(), secondClass],
  ["MultiClass", CLASS_LOGITS, classes],
  ["MultiClassOneVsAll", logOdds(), classes],
  ["MultiLogloss MultiCrossEntropy", logOdds(), labels],
  [
    "PairLogit PairLogitPairwise YetiRank YetiRankPairwise LambdaMart StochasticFilter " +
      "StochasticRank QueryRMSE QuerySoftMax QueryCrossEntropy GroupQuantile",
    RANKING_SCORE,
    lone("score"),
  ],
];

export function readObjective(
  info: Fields,
  count: number,
): { name: string; meaning: OutputMeaning; warnings: string[] } {
  const loss = lossOf(info);
  const family = loss && FAMILIES.find(([names]) => names.split(" ").includes(loss.name));
  const outputs = loss && family?.[2]({ loss, info, count });
  if (loss && family && outputs?.length === count) {
    const isDistinct = new Set(outputs).size === count;
    const names = isDistinct ? outputs : outputs.map((name, k) => `${name} (${k})`);
    return { name: loss.name, meaning: { ...family[1], outputs: names }, warnings: [] };
  }
  let cause = "does not record its loss function";
  if (loss)
    cause = `has the loss function ${quote(loss.name)}, whose outputs ShapLens does not know`;
  if (loss?.name.includes("UserDefined")) cause = "has a custom loss function";
  return {
    name: loss?.name ?? "unknown",
    meaning: { ...RAW_SCORE, outputs: count === 1 ? ["score"] : numbered("score", count) },
    warnings: [`${info.file} ${cause}, so its predictions are shown as raw scores.`],
  };
}

/** A sum of models has a key of its own for the loss that they share. */
function lossOf(info: Fields): Loss | undefined {
  if (info.isText("loss_function") && !info.string("loss_function").startsWith("{")) {
    const [name, settings = ""] = info.string("loss_function").split(":");
    return { name, alpha: /alpha=([^;]*)/.exec(settings)?.[1] };
  }
  const loss =
    section(info, "loss_function") ?? section(info, "params")?.optionalObject("loss_function");
  if (!loss) return undefined;
  const name = loss.string("type");
  const settings = name === "MultiQuantile" ? loss.optionalObject("params") : undefined;
  return { name, alpha: settings?.has("alpha") ? settings.string("alpha") : undefined };
}

/** Classes without training rows have a name but no output. */
function classLabels(info: Fields, count: number): string[] {
  const stored =
    section(info, "class_params") ??
    section(info, "multiclass_params") ??
    section(info, "params")?.optionalObject("data_processing_options");
  const listed = (key: string) => (stored?.has(key) ? Array.from(stored.list(key)) : []);
  const names = listed("class_names").map(spell);
  const places = listed("class_to_label");
  return Array.from({ length: count }, (_, output) => {
    const place = places.length === count ? places[output] : output;
    return (typeof place === "number" ? names[place] : undefined) ?? spell(place);
  });
}

function spell(label: unknown): string {
  if (typeof label === "boolean") return label ? "True" : "False";
  return typeof label === "object" ? JSON.stringify(label) : String(label);
}
