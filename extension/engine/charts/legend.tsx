import type { ComponentChild } from "preact";
import { type Look, SMALL_SIZE } from "./look.js";
import { fitted, isolated, px } from "./text.js";

export interface Entry {
  readonly before?: string;
  /** Drawn from x = 0 and centred on y = 0. */
  readonly sign: ComponentChild;
  readonly signWidth: number;
  readonly text: string;
}

const GAP = 5;
const BETWEEN_ENTRIES = 14;
const RAMP_WIDTH = 64;
export const LEGEND_LINE = 17;

export function dotEntry(colour: string, text: string): Entry {
  return { sign: <circle cx="4" r="4" fill={colour} />, signWidth: 8, text };
}

/** Says whose the entries after it are. */
export function titleEntry(text: string): Entry {
  return { sign: null, signWidth: -GAP, text };
}

/** In steps, since a gradient needs an id that another chart on the page may have too. */
export function rampEntry(
  steps: readonly { fill: string; opacity?: number }[],
  before: string,
  text: string,
): Entry {
  const step = RAMP_WIDTH / steps.length;
  const sign = steps.map((paint, at) => (
    <rect x={at * step} y="-3" width={step} height="6" {...paint} />
  ));
  return { before, sign: <g shape-rendering="crispEdges">{sign}</g>, signWidth: RAMP_WIDTH, text };
}

/** Entries flow from `left` to `right`, in as many lines as they need. */
export function legend(
  entries: readonly Entry[],
  { left = 0, right, top = 0 }: { left?: number; right: number; top?: number },
  look: Look,
): { marks: ComponentChild; height: number } {
  let [x, line] = [left, 0];
  const marks = entries.map(({ before, sign, signWidth, text }) => {
    const signAt = before ? look.measure(before, SMALL_SIZE) + GAP : 0;
    const textAt = signAt + signWidth + GAP;
    const shown = fitted(text, Math.min(260, right - left - textAt), SMALL_SIZE, look);
    const width = textAt + look.measure(shown, SMALL_SIZE);
    if (x > left && x + width > right) [x, line] = [left, line + 1];
    const start = x;
    x += width + BETWEEN_ENTRIES;
    return (
      <g transform={`translate(${px(start)} ${top + (line + 0.5) * LEGEND_LINE})`}>
        {before && <text y="4">{before}</text>}
        <g transform={`translate(${px(signAt)})`}>{sign}</g>
        <text
          x={px(textAt)}
          y="4"
          stroke={look.palette.surface}
          stroke-width="4"
          stroke-linejoin="round"
          paint-order="stroke"
        >
          {isolated(shown)}
        </text>
      </g>
    );
  });
  return {
    marks: (
      <g font-size={SMALL_SIZE} fill={look.palette.quiet}>
        {marks}
      </g>
    ),
    height: entries.length > 0 ? (line + 1) * LEGEND_LINE : 0,
  };
}
