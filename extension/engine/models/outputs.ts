// The names and units that every library's objectives share.
import { InputError } from "../errors.js";
import type { Link } from "./link.js";
import type { OutputMeaning } from "./model.js";

export type Units = Omit<OutputMeaning, "outputs">;

export function unlinked(scale: string): Units {
  return { scale, predictionScale: scale, link: { kind: "identity" } };
}

export function logOf(predictionScale: string): Units {
  return { scale: `log ${predictionScale}`, predictionScale, link: { kind: "exp" } };
}

export function linked(scale: string, predictionScale: string, link: Link): Units {
  return { scale, predictionScale, link };
}

/** Under a slope other than 1, a margin is not the log-odds itself. */
export function logOdds(slope = 1): Units {
  const scale = slope === 1 ? "log-odds" : `log-odds / ${slope}`;
  return linked(scale, "probability", { kind: "logistic", slope });
}

export const TARGET_UNITS = unlinked("target units");
export const RANKING_SCORE = unlinked("ranking score");
export const RAW_SCORE = unlinked("raw score");
export const CLASS_LOGITS = linked("logit", "probability", { kind: "softmax" });

export function numbered(noun: string, count: number): string[] {
  return Array.from({ length: count }, (_, k) => `${noun} ${k}`);
}

export function classOutput(label: string): string {
  return `class ${label}`;
}

/** Gives numbered classes their labels. A lone output is the second of two classes. */
export function nameClasses(
  outputs: readonly string[],
  classes: readonly string[],
): readonly string[] {
  if (!outputs[0].startsWith("class ")) return outputs;
  if (outputs.length === 1 && classes.length === 2) return [classOutput(classes[1])];
  return outputs.length === classes.length ? classes.map(classOutput) : outputs;
}

export function findOutput(outputs: readonly string[], name: string): number {
  // An unnamed class is known by its number, which is easier to type than "class 2".
  const found = [name, `class ${name}`].map((each) => outputs.indexOf(each)).find((at) => at >= 0);
  if (found !== undefined) return found;
  const listed = outputs.slice(0, 20).map((output) => `"${output}"`);
  if (outputs.length > listed.length) listed.push("…");
  throw new InputError(
    "bad-option",
    `The model has no output "${name}". Give --class one of ${listed.join(", ")}.`,
  );
}
