// A chart's dots, with a ring on the chosen row and a tip on the one under the pointer.
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Cloud, Drawing } from "../../extension/engine/charts/look.js";
import { DotCanvas } from "./dot-canvas.js";

const POINTER_REACH = 8;

export interface Spot {
  cloud: number;
  /** Counts within the explained rows. */
  place: number;
}

interface Props {
  drawing: Drawing & { clouds: readonly Cloud[] };
  /** Where the dots can be. */
  left: number;
  /** The chosen row's place, or -1. */
  ringed: number;
  cloudAt(y: number): number;
  describe(spot: Spot): ComponentChildren;
  onPlace(place: number): void;
}

export function Dots({ drawing, left, ringed, cloudAt, describe, onPlace }: Props) {
  const { clouds, width, height } = drawing;
  const [hover, setHover] = useState<Spot & { clouds: readonly Cloud[] }>();
  const hovered = hover?.clouds === clouds ? hover : undefined;
  const placeOf = ({ cloud, place }: Spot) => ({
    left: clouds[cloud].x[place],
    top: clouds[cloud].y[place],
  });

  function spotAt({ offsetX, offsetY }: MouseEvent) {
    const cloud = cloudAt(offsetY);
    if (!clouds[cloud]) return undefined;
    const { x, y } = clouds[cloud];
    let [place, least] = [-1, POINTER_REACH ** 2];
    for (let dot = 0; dot < x.length; dot++) {
      const distance = (x[dot] - left - offsetX) ** 2 + (y[dot] - offsetY) ** 2;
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

  return (
    <>
      <DotCanvas {...{ clouds, width, height }} />
      <div
        class="pointer-field"
        aria-hidden="true"
        style={{ left, cursor: hovered ? "pointer" : undefined }}
        onPointerMove={(event) => setHover(spotAt(event))}
        onPointerLeave={() => setHover(undefined)}
        onClick={(event) => {
          const spot = spotAt(event);
          if (spot) onPlace(spot.place);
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
