// How far a model's predictions are from the outcome.
import { InputError } from "../errors.js";
import { KERNEL_LINKS, type LossName, type Readout } from "../kernels/addon.js";
import { applyLink, type Link } from "../models/link.js";
import type { Model } from "../models/model.js";
import { findOutput } from "../models/outputs.js";
import { parseCellOrBoolean } from "../tables/cells.js";
import { quote, quoteSome } from "../tables/messages.js";
import { type Classes, isSameLabel, labelsOfFew, type Outcome } from "../tables/outcome.js";

export const LOSS_SCALES = { squared: "squared error", log: "log loss" } as const;
const LEAST_CHANCE = 1e-12;
const CLASS = "class ";

export interface Loss {
  readonly name: LossName;
  readonly link: Link;
  readonly readout: Readout;
  /** @param at Where the row's predictions start, one for each output. */
  of(predictions: Float64Array, at: number, row: number): number;
}

export interface OutcomeLoss extends Loss {
  /** Whose squared error counts. */
  readonly output: number;
  /** [row]: a number, a class's position, or the chance of a lone output's class. */
  readonly outcome: Float64Array;
}

export const surprise = (chance: number): number => -Math.log(Math.max(chance, LEAST_CHANCE));

export const binaryLoss = (outcome: number, chance: number): number =>
  outcome * surprise(chance) + (1 - outcome) * surprise(1 - chance);

const hasClasses = ({ outputs }: Model) => outputs.every((name) => name.startsWith(CLASS));

/** The link that gives the probabilities of one outcome's classes, if any does. */
function classLink(model: Model): Link | undefined {
  const { link, scale, predictionScale, outputs } = model;
  if (outputs.length > 1 && !hasClasses(model)) return undefined;
  if (link.kind === "identity" && scale === "log-odds") return { kind: "logistic", slope: 1 };
  if (predictionScale !== "probability" || !KERNEL_LINKS.includes(link.kind)) return undefined;
  // One model for each class against the rest.
  if (link.kind === "logistic" && outputs.length > 1) {
    return link.slope === 1 ? { kind: "normalized-logistic" } : undefined;
  }
  return link;
}

export function predictsNumbers({ predictionScale, link }: Model): boolean {
  const isInUnits = ["target units", "expected count", "model output"].includes(predictionScale);
  return isInUnits && KERNEL_LINKS.includes(link.kind);
}

function readoutOf({ intercept }: Model, link: Link): Pick<Loss, "link" | "readout"> {
  const slope = link.kind === "logistic" ? link.slope : 1;
  return { link, readout: { intercept: Float64Array.from(intercept), link: link.kind, slope } };
}

/** @param mayBeConstant For rows that are each judged alone. */
export function lossOf(
  model: Model,
  given: Outcome,
  name: string | undefined,
  mayBeConstant = false,
): OutcomeLoss {
  const link = classLink(model);
  if (!link && !predictsNumbers(model)) {
    throw new InputError(
      "bad-option",
      `${model.origin.file} predicts ${model.predictionScale} (${model.origin.objective}), which ` +
        "cannot be held against one column of outcomes. Use --method shapley-effects.",
    );
  }
  if (!link) {
    const [output, outcome] = [chosenOutput(model, name), given.numbers()];
    if (!mayBeConstant) given.requireVariety(outcome);
    const of: Loss["of"] = (predictions, at, row) => (predictions[at + output] - outcome[row]) ** 2;
    return { name: "squared", ...readoutOf(model, model.link), output, outcome, of };
  }
  const classes = given.classes();
  if (!mayBeConstant) given.requireVariety(classes.codes, classes);
  const isLone = model.outputs.length === 1;
  const meanings = (isLone ? chancesOf : positionsOf)(model, given, classes, name);
  const outcome = classes.codes.map((code) => meanings[code]);
  const of: Loss["of"] = isLone
    ? (predictions, at, row) => binaryLoss(outcome[row], predictions[at])
    : (predictions, at, row) => surprise(predictions[at + outcome[row]]);
  return { name: "log", ...readoutOf(model, link), output: 0, outcome, of };
}

