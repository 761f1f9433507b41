// The frame that most charts share: one labelled lane for each feature, over a horizontal axis.
import { scaleLinear } from "d3-scale";
import type { ComponentChild } from "preact";
import { AXIS_HEIGHT, type Box, bottomAxis, domainOf, type Scale, ticksOf } from "./axis.js";
import { LABEL_SIZE, type Look, SMALL_SIZE } from "./look.js";
import { fitted, fittedParts, isolated, printable, px } from "./text.js";

export interface Label {
  readonly name: string;
  /** Follows the name more quietly, as " = 52" does. */
  readonly detail?: string;
  readonly tone?: "strong" | "quiet";
  /** Those that it names, and that a click on its lane chooses. */
  readonly features?: readonly string[];
}

export interface Lane extends Label {
  readonly height: number;
  /** The part at the top that the label is centred on, if not all. */
  readonly labelHeight?: number;
  /** Follows the label in its tooltip. */
  readonly hint?: string;
}

export interface Frame {
  readonly lanes: readonly Lane[];
  /** Values that must fit on the axis. */
  readonly extent: readonly number[];
  readonly axisTitle: string;
  /** Pixels kept free at the left and the right, for figures beside the marks. */
  readonly margins: readonly [number, number];
  readonly top?: number;
}

export interface Field extends Box {
  readonly x: Scale;
  /** Of each lane. */
  readonly tops: readonly number[];
  readonly middles: readonly number[];
  readonly height: number;
  readonly marks: ComponentChild;
}

/** Between the features of a term. */
export const TIMES = " \u00d7 ";
const LABEL_GAP = 10;
/** Text on a baseline this far below a line looks centred on it. */
export const TO_BASELINE = 4;

const widthOf = ({ name, detail = "", tone }: Label, look: Look) =>
  look.measure(printable(name), LABEL_SIZE, tone === "strong") +
  look.measure(printable(detail), LABEL_SIZE);

export function roomForLabels(labels: readonly Label[], width: number, look: Look): number {
  return Math.ceil(
    Math.min(
      (labels.some(({ features = [] }) => features.length > 1) ? 0.56 : 0.42) * width,
      Math.max(0, ...labels.map((label) => widthOf(label, look))),
    ),
  );
}

/** Ends at `room`. */
export function laneLabel(label: Label, room: number, middle: number, look: Look) {
  const { palette } = look;
  const isStrong = label.tone === "strong";
  const spare = room - widthOf({ ...label, detail: "" }, look);
  const detail = label.detail
    ? fitted(label.detail, Math.max(spare, 0.5 * room), LABEL_SIZE, look)
    : "";
  const forName = room + 0.5 - look.measure(detail, LABEL_SIZE);
  const { features = [] } = label;
  const name =
    features.length > 1
      ? fittedParts(features, TIMES, forName, LABEL_SIZE, look)
      : isolated(fitted(label.name, forName, LABEL_SIZE, look, isStrong));
  return (
    <text
      class="lane-label"
      x={room}
      y={px(middle + TO_BASELINE)}
      text-anchor="end"
      fill={label.tone === "quiet" ? palette.quiet : palette.text}
    >
      {isStrong ? <tspan font-weight="600">{name}</tspan> : name}
      {detail && <tspan fill={palette.quiet}>{detail}</tspan>}
    </text>
  );
}

export function roomForFigures(texts: readonly string[], look: Look): number {
  return 12 + Math.max(0, ...texts.map((text) => look.measure(text, LABEL_SIZE, true)));
}

/** A number to the right of its mark. Its outline keeps grid lines off it. */
export function figure(text: string, after: number, middle: number, look: Look, colour?: string) {
  return (
    <text
      class="figure"
      x={px(after + 6)}
      y={px(middle + TO_BASELINE)}
      fill={colour ?? look.palette.text}
      font-weight={colour && 600}
      stroke={look.palette.surface}
      stroke-width="4"
      stroke-linejoin="round"
      paint-order="stroke"
    >
      {text}
    </text>
  );
}

export function whisker(from: number, to: number, middle: number, look: Look) {
  const [left, right, y] = [px(from), px(to), Math.round(middle) + 0.5];
  const path = `M${left} ${y - 4}v8M${left} ${y}H${right}M${right} ${y - 4}v8`;
  return to > from && <path class="whisker" d={path} stroke={look.palette.text} fill="none" />;
}

export function layOutLanes(frame: Frame, width: number, look: Look): Field {
  const { lanes, extent, axisTitle, margins, top = 0 } = frame;
  const room = roomForLabels(lanes, width, look);
  const tops = [top];
  for (const { height } of lanes) tops.push(tops[tops.length - 1] + height);
  const middles = lanes.map((lane, at) => tops[at] + (lane.labelHeight ?? lane.height) / 2);
  const box = { left: room + LABEL_GAP, right: width, top, bottom: tops[lanes.length] };
  const start = box.left + margins[0];
  const x = scaleLinear(domainOf(extent), [start, Math.max(start + 1, width - margins[1])]);
  const ticks = ticksOf(x, (text) => look.measure(text, SMALL_SIZE));
  const marks = (
    <>
      {lanes.map((lane, at) => (
        <g class="lane" data-features={lane.features && printable(JSON.stringify(lane.features))}>
          <title>{printable(lane.name + (lane.detail ?? "") + (lane.hint ?? ""))}</title>
          <rect y={tops[at]} width={width} height={lane.height} rx="4" fill="none" />
          {laneLabel(lane, room, middles[at], look)}
        </g>
      ))}
      {bottomAxis(ticks, axisTitle, box, width, look)}
    </>
  );
  return { ...box, x, tops, middles, height: box.bottom + AXIS_HEIGHT, marks };
}
