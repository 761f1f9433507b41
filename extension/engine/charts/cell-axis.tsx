// A horizontal axis of a feature's cells: numbers or named categories, and a strip for missing ones.
import { scaleLinear } from "d3-scale";
import { formatInput } from "../format.js";
import type { Brush } from "../protocol/panel.js";
import { OPEN_END, roundedTo } from "../views/brush.js";
import type { ShownFeature } from "../views/data.js";
import { AXIS_HEIGHT, type Box, bottomAxis, domainOf, ticksOf } from "./axis.js";
import { type Look, SMALL_SIZE } from "./look.js";
import { fitted, isolated, printable, px } from "./text.js";

export interface Cells {
  readonly feature: ShownFeature;
  readonly hasMissing: boolean;
  /** For numbers: the least and the greatest. */
  readonly extent: readonly [number, number];
  /** For numbers, where there are only a few. */
  readonly fewValues?: readonly number[];
  /** For categories: the codes at each place. The last may stand for many. */
  readonly slots?: readonly (readonly number[])[];
}

type CellBrush = Pick<Brush, "inputs" | "labels" | "missing">;

export interface CellAxis {
  /** Of its labels and its title. */
  readonly height: number;
  place(cell: number): number;
  /** How far a dot may be moved to either side without looking like another cell's. */
  leeway(cell: number): number;
  marks(box: Box): preact.ComponentChild;
  /** The cells between two places. Undefined if there are none. */
  brushOf(from: number, to: number): CellBrush | undefined;
  spanOf(brush: CellBrush): readonly [number, number] | undefined;
}

const MISSING_STRIP = 54;
const PADDING = 8;
const WIDEST_JITTER = 18;
const LONGEST_SLANT = 96;

function numberAxis(
  { feature, extent, fewValues }: Cells,
  left: number,
  width: number,
  look: Look,
): CellAxis {
  const [low, high] = domainOf(extent);
  const gaps = fewValues?.slice(1).map((value, at) => value - fewValues[at]) ?? [];
  const narrowest = Math.min(high - low, ...gaps) / (high - low);
  const jitter = fewValues ? Math.min(WIDEST_JITTER, 0.28 * narrowest * (width - left)) : 0;
  const [start, end] = [left + PADDING + jitter, width - PADDING - jitter];
  const stretch = (end - start) / (high - low);
  const place = (cell: number) => start + (Math.max(low, Math.min(high, cell)) - low) * stretch;
  const x = scaleLinear([low, high], [start, end]);
  const room = (text: string) => look.measure(text, SMALL_SIZE);
  const own = fewValues?.map((value) => ({ at: place(value), text: formatInput({}, value) }));
  const ownFit = own?.every(({ text }) => room(text) + 6 <= narrowest * (end - start));
  const ticks = own && ownFit ? own : ticksOf(x, room).map(({ at, text }) => ({ at, text }));
  const cellAt = (at: number) => roundedTo(x.invert(at), 1 / stretch);
  return {
    height: AXIS_HEIGHT,
    place,
    leeway: () => jitter,
    marks: (box) => bottomAxis(ticks, feature.name, { ...box, left }, width, look),
    brushOf(from, to) {
      if (to < left) return undefined;
      if (fewValues) {
        const within = fewValues.filter((value) => place(value) >= from && place(value) <= to);
        return within.length > 0 ? { inputs: [within[0], within[within.length - 1]] } : undefined;
      }
      return {
        inputs: [from < start ? -OPEN_END : cellAt(from), to > end ? OPEN_END : cellAt(to)],
      };
    },
    spanOf: ({ inputs }) =>
      inputs && [
        inputs[0] < low ? left : place(inputs[0]) - jitter - 2 * Math.sign(jitter),
        inputs[1] > high ? width : place(inputs[1]) + jitter + 2 * Math.sign(jitter),
      ],
  };
}

export function nameOfSlot(feature: ShownFeature, codes: readonly number[]): string {
  return codes.length > 1 ? `${codes.length} others` : formatInput(feature, codes[0]);
}