function chosenOutput({ outputs, origin }: Model, name: string | undefined): number {
  if (name !== undefined) return findOutput(outputs, name);
  if (outputs.length === 1) return 0;
  throw new InputError(
    "bad-option",
    `${origin.file} has ${outputs.length} outputs. Say with --class which one the target is for: ` +
      `${quoteSome(outputs, 8)}.`,
  );
}

/** For each label: 1 if it is the lone output's class. Shares stand for themselves. Undefined if unclear. */
function evidentChances(own: string, labels: readonly string[]): number[] | undefined {
  const numbers = labels.map((label) => parseCellOrBoolean(label) ?? Number.NaN);
  if (isSameLabel(own, "1") && numbers.every((share) => share >= 0 && share <= 1)) return numbers;
  const others = labels.filter((label) => !isSameLabel(label, own));
  const ownNumber = parseCellOrBoolean(own);
  // Libraries make the later of two labels the output, and some call it 1 whatever it was.
  const isEarlier = (label: string) =>
    ownNumber === undefined
      ? parseCellOrBoolean(label) === undefined
      : (parseCellOrBoolean(label) as number) < ownNumber;
  const isPresent = others.length < labels.length || labels.length === 1;
  if (!(isPresent && others.length <= 1 && others.every(isEarlier))) return undefined;
  return labels.map((label) => Number(isSameLabel(label, own)));
}

/** The same for the table's labels, where `name` may say which one the output stands for. */
function chancesOf(model: Model, given: Outcome, classes: Classes, name?: string): number[] {
  // One row's label is to be read as it is among the others.
  const [first] = classes.labels;
  const elsewhere = (classes.labels.length === 1 && labelsOfFew(given.column)) || [];
  const labels = [...classes.labels, ...elsewhere.filter((label) => !isSameLabel(label, first))];
  const own = hasClasses(model) ? model.outputs[0].slice(CLASS.length) : "1";
  const evident = evidentChances(own, labels);
  if (name === undefined) {
    if (evident) return evident;
    throw given.refusal(
      `the model gives the probability of ${quote(own)} against one other class, and the labels are ` +
        `${quoteSome(labels, 8)}. Say with --class which label it stands for.`,
    );
  }
  const chosen = given.findClass({ ...classes, labels }, name);
  // Of two known classes, either one against the other has the same loss.
  return evident ?? labels.map((_, at) => Number(at === chosen));
}

function positionsOf(
  { outputs }: Model,
  given: Outcome,
  classes: Classes,
  name?: string,
): number[] {
  if (name !== undefined) {
    throw new InputError("bad-option", "The log loss covers every class. Leave out --class.");
  }
  const own = outputs.map((output) => output.slice(CLASS.length));
  return classes.labels.map((label) => {
    const position = own.findIndex((one) => isSameLabel(one, label));
    if (position >= 0) return position;
    throw given.refusal(
      `the model has no class ${quote(label)}. Its classes are ${quoteSome(own, 8)}: give the ` +
        "outcome as it was in training.",
    );
  });
}

/**
 * Against the model's own predictions, for Shapley Effects.
 * @param margin [output][row]
 */
export function lossAgainstItself(model: Model, margin: Float64Array, name?: string): Loss {
  const count = model.outputs.length;
  const rowCount = margin.length / count;
  const asClasses = name === undefined ? classLink(model) : undefined;
  const isKnown = KERNEL_LINKS.includes(model.link.kind);
  const link = asClasses ?? (isKnown ? model.link : { kind: "identity" });
  const own = applyLink(link, margin, count);
  const outputs =
    name === undefined ? [...model.outputs.keys()] : [findOutput(model.outputs, name)];
  const squared = (outcome: number, prediction: number) => (outcome - prediction) ** 2;
  const ofClass =
    count === 1 ? binaryLoss : (share: number, chance: number) => share * surprise(chance);
  const term = asClasses ? ofClass : squared;
  const of: Loss["of"] = (predictions, at, row) => {
    let sum = 0;
    for (const output of outputs)
      sum += term(own[output * rowCount + row], predictions[at + output]);
    return sum;
  };
  return { name: asClasses ? "log" : "squared", ...readoutOf(model, link), of };
}
