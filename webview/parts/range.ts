// Between places on an axis of values and a brush's range of them.
import type { Scale } from "../../extension/engine/charts/axis.js";
import { OPEN_END, roundedTo } from "../../extension/engine/views/brush.js";

/** An end that lies past every dot is left open. */
export function rangeBetween(scale: Scale, one: number, other: number): [number, number] {
  const [least, greatest] = scale.domain();
  const perPixel = scale.invert(1) - scale.invert(0);
  const [low, high] = [scale.invert(one), scale.invert(other)].sort((a, b) => a - b);
  // A brush is described to three digits, and must be what it says.
  const rounded = (value: number) => Number(roundedTo(value, perPixel).toPrecision(3));
  return [low < least ? -OPEN_END : rounded(low), high > greatest ? OPEN_END : rounded(high)];
}

/** The lesser place first. */
export function placesOf(scale: Scale, range: readonly number[]): number[] {
  const [least, greatest] = scale.domain();
  const spare = 4 * Math.abs(scale.invert(1) - scale.invert(0));
  const within = (end: number) => Math.max(least - spare, Math.min(greatest + spare, end));
  return range.map((end) => scale(within(end))).sort((a, b) => a - b);
}
