// Two magnitudes for each feature, one above the other.
import type { Bar } from "./bars.js";
import { figure, layOutLanes, roomForFigures, whisker } from "./lanes.js";
import { dotEntry, legend } from "./legend.js";
import type { Drawing, Look } from "./look.js";
import { px } from "./text.js";

export interface BarPair {
  readonly name: string;
  /** Absent where that side lacks the feature. */
  readonly sides: readonly (Pick<Bar, "value" | "band"> | undefined)[];
}

export interface PairedBars {
  readonly names: readonly string[];
  readonly pairs: readonly BarPair[];
  readonly axisTitle: string;
  spell(value: number | undefined): string;
}

export const SECOND = "#12a88a";
const LANE = 36;
const BAR = 12;

export function drawPairedBars(
  { names, pairs, axisTitle, spell }: PairedBars,
  width: number,
  look: Look,
): Drawing {
  const fills = [look.palette.magnitude, SECOND];
  const key = legend(
    names.map((name, side) => dotEntry(fills[side], name)),
    { right: width },
    look,
  );
  const all = pairs.flatMap(({ sides }) => sides);
  const { x, middles, height, marks } = layOutLanes(
    {
      lanes: pairs.map(({ name }) => ({ name, features: [name], height: LANE })),
      extent: [0, ...all.map((bar) => bar?.band?.high ?? bar?.value ?? 0)],
      axisTitle,
      margins: [
        4,
        roomForFigures(
          all.map((bar) => spell(bar?.value)),
          look,
        ),
      ],
      top: key.height + 4,
    },
    width,
    look,
  );
  const bars = pairs.flatMap(({ sides }, lane) =>
    sides.map((bar, side) => {
      const middle = middles[lane] + (side - 0.5) * (BAR + 3);
      const { value = 0, band } = bar ?? {};
      return (
        <>
          <rect
            x={px(x(0))}
            y={px(middle - BAR / 2)}
            width={px(x(value) - x(0))}
            height={BAR}
            rx="2"
            fill={fills[side]}
            fill-opacity="0.72"
          />
          {band && whisker(x(band.low), x(band.high), middle, look)}
          {figure(spell(bar?.value), x(band?.high ?? value), middle, look)}
        </>
      );
    }),
  );
  const spoken = pairs.map(
    ({ name, sides }) => `${name}: ${sides.map((bar) => spell(bar?.value)).join(" and ")}`,
  );
  return {
    width,
    height,
    summary: `Importance to ${names.join(" and to ")}. ${spoken.join("; ")}`,
    marks: (
      <>
        {key.marks}
        {marks}
        {bars}
      </>
    ),
  };
}
