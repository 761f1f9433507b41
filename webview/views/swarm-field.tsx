// The beeswarm's dots. There can be 150,000, so they are painted on a canvas.
import { useEffect, useRef, useState } from "preact/hooks";
import { formatInput, formatSigned } from "../../extension/engine/format.js";
import type { Swarm } from "../../extension/engine/views/data.js";
import type { Field } from "../parts/lanes.js";
import { CATEGORIES, colourOf, OTHER_CATEGORY } from "./swarm-colours.js";

export const SWARM_HEIGHT = 34;
const KEY_HEIGHT = 15;
const SPREAD = 13;
const POINTER_REACH = 8;

/** About as many characters as fit under a lane in half of a wide panel. */
const KEY_CHARACTERS = 48;

/** The names and colours of a feature's categories, in as many lines as keep the names legible. */
function keyLines({ categories, hasOtherCategories }: Swarm): string[][][] {
  if (!categories) return [];
  const entries = categories.map((name, place) => [name, CATEGORIES[place]]);
  if (hasOtherCategories) entries.push(["others", OTHER_CATEGORY]);
  const length = entries.reduce((sum, [name]) => sum + name.length, 0);
  if (length <= KEY_CHARACTERS || entries.length === 1) return [entries];
  const half = Math.ceil(entries.length / 2);
  return [entries.slice(0, half), entries.slice(half)];
}

export const laneHeight = (swarm: Swarm) => SWARM_HEIGHT + KEY_HEIGHT * keyLines(swarm).length;

interface Props extends Field {
  swarms: readonly Swarm[];
  rows: Int32Array;
  row: number;
  onRow(row: number): void;
}

interface Spot {
  lane: number;
  dot: number;
}

function KeyLine({ entries, top }: { entries: string[][]; top: number }) {
  return (
    <div class="category-key" style={{ top }}>
      {entries.map(([name, background]) => (
        <span key={background} title={name}>
          <i style={{ background }} />
          {name}
        </span>
      ))}
    </div>
  );
}

export function SwarmField({ swarms, rows, row, onRow, x, width }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [hovered, setHovered] = useState<Spot>();
  const tops = [0];
  for (const swarm of swarms) tops.push(tops[tops.length - 1] + laneHeight(swarm));
  const height = tops[swarms.length];
  const placeOf = ({ lane, dot }: Spot) => ({
    left: x(swarms[lane].values[dot]),
    top: tops[lane] + SWARM_HEIGHT / 2 + swarms[lane].offsets[dot] * SPREAD,
  });

  useEffect(() => {
    const context = canvas.current?.getContext("2d");
    if (!context) return;
    context.canvas.width = Math.round(width * devicePixelRatio);
    context.canvas.height = Math.round(height * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    context.globalAlpha = 0.8;
    const radius = rows.length > 3000 ? 1.2 : rows.length > 600 ? 1.7 : 2.2;
    // In the table's order, the last rows of a sorted table would cover the first.
    const scatter = (dot: number) => (dot * Math.SQRT2) % 1;
    const order = [...rows.keys()].sort((a, b) => scatter(a) - scatter(b));
    for (const [lane, swarm] of swarms.entries()) {
      // Most dots of a long table share a pixel with another, and only the top one would be seen.
      const uppermost = new Map<number, number>();
      for (const dot of order) {
        const { left, top } = placeOf({ lane, dot });
        const pixel = Math.round(left) * height + Math.round(top);
        if (!uppermost.has(pixel)) uppermost.set(pixel, dot);
      }
      for (const dot of [...uppermost.values()].reverse()) {
        const { left, top } = placeOf({ lane, dot });
        context.fillStyle = colourOf(swarm, dot);
        context.beginPath();
        context.arc(left, top, radius, 0, 2 * Math.PI);
        context.fill();
      }
    }
    setHovered(undefined);
  }, [swarms, width, devicePixelRatio]);

  function spotAt({ offsetX, offsetY }: MouseEvent): Spot | undefined {
    const lane = tops.findLastIndex((top) => top <= offsetY);
    if (!swarms[lane]) return undefined;
    let nearest: Spot | undefined;
    let least = POINTER_REACH;
    for (const dot of rows.keys()) {
      const { left, top } = placeOf({ lane, dot });
      const distance = Math.hypot(left - offsetX, top - offsetY);
      if (distance < least) [nearest, least] = [{ lane, dot }, distance];
    }
    return nearest;
  }

  function tipOf(spot: Spot) {
    const { feature, inputs, values } = swarms[spot.lane];
    const { left, top } = placeOf(spot);
    // It slides from the dot's right to its left across the field, and so never leaves it.
    const style = { left, top, translate: `${(-100 * left) / width}% calc(-100% - 9px)` };
    return (
      <div class="tip" style={style}>
        <strong>{formatSigned(values[spot.dot])}</strong>{" "}
        <span class="quiet">in row {rows[spot.dot]}</span>
        <br />
        {feature.name} = {formatInput(feature, inputs[spot.dot])}
      </div>
    );
  }

  const selected = rows.indexOf(row);
  return (
    <>
      <canvas
        ref={canvas}
        style={{ width, height, cursor: hovered ? "pointer" : "default" }}
        onMouseMove={(event) => setHovered(spotAt(event))}
        onMouseLeave={() => setHovered(undefined)}
        onClick={(event) => {
          const spot = spotAt(event);
          if (spot) onRow(rows[spot.dot]);
        }}
      />
      {swarms.map((swarm, lane) => (
        <>
          {lane > 0 && <div class="divider" style={{ top: tops[lane] }} />}
          {keyLines(swarm).map((entries, line) => (
            <KeyLine
              key={line}
              entries={entries}
              top={tops[lane] + SWARM_HEIGHT - 2 + line * KEY_HEIGHT}
            />
          ))}
          {selected >= 0 && <div class="ring" style={placeOf({ lane, dot: selected })} />}
        </>
      ))}
      {hovered && <div class="ring" style={placeOf(hovered)} />}
      {hovered && tipOf(hovered)}
    </>
  );
}
