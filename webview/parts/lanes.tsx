// The frame that three charts share: one labelled lane per feature over a horizontal axis.
import { type ScaleLinear, scaleLinear } from "d3-scale";
import type { ComponentChildren } from "preact";
import { useWidth } from "../use-width.js";

export interface Lane {
  label: ComponentChildren;
  /** The label in full, for when it is cut short. */
  title: string;
  height: number;
}

export interface Field {
  /** A value's distance from the left, in pixels. */
  x(value: number): number;
  width: number;
}

interface Props {
  /** What the chart shows, for a screen reader. */
  summary: string;
  lanes: readonly Lane[];
  /** Values that must fit on the axis. */
  extent: readonly number[];
  axisTitle: string;
  /** Pixels kept free at the left and the right, for labels beside the marks. */
  margins: readonly [number, number];
  children(field: Field): ComponentChildren;
}

const TICK_COUNTS = [8, 6, 5, 4, 3, 2];
const TICK_GAP = 14;

/** About how wide the longest of these numbers is beside a mark. */
export function roomFor(labels: readonly string[]): number {
  return 10 + 7.5 * Math.max(...labels.map((label) => label.length));
}

/** The most ticks whose labels stay apart. */
function tickCountFor(x: ScaleLinear<number, number>): number {
  const isLegible = (count: number) => {
    const ticks = x.ticks(count);
    const room = roomFor(ticks.map(x.tickFormat(count))) + TICK_GAP;
    return ticks.length < 2 || x(ticks[1]) - x(ticks[0]) >= room;
  };
  return TICK_COUNTS.find(isLegible) ?? 1;
}

export function Lanes({ summary, lanes, extent, axisTitle, margins, children }: Props) {
  const [ref, width] = useWidth();
  const [low, high] = [Math.min(...extent), Math.max(...extent)];
  const x = scaleLinear([low, high > low ? high : low + 1], [margins[0], width - margins[1]]);
  const tickCount = tickCountFor(x);
  const formatTick = x.tickFormat(tickCount);

  return (
    <div class="lanes" role="img" aria-label={summary}>
      <div class="lane-labels">
        {lanes.map(({ label, title, height }, lane) => (
          <div key={lane} class="lane-label" title={title} style={{ height }}>
            {label}
          </div>
        ))}
      </div>
      <div class="field" ref={ref}>
        {x.ticks(tickCount).map((tick) => (
          <div key={tick} class={tick === 0 ? "tick zero" : "tick"} style={{ left: x(tick) }}>
            <span>{formatTick(tick)}</span>
          </div>
        ))}
        {width > 0 && children({ x, width })}
      </div>
      <div class="axis-title">{axisTitle}</div>
    </div>
  );
}