function categoryAxis(
  { feature, slots = [] }: Cells,
  left: number,
  width: number,
  look: Look,
): CellAxis {
  const step = (width - left) / Math.max(1, slots.length);
  const centre = (slot: number) => left + (slot + 0.5) * step;
  const slotOf = new Map(
    slots.flatMap((codes, slot) => codes.map((code) => [code, slot] as const)),
  );
  const names = slots.map((codes) => nameOfSlot(feature, codes));
  const isSlanted = names.some((name) => look.measure(printable(name), SMALL_SIZE) > step - 6);
  const labels = names.map((name, slot) =>
    fitted(
      name,
      isSlanted ? Math.min(LONGEST_SLANT, centre(slot) * Math.SQRT2) : step,
      SMALL_SIZE,
      look,
    ),
  );
  const longest = Math.max(0, ...labels.map((label) => look.measure(label, SMALL_SIZE)));
  const drop = isSlanted ? Math.ceil(longest / Math.SQRT2) : 0;
  const labelsOf = (codes: readonly number[]) => codes.map((code) => formatInput(feature, code));
  return {
    height: AXIS_HEIGHT + drop,
    place: (cell) => centre(slotOf.get(cell) ?? 0),
    leeway: () => Math.min(2 * WIDEST_JITTER, 0.3 * step),
    marks: ({ bottom }) => (
      <>
        <g
          font-size={SMALL_SIZE}
          fill={look.palette.quiet}
          text-anchor={isSlanted ? "end" : "middle"}
        >
          {labels.map((label, slot) => (
            <text
              transform={
                isSlanted
                  ? `translate(${px(centre(slot) + 3)} ${bottom + 10}) rotate(-45)`
                  : `translate(${px(centre(slot))} ${bottom + 15})`
              }
            >
              {isolated(label)}
            </text>
          ))}
        </g>
        {bottomAxis(
          [],
          feature.name,
          { left, right: width, top: 0, bottom: bottom + drop },
          width,
          look,
        )}
      </>
    ),
    brushOf(from, to) {
      const within = slots.filter((_, slot) => centre(slot) >= from && centre(slot) <= to);
      return within.length > 0 ? { labels: within.flatMap(labelsOf) } : undefined;
    },
    spanOf({ labels: chosen = [] }) {
      const within = [...slots.keys()].filter((slot) =>
        labelsOf(slots[slot]).some((label) => chosen.includes(label)),
      );
      if (within.length === 0) return undefined;
      return [left + within[0] * step, left + (within[within.length - 1] + 1) * step];
    },
  };
}

export function cellAxis(cells: Cells, left: number, width: number, look: Look): CellAxis {
  const start = left + (cells.hasMissing ? MISSING_STRIP : 0);
  const axis = (cells.slots ? categoryAxis : numberAxis)(cells, start, width, look);
  if (!cells.hasMissing) return axis;
  const [end, centre] = [start - 8, (left + start - 8) / 2];
  return {
    ...axis,
    place: (cell) => (Number.isNaN(cell) ? centre : axis.place(cell)),
    leeway: (cell) => (Number.isNaN(cell) ? 14 : axis.leeway(cell)),
    marks: (box) => (
      <>
        <rect
          x={left}
          y={box.top}
          width={end - left}
          height={box.bottom - box.top}
          rx="3"
          fill={look.palette.wash}
        />
        <text
          x={centre - 4}
          y={box.bottom + 15}
          font-size={SMALL_SIZE}
          text-anchor="middle"
          fill={look.palette.quiet}
        >
          missing
        </text>
        {axis.marks(box)}
      </>
    ),
    brushOf(from, to) {
      const present = axis.brushOf(from, to);
      return from <= centre && to >= centre ? { ...present, missing: true } : present;
    },
    spanOf(brush) {
      const present = axis.spanOf(brush);
      return brush.missing ? [left, present?.[1] ?? end] : present;
    },
  };
}
