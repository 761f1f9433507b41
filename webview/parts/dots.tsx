// A chart's dots, with a ring on the chosen row, a tip on the one under the pointer, and a brush.
import type { ComponentChildren } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Box } from "../../extension/engine/charts/axis.js";
import type { Cloud, Drawing } from "../../extension/engine/charts/look.js";
import { DotCanvas } from "./dot-canvas.js";

const POINTER_REACH = 8;
/** A shorter drag is a click. */
const LEAST_DRAG = 4;

export interface Spot {
  cloud: number;
  /** Counts within the dots' rows. */
  place: number;
}

export interface Point {
  x: number;
  y: number;
}

interface Props {
  drawing: Drawing & { clouds: readonly Cloud[] };
  /** Where the dots can be. */
  left: number;
  /** The chosen row's place, or -1. */
  ringed: number;
  /** For each row, whether it is selected. */
  chosen?: Uint8Array;
  /** Where this chart shows the brush. */
  brushed?: Box;
  cloudAt(y: number): number;
  describe(spot: Spot): ComponentChildren;
  onPlace(place: number): void;
  onDrag?(start: Point, end: Point): void;
  /** A click has met no dot. */
  onNothing?(): void;
}

/** Other cards grow and shrink with the selection, which would move this one from under the pointer. */
function holdLayout(within: Element, isHeld: boolean): void {
  const grid = within.closest<HTMLElement>(".cards");
  if (grid) grid.style.gridTemplateRows = isHeld ? getComputedStyle(grid).gridTemplateRows : "";
}

export function Dots(props: Props) {
  const { drawing, left, ringed, chosen, brushed, cloudAt, describe, onPlace, onDrag } = props;
  const { clouds, width, height, over } = drawing;
  const [hover, setHover] = useState<Spot & { clouds: readonly Cloud[] }>();
  const drag = useRef<{ start: Point; hasMoved: boolean }>();
  const hovered = hover?.clouds === clouds ? hover : undefined;
  const placeOf = ({ cloud, place }: Spot) => ({
    left: clouds[cloud].x[place],
    top: clouds[cloud].y[place],
  });
  const pointOf = ({ offsetX, offsetY }: MouseEvent): Point => ({ x: left + offsetX, y: offsetY });

  function spotAt(point: Point) {
    const cloud = cloudAt(point.y);
    if (!clouds[cloud]) return undefined;
    const { x, y } = clouds[cloud];
    let [place, least] = [-1, POINTER_REACH ** 2];
    for (let dot = 0; dot < x.length; dot++) {
      const distance = (x[dot] - point.x) ** 2 + (y[dot] - point.y) ** 2;
      if (distance < least) [place, least] = [dot, distance];
    }
    return place < 0 ? undefined : { cloud, place, clouds };
  }

  function tipOf(spot: Spot) {
    const at = placeOf(spot);
    // It slides from the dot's right to its left across the chart, and so never leaves it.
    const translate = `${(-100 * at.left) / width}% calc(-100% - 9px)`;
    return (
      <div class="tip" style={{ ...at, translate }}>
        {describe(spot)}
      </div>
    );
  }

  function press(event: PointerEvent): void {
    if (event.button !== 0) return;
    const field = event.currentTarget as Element;
    drag.current = { start: pointOf(event), hasMoved: false };
    field.setPointerCapture(event.pointerId);
    holdLayout(field, true);
  }

  function move(event: PointerEvent): void {
    const point = pointOf(event);
    const held = onDrag && drag.current;
    if (held)
      held.hasMoved ||= Math.hypot(point.x - held.start.x, point.y - held.start.y) >= LEAST_DRAG;
    if (held?.hasMoved) onDrag?.(held.start, point);
    setHover(held?.hasMoved ? undefined : spotAt(point));
  }

  function release(event: PointerEvent): void {
    if (drag.current?.hasMoved !== false) return;
    const spot = spotAt(pointOf(event));
    if (spot) onPlace(spot.place);
    else props.onNothing?.();
  }

  return (
    <>
      <DotCanvas {...{ clouds, width, height }} isFaint={!!chosen} />
      {chosen && <DotCanvas {...{ clouds, width, height, chosen }} />}
      {over && (
        <svg class="over" {...{ width, height }} aria-hidden="true">
          {over}
        </svg>
      )}
      {brushed && (
        <div
          class="brush"
          style={{
            left: brushed.left,
            top: brushed.top,
            width: brushed.right - brushed.left,
            height: brushed.bottom - brushed.top,
          }}
        />
      )}
      <div
        class="pointer-field"
        aria-hidden="true"
        style={{ left, cursor: hovered ? "pointer" : onDrag && "crosshair" }}
        onPointerDown={press}
        onPointerMove={move}
        onPointerUp={release}
        onPointerLeave={() => setHover(undefined)}
        onLostPointerCapture={({ currentTarget }) => {
          drag.current = undefined;
          holdLayout(currentTarget, false);
        }}
      />
      {ringed >= 0 &&
        clouds.map((_, cloud) => (
          <div key={cloud} class="ring" style={placeOf({ cloud, place: ringed })} />
        ))}
      {hovered && <div class="ring" style={placeOf(hovered)} />}
      {hovered && tipOf(hovered)}
    </>
  );
}
