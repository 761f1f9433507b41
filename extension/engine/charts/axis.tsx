import type { ScaleLinear } from "d3-scale";
import { type Look, SMALL_SIZE } from "./look.js";
import { fitted, px } from "./text.js";

export type Scale = ScaleLinear<number, number>;
export interface Tick {
  readonly at: number;
  readonly text: string;
  readonly isZero?: boolean;
}

const TICK_COUNTS = [8, 6, 5, 4, 3, 2, 1];
const TICK_GAP = 18;
export const AXIS_HEIGHT = 38;

/** The least and the greatest, set apart where they are the same. */
export function domainOf(values: readonly number[]): [number, number] {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return [low, high > low ? high : low + Math.max(1, Math.abs(low) / 100)];
}

/** The most ticks whose labels stay apart. */
export function ticksOf(scale: Scale, roomFor: (text: string) => number): Tick[] {
  const size = Math.max(...scale.domain().map(Math.abs));
  const specifier = size >= 1e9 || size < 1e-4 ? "~e" : undefined;
  const sets = TICK_COUNTS.map((count) => {
    const format = scale.tickFormat(count, specifier);
    return scale.ticks(count).map((value) => ({
      at: scale(value),
      text: value === 0 ? "0" : format(value),
      isZero: value === 0,
    }));
  });
  const isLegible = (ticks: Tick[]) =>
    ticks.length < 2 ||
    Math.abs(ticks[1].at - ticks[0].at) >=
      Math.max(...ticks.map(({ text }) => roomFor(text))) + TICK_GAP;
  return sets.find(isLegible) ?? sets[sets.length - 1].slice(0, 1);
}

export interface Box {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

/** Grid lines through the box, with their labels and the title below it. */
export function bottomAxis(
  ticks: readonly Tick[],
  title: string,
  box: Box,
  width: number,
  look: Look,
) {
  const { palette } = look;
  const within = (centre: number, text: string) => {
    const half = look.measure(text, SMALL_SIZE) / 2;
    return px(Math.max(half, Math.min(width - half, centre)));
  };
  const name = fitted(title, width, SMALL_SIZE, look);
  return (
    <g font-size={SMALL_SIZE} text-anchor="middle" fill={palette.quiet}>
      {ticks.map(({ at, text, isZero }) => (
        <>
          <path
            d={`M${Math.round(at) + 0.5} ${box.top}V${box.bottom}`}
            stroke={isZero ? palette.rule : palette.wash}
          />
          <text x={within(at, text)} y={box.bottom + 15}>
            {text}
          </text>
        </>
      ))}
      <text x={within((box.left + box.right) / 2, name)} y={box.bottom + 33}>
        {name}
      </text>
    </g>
  );
}
