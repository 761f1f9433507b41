// Named magnitudes or signed values, each with its band.
import { formatNumber, formatP, formatSigned } from "../format.js";
import { figure, layOutLanes, roomForFigures, whisker } from "./lanes.js";
import { type Drawing, LOWERS, type Look, RAISES } from "./look.js";
import { px } from "./text.js";

export const TIE = "\u2248";

export interface Bar {
  readonly name: string;
  readonly features: readonly string[];
  readonly value: number;
  readonly band?: { readonly low: number; readonly high: number };
  readonly overlapsPrevious?: boolean;
  readonly tiesPrevious?: boolean;
  readonly p?: number;
  /** Drawn in grey, as it is no finding. */
  readonly isMuted?: boolean;
}

/** Overlapping bands stand in where the gap has not been tested, as in a selection of rows. */
export const isTied = (bar: Pick<Bar, "overlapsPrevious" | "tiesPrevious">): boolean =>
  bar.tiesPrevious ?? bar.overlapsPrevious ?? false;

export interface Bars {
  /** Such as "Features by importance". */
  readonly title: string;
  readonly axisTitle: string;
  readonly bars: readonly Bar[];
  readonly isSigned?: boolean;
}

export const bandText = ({ band }: Pick<Bar, "band">) =>
  band ? `${formatNumber(band.low)} to ${formatNumber(band.high)}` : "";

export function drawBars(
  { title, axisTitle, bars, isSigned }: Bars,
  width: number,
  look: Look,
): Drawing {
  const laneHeight = bars.length > 10 ? 25 : 34;
  const thickness = Math.round(laneHeight * 0.58);
  const figures = bars.map(
    (bar) =>
      (isSigned ? formatSigned : formatNumber)(bar.value) +
      (isTied(bar) ? ` ${TIE}` : "") +
      (bar.p === undefined ? "" : ` (p ${formatP(bar.p)})`),
  );
  const { x, middles, height, marks } = layOutLanes(
    {
      lanes: bars.map((bar) => ({
        name: bar.name,
        features: bar.features,
        hint: bar.band && `: ${bandText(bar)}`,
        height: laneHeight,
      })),
      extent: [
        0,
        ...bars.flatMap(({ value, band }) => (band ? [band.low, band.high, value] : [value])),
      ],
      axisTitle,
      margins: [4, roomForFigures(figures, look)],
    },
    width,
    look,
  );
  const fillOf = ({ value, isMuted }: Bar) => {
    if (isSigned) return value > 0 ? RAISES : LOWERS;
    return isMuted ? look.palette.rule : look.palette.magnitude;
  };
  const mark = ({ value, band }: Bar, place: number) => (
    <>
      <rect
        x={px(x(Math.min(0, value)))}
        y={px(middles[place] - thickness / 2)}
        width={px(Math.abs(x(value) - x(0)))}
        height={thickness}
        rx="2"
        fill={fillOf(bars[place])}
        fill-opacity={isSigned ? undefined : 0.72}
      />
      {band && whisker(x(band.low), x(band.high), middles[place], look)}
      {figure(figures[place], x(Math.max(0, value, band?.high ?? 0)), middles[place], look)}
    </>
  );
  return {
    width,
    height,
    summary: `${title}. ${bars.map(({ name }, place) => `${name}: ${figures[place]}`).join("; ")}`,
    marks: (
      <>
        {marks}
        {bars.map(mark)}
      </>
    ),
  };
}
