// The dots' colours read on light and dark backgrounds alike, so a change of theme needs no repaint.
import { scaleLinear } from "d3-scale";
import type { Swarm } from "../../extension/engine/views/data.js";

/** As in the `shap` package, whose users read blue as low and red as high. */
export const LOW_TO_HIGH = ["#008bfb", "#9a4fd0", "#ff0051"];
export const MISSING = "#8c8c8c";
export const OTHER_CATEGORY = "#c4ab8e";
export const CATEGORIES = ["#12a88a", "#f0a010", "#7d6bf0", "#8fb81e", "#e07ac0"];

const STEPS = 32;
const blend = scaleLinear([0, STEPS / 2, STEPS], LOW_TO_HIGH);
const RAMP = Array.from({ length: STEPS + 1 }, (_, step) => blend(step));

export function colourOf({ shades, categories }: Swarm, dot: number): string {
  const shade = shades[dot];
  if (Number.isNaN(shade)) return MISSING;
  if (!categories) return RAMP[Math.round(shade * STEPS)];
  return shade < categories.length ? CATEGORIES[shade] : OTHER_CATEGORY;
}
