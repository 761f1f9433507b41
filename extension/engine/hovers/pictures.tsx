// Charts that fit in a hover, which VS Code may keep as low as 250 pixels.
import type { Bar } from "../charts/bars.js";
import { figure, type Lane, layOutLanes, roomForFigures, whisker } from "../charts/lanes.js";
import {
  DARK,
  type Drawing,
  guessedLook,
  LIGHT,
  LOWERS,
  type Look,
  RAISES,
} from "../charts/look.js";
import { type Picture, pictureOf } from "../charts/picture.js";
import { px } from "../charts/text.js";
import { formatNumber, formatSigned } from "../format.js";
import type { Theme } from "../protocol/hover-requests.js";

const WIDTH = 450;
const LANE = 18;
const BAR = 12;
/** A hover has padding of its own, so this much of a picture's margin is cut off. */
const TRIM = 13;
export const MOST_LANES = 6;

/** How a picture is to look, and what it says of its method. */
export interface Framing {
  readonly theme: Theme;
  readonly caption?: string;
}

function lookOf(theme: Theme): Look {
  const { palette, measure } = guessedLook({
    ...(theme === "dark" ? DARK : LIGHT),
    surface: "transparent",
  });
  // With the margin gone, nothing would catch a font that is wider than the guess.
  return {
    palette,
    measure: (text, size, isBold) => measure(text, size, isBold) * (isBold ? 1.12 : 1.04),
  };
}

export function hoverPicture(
  draw: (width: number, look: Look) => Drawing,
  { theme, caption }: Framing,
): Picture {
  const look = lookOf(theme);
  const whole = pictureOf(draw(WIDTH, look), { notes: caption ? [caption] : [] }, look);
  const [width, height] = [whole.width - 2 * TRIM, whole.height - 2 * TRIM];
  const frame = `width="${width}" height="${height}" viewBox="${TRIM} ${TRIM} ${width} ${height}"`;
  const summary = caption ? `${whole.summary} (${caption})` : whole.summary;
  return { width, height, summary, svg: whole.svg.replace(/width=.*?viewBox=".*?"/, frame) };
}

export interface SmallBar extends Pick<Bar, "value" | "band">, Omit<Lane, "height"> {
  /** The one that the hover is about. */
  readonly isMarked?: boolean;
}

interface SmallBars {
  readonly bars: readonly SmallBar[];
  readonly axisTitle: string;
  readonly isSigned?: boolean;
  readonly format?: (value: number) => string;
}

export function barsPicture(chart: SmallBars, framing: Framing): Picture {
  const { bars, axisTitle, isSigned, format = isSigned ? formatSigned : formatNumber } = chart;
  const figures = bars.map(({ value }) => format(value));
  const spoken = bars.map(({ name, detail = "" }, at) => `${name}${detail}: ${figures[at]}`);
  return hoverPicture((width, look) => {
    const { palette } = look;
    const { x, tops, middles, height, marks } = layOutLanes(
      {
        lanes: bars.map((bar) => ({
          ...bar,
          tone: bar.isMarked ? "strong" : bar.tone,
          height: LANE,
        })),
        extent: [0, ...bars.flatMap(({ value, band }) => (band ? [band.low, band.high] : [value]))],
        axisTitle,
        margins: [4, roomForFigures(figures, look)],
      },
      width,
      look,
    );
    const mark = ({ value, band }: SmallBar, at: number) => {
      const [fill, ink] = value > 0 ? [RAISES, palette.raisesText] : [LOWERS, palette.lowersText];
      const after = x(Math.max(0, band?.high ?? value));
      return (
        <>
          <rect
            x={px(x(Math.min(0, value)))}
            y={middles[at] - BAR / 2}
            width={px(Math.abs(x(value) - x(0)))}
            height={BAR}
            rx="2"
            fill={isSigned ? fill : palette.magnitude}
            fill-opacity={isSigned ? undefined : 0.72}
          />
          {band && whisker(x(band.low), x(band.high), middles[at], look)}
          {figure(figures[at], after, middles[at], look, isSigned && value !== 0 ? ink : undefined)}
        </>
      );
    };
    const marked = bars.findIndex(({ isMarked }) => isMarked);
    return {
      width,
      height,
      summary: `${axisTitle}. ${spoken.join("; ")}`,
      marks: (
        <>
          {marked >= 0 && (
            <rect
              x="-3"
              y={tops[marked]}
              width={width + 6}
              height={LANE}
              rx="3"
              fill={palette.text}
              fill-opacity="0.09"
            />
          )}
          {marks}
          {bars.map(mark)}
        </>
      ),
    };
  }, framing);
}
