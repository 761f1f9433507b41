// The dots' colours read on light and dark backgrounds alike, so a change of theme needs no repaint.
import { scaleLinear } from "d3-scale";
import type { Colouring } from "../views/swarm.js";
import { dotEntry, type Entry, rampEntry } from "./legend.js";
import { type Cloud, LOWERS, RAISES } from "./look.js";

const STEPS = 16;
const blend = scaleLinear([0, (STEPS - 1) / 2, STEPS - 1], [LOWERS, "#9a4fd0", RAISES]);
const RAMP = Array.from({ length: STEPS }, (_, step) => blend(step));
const CATEGORIES = ["#12a88a", "#f0a010", "#7d6bf0", "#8fb81e", "#e07ac0"];

export const DOT_COLOURS = [...RAMP, ...CATEGORIES, "#c4ab8e", "#8c8c8c", "#8659e6"];
const [OTHER_CATEGORY, MISSING, PLAIN] = [0, 1, 2].map((at) => STEPS + CATEGORIES.length + at);

/** The opacity of the dots that a brush leaves out. */
export const FAINT = 0.2;

export const plainColours = (count: number) => new Uint8Array(count).fill(PLAIN);

export function coloursOf({ shades, categories }: Colouring): Uint8Array {
  const colours = new Uint8Array(shades.length);
  for (let dot = 0; dot < shades.length; dot++) {
    const shade = shades[dot];
    if (Number.isNaN(shade)) colours[dot] = MISSING;
    else if (!categories) colours[dot] = Math.round(shade * (STEPS - 1));
    else colours[dot] = shade < categories.length ? STEPS + shade : OTHER_CATEGORY;
  }
  return colours;
}

export const rampKey = (low: string, high: string): Entry =>
  rampEntry(
    RAMP.map((fill) => ({ fill })),
    low,
    high,
  );

export const MISSING_KEY = dotEntry(DOT_COLOURS[MISSING], "Missing");

export function categoryKey({ categories = [], hasOtherCategories }: Colouring): Entry[] {
  const entries = categories.map((name, place) => dotEntry(CATEGORIES[place], name));
  return hasOtherCategories
    ? [...entries, dotEntry(DOT_COLOURS[OTHER_CATEGORY], "others")]
    : entries;
}

export function dotRadius(count: number): number {
  if (count > 3000) return 1.2;
  return count > 600 ? 1.7 : count > 60 ? 2.2 : 3;
}

/** A cloud is laid out for one width. */
const knownMarks = new WeakMap<Cloud, Int32Array>();

/** Each dot's pixel, above a byte of 1 + its colour. A dot that is not drawn has 0. */
function marksOf(cloud: Cloud, width: number): Int32Array {
  const known = knownMarks.get(cloud);
  if (known) return known;
  const { x, y, colours } = cloud;
  const marks = new Int32Array(x.length);
  for (let dot = 0; dot < x.length; dot++) {
    if (Number.isNaN(x[dot] + y[dot])) continue;
    marks[dot] = ((((y[dot] + 0.5) | 0) * width + ((x[dot] + 0.5) | 0)) << 8) | (colours[dot] + 1);
  }
  knownMarks.set(cloud, marks);
  return marks;
}

/**
 * Most dots of a long table share a pixel with another, and only one would be seen. This marks each
 * pixel with 1 + the colour of its first dot. Rows come in a random order, so that is a fair pick.
 * @param chosen For each row, whether it is drawn.
 */
export function markPixels(
  clouds: readonly Cloud[],
  width: number,
  height: number,
  chosen?: Uint8Array,
): Uint8Array {
  const pixels = new Uint8Array(width * height);
  // Listed once, since asking of each dot whether it is chosen would take longer than marking it.
  const dots = new Int32Array(clouds[0]?.x.length ?? 0);
  let count = 0;
  for (let dot = dots.length - 1; dot >= 0; dot--) {
    dots[count] = dot;
    count += chosen ? chosen[dot] : 1;
  }
  for (const cloud of clouds) {
    const marks = marksOf(cloud, width);
    for (let at = 0; at < count; at++) {
      const mark = marks[dots[at]];
      pixels[mark >>> 8] = mark;
    }
  }
  return pixels;
}
