// One dot for each row: a feature's cell across, a value up, and another feature's cell as its colour.

import { scaleLinear } from "d3-scale";
import { isDistinct } from "../format.js";
import type { Bin } from "../views/trend.js";
import { type Box, domainOf, type Scale, ticksOf } from "./axis.js";
import { type CellAxis, type Cells, cellAxis } from "./cell-axis.js";
import { type Entry, legend } from "./legend.js";
import { type Cloud, type Drawing, LOWERS, type Look, RAISES, SMALL_SIZE } from "./look.js";
import { fitted, px } from "./text.js";

export interface Scatter {
  readonly cells: Cells;
  readonly inputs: Float64Array;
  readonly values: Float64Array;
  /** Must fit on the vertical axis. */
  readonly extent: readonly number[];
  readonly valueTitle: string;
  readonly colours: Uint8Array;
  readonly key: readonly Entry[];
  /** Means that a line joins. */
  readonly trend: readonly Bin[];
  /** Means that stand alone: of a category, or of the missing cells. */
  readonly apart: readonly Bin[];
  /** Whether a strip marks the means whose bands exclude 0. */
  readonly marksDistinct?: boolean;
  readonly summary: string;
  /** Of the part that holds the dots. */
  readonly height: number;
}

export interface ScatterDrawing extends Drawing {
  readonly clouds: readonly Cloud[];
  readonly box: Box;
  readonly across: CellAxis;
  readonly up: Scale;
}

const TITLE_ROOM = 18;
const STRIP = 5;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

function cloudOf({ inputs, values, colours }: Scatter, across: CellAxis, up: Scale): Cloud {
  const [x, y] = [new Float32Array(values.length), new Float32Array(values.length)];
  const [zero, stretch] = [up(0), up(1) - up(0)];
  for (let dot = 0; dot < values.length; dot++) {
    const jitter = 2 * ((dot * GOLDEN_RATIO + 0.5) % 1) - 1;
    x[dot] = across.place(inputs[dot]) + jitter * across.leeway(inputs[dot]);
    y[dot] = zero + values[dot] * stretch;
  }
  return { x, y, colours };
}

function means({ trend, apart }: Scatter, across: CellAxis, up: Scale, { palette }: Look) {
  const point = (at: number, value: number) => `${px(across.place(at))} ${px(up(value))}`;
  const edge = (end: "low" | "high") =>
    trend.map(({ at, mean, band }) => point(at, band?.[end] ?? mean));
  const line = `M${trend.map(({ at, mean }) => point(at, mean)).join("L")}`;
  const alone = trend.length === 1 ? [...trend, ...apart] : apart;
  const reach = (at: number) => Math.max(6, across.leeway(at) + 3);
  const ticks = alone.map(
    ({ at, mean }) => `M${point(at, mean)}m${px(-reach(at))} 0h${px(2 * reach(at))}`,
  );
  const boxes = alone.map(({ at, band }) =>
    band
      ? `M${point(at, band.low)}m${px(-reach(at))} 0h${px(2 * reach(at))}V${px(up(band.high))}h${px(-2 * reach(at))}z`
      : "",
  );
  const isLine = trend.length > 1;
  const ribbon = isLine ? `M${[...edge("high"), ...edge("low").reverse()].join("L")}z` : "";
  const strokes = (isLine ? line : "") + ticks.join("");
  return (
    <g fill="none" stroke-linejoin="round" stroke-linecap="round">
      <path class="ribbon" d={ribbon + boxes.join("")} fill={palette.text} fill-opacity="0.16" />
      <path d={strokes} stroke={palette.surface} stroke-width="3.5" stroke-opacity="0.6" />
      <path class="trend" d={strokes} stroke={palette.text} stroke-width="1.5" />
    </g>
  );
}

const STRIP_KEY: Entry[] = [
  [RAISES, "Band above 0"],
  [LOWERS, "Band below 0"],
].map(([fill, text]) => ({
  sign: <rect y={-STRIP / 2} width="14" height={STRIP} fill={fill} />,
  signWidth: 14,
  text,
}));

function strip({ trend, apart }: Scatter, across: CellAxis, bottom: number, { palette }: Look) {
  const spanOf = ({ at, least, greatest }: Bin, isApart: boolean) => {
    const reach = Math.max(isApart ? 6 : 0, across.leeway(at));
    const [from, to] = isApart ? [at, at] : [least, greatest];
    return [across.place(from) - reach, across.place(to) + reach];
  };
  const own = trend.map((bin) => spanOf(bin, trend.length === 1));
  // Neighbours meet halfway, as the line between them does.
  const joined = own.map(([from, to], at) => [
    (from + (own[at - 1]?.[1] ?? from)) / 2,
    (to + (own[at + 1]?.[0] ?? to)) / 2,
  ]);
  const spans = [...joined, ...apart.map((bin) => spanOf(bin, true))];
  return (
    <g class="strip" shape-rendering="crispEdges">
      {[...trend, ...apart].map(({ mean, band }, at) => {
        const [from, to] = spans[at].map(px);
        const isSure = band && isDistinct(mean, band.high - mean);
        const fill = isSure ? (mean > 0 ? RAISES : LOWERS) : palette.wash;
        return (
          <rect
            x={from}
            y={bottom - STRIP}
            width={px(Math.max(1, to - from))}
            height={STRIP}
            fill={fill}
          />
        );
      })}
    </g>
  );
}

/** A hover's plot is too low for "SHAP value (log-odds)", and its words name the unit already. */
function titleWithin(title: string, room: number, look: Look): string {
  const fits = look.measure(title, SMALL_SIZE) <= room;
  return fitted(fits ? title : title.replace(/ \(.*\)$/, ""), room, SMALL_SIZE, look);
}

export function drawScatter(scatter: Scatter, width: number, look: Look): ScatterDrawing {
  const { palette } = look;
  const { marksDistinct } = scatter;
  const key = legend([...scatter.key, ...(marksDistinct ? STRIP_KEY : [])], { right: width }, look);
  const top = key.height + 6;
  const bottom = top + scatter.height;
  const up = scaleLinear(domainOf(scatter.extent), [
    bottom - 6 - (marksDistinct ? STRIP : 0),
    top + 6,
  ]);
  const ticks = ticksOf(up, () => SMALL_SIZE);
  const widest = Math.max(0, ...ticks.map(({ text }) => look.measure(text, SMALL_SIZE)));
  const box = { left: Math.ceil(TITLE_ROOM + widest + 6), right: width, top, bottom };
  const across = cellAxis(scatter.cells, box.left, width, look);
  return {
    width,
    height: bottom + across.height,
    summary: scatter.summary,
    marks: (
      <>
        {key.marks}
        {across.marks(box)}
        {marksDistinct && strip(scatter, across, bottom, look)}
        <g font-size={SMALL_SIZE} text-anchor="end" fill={palette.quiet}>
          {ticks.map(({ at, text, isZero }) => (
            <>
              <path
                d={`M${box.left} ${Math.round(at) + 0.5}H${width}`}
                stroke={isZero ? palette.rule : palette.wash}
              />
              <text x={box.left - 6} y={px(at + 4)}>
                {text}
              </text>
            </>
          ))}
          <text transform={`translate(10 ${(top + bottom) / 2}) rotate(-90)`} text-anchor="middle">
            {titleWithin(scatter.valueTitle, scatter.height + 12, look)}
          </text>
        </g>
      </>
    ),
    clouds: [cloudOf(scatter, across, up)],
    over: means(scatter, across, up, look),
    box,
    across,
    up,
  };
}
