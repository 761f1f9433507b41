// Every estimator that predicts from `coef_` and `intercept_`.
import { checkCount, unsupportedModel } from "../faults.js";
import { linearForest } from "../linear.js";
import {
  CLASS_LOGITS,
  linked,
  logOdds,
  numbered,
  TARGET_UNITS,
  type Units,
  unlinked,
} from "../outputs.js";
import type { Pickled } from "../pickle/pickled.js";
import { readMatrix } from "../pickle/sparse.js";
import { classLabels, classOutputs, type Family, isFromRelease, targetOutputs } from "./fitted.js";
import { unitsOfLink } from "./losses.js";

const withCv = (...names: string[]) => names.flatMap((name) => [name, `${name}CV`]);

const REGRESSORS = [
  ...withCv("Ridge", "Lasso", "ElasticNet", "Lars", "LassoLars", "OrthogonalMatchingPursuit"),
  ...withCv("MultiTaskLasso", "MultiTaskElasticNet"),
  ...["LinearRegression", "LassoLarsIC", "BayesianRidge", "ARDRegression", "LinearSVR"],
  ...["SGD", "Huber", "Quantile", "TheilSen", "PassiveAggressive"].map(
    (stem) => `${stem}Regressor`,
  ),
];
const GENERALISED = ["PoissonRegressor", "GammaRegressor", "TweedieRegressor"];
const CLASSIFIERS = [
  ...withCv("LogisticRegression", "RidgeClassifier"),
  ...["SGDClassifier", "PassiveAggressiveClassifier", "Perceptron", "LinearSVC"],
  "LinearDiscriminantAnalysis",
];

export const LINEAR: Family = {
  classNames: [...REGRESSORS, ...GENERALISED, ...CLASSIFIERS],
  fittedSign: "coef_",
  read(object) {
    const { file, className } = object;
    const coefficients = object.get("coef_");
    const { rows, columns, values } = readMatrix(coefficients);
    const featureCount = checkCount(file, "features", columns);
    const outputCount = checkCount(file, "outputs", rows);
    if ((object.optional("n_features_in_")?.integer() ?? columns) !== columns) {
      throw coefficients.fault("does not have one entry for each feature");
    }
    const stored = object.get("intercept_");
    const intercepts = stored.isScalar ? [stored.number()] : [...stored.numbers()];
    if (intercepts.length !== 1 && intercepts.length !== rows) {
      throw stored.fault(`has ${intercepts.length} entries for ${rows} outputs`);
    }
    const isForClasses = CLASSIFIERS.includes(className);
    const targets = targetOutputs(rows);
    return {
      algorithm: "linear model",
      objective: className,
      outputs: isForClasses ? nameClassOutputs(object, rows) : targets,
      ...(isForClasses ? unitsOfClassifier(object, rows) : unitsOfRegressor(object)),
      intercept: targets.map((_, output) => intercepts[output] ?? intercepts[0]),
      forest: linearForest(
        file,
        { featureCount, outputCount },
        (feature, output) => values[output * columns + feature],
      ),
      lacks: "means",
      takesMissing: false,
    };
  },
};

export function nameClassOutputs(object: Pickled, count: number): string[] {
  const binarizer = object.optional("_label_binarizer");
  if (binarizer?.get("y_type_").string().startsWith("multilabel")) return numbered("target", count);
  const outputs = classOutputs(classLabels((binarizer ?? object).get("classes_")));
  if (outputs.length === count) return outputs;
  throw object.get("coef_").fault(`has ${count} rows where its classes need ${outputs.length}`);
}

function unitsOfRegressor(object: Pickled): Units {
  if (!GENERALISED.includes(object.className)) return TARGET_UNITS;
  const link = object.optional("_link_instance") ?? object.get("_base_loss").get("link");
  const units = unitsOfLink(link, object.className);
  if (units) return units;
  const what = `a ${object.className} with the link ${link.className}`;
  throw unsupportedModel(object.file, what, 'Train with link="log" or "identity".');
}

function unitsOfClassifier(object: Pickled, outputCount: number): Units {
  const { className } = object;
  const isBinary = outputCount === 1;
  const againstRest = isBinary
    ? logOdds()
    : linked("log-odds", "probability", { kind: "normalized-logistic" });
  if (className === "LinearDiscriminantAnalysis") return isBinary ? logOdds() : CLASS_LOGITS;
  if (className.startsWith("LogisticRegression")) {
    // Of two classes, a multinomial model scores one as the other's negative.
    return isMultinomial(object, isBinary) ? (isBinary ? logOdds(2) : CLASS_LOGITS) : againstRest;
  }
  const isLogistic =
    className === "SGDClassifier" && /^log(_loss)?$/.test(object.get("loss").string());
  return isLogistic ? againstRest : unlinked("decision function");
}

function isMultinomial(object: Pickled, isBinary: boolean): boolean {
  if (isFromRelease(object, 1, 8)) return !isBinary;
  const setting = object.get("multi_class").string();
  if (setting !== "auto" && setting !== "deprecated") return setting === "multinomial";
  const solver = object.get("solver").string();
  const isBinarySolver =
    solver === "liblinear" || (solver === "newton-cholesky" && !isFromRelease(object, 1, 6));
  return !isBinary && !isBinarySolver;
}
