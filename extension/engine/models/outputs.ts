// The names and units that every library's objectives share.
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
