// One dot for each row and feature, placed by its attribution and coloured by the feature's value.
import { formatSigned } from "../format.js";
import type { Swarm } from "../views/data.js";
import type { Scale } from "./axis.js";
import { categoryKey, coloursOf, MISSING_KEY, plainColours, rampKey } from "./dots.js";
import { type Lane, layOutLanes, roomForLabels } from "./lanes.js";
import { legend } from "./legend.js";
import type { Cloud, Drawing, Look } from "./look.js";

export const SWARM_HEIGHT = 34;
const SPREAD = 13;

export interface SwarmDrawing extends Drawing {
  readonly clouds: readonly Cloud[];
  readonly x: Scale;
  /** Of each lane, and then of the axis. */
  readonly tops: readonly number[];
  readonly left: number;
}

function cloudOf(swarm: Swarm, x: Scale, middle: number): Cloud {
  const { values, offsets, feature } = swarm;
  const [[low, high], [left, right]] = [x.domain(), x.range()];
  const stretch = (right - left) / (high - low);
  const [xs, ys] = [new Float32Array(values.length), new Float32Array(values.length)];
  for (let dot = 0; dot < values.length; dot++) {
    xs[dot] = left + (values[dot] - low) * stretch;
    ys[dot] = middle + offsets[dot] * SPREAD;
  }
  return {
    x: xs,
    y: ys,
    colours: feature.isGroup ? plainColours(values.length) : coloursOf(swarm),
  };
}

export function drawBeeswarm(
  swarms: readonly Swarm[],
  axisTitle: string,
  width: number,
  look: Look,
): SwarmDrawing {
  const coloured = swarms.filter(({ feature }) => !feature.isGroup);
  const key = legend(
    [
      ...(coloured.some(({ categories }) => !categories)
        ? [rampKey("Low", "High feature value")]
        : []),
      ...(coloured.some(({ hasMissing }) => hasMissing) ? [MISSING_KEY] : []),
    ],
    { right: width },
    look,
  );
  const left =
    roomForLabels(
      swarms.map(({ feature }) => feature),
      width,
      look,
    ) + 14;
  const keyOf = (swarm: Swarm, top = 0) =>
    legend(categoryKey(swarm), { left, right: width, top }, look);
  const lanes: Lane[] = swarms.map((swarm) => ({
    name: swarm.feature.name,
    features: [swarm.feature.name],
    height: SWARM_HEIGHT + keyOf(swarm).height,
    labelHeight: SWARM_HEIGHT,
  }));
  const extent = [0, ...swarms.flatMap(({ spread }) => spread)];
  const field = layOutLanes(
    { lanes, extent, axisTitle, margins: [8, 12], top: key.height + 6 },
    width,
    look,
  );
  const { x, tops, middles } = field;
  const spoken = swarms.map(
    ({ feature, spread }) =>
      `${feature.name}: ${formatSigned(spread[0])} to ${formatSigned(spread[2])}`,
  );
  return {
    width,
    height: field.height,
    summary: `Beeswarm of attributions. ${spoken.join("; ")}`,
    marks: (
      <>
        {key.marks}
        {field.marks}
        {swarms.map((swarm, lane) => (
          <>
            {lane > 0 && (
              <path d={`M${field.left} ${tops[lane] + 0.5}H${width}`} stroke={look.palette.wash} />
            )}
            {swarm.categories && keyOf(swarm, tops[lane] + SWARM_HEIGHT - 2).marks}
          </>
        ))}
      </>
    ),
    clouds: swarms.map((swarm, lane) => cloudOf(swarm, x, middles[lane])),
    x,
    tops,
    left: field.left,
  };
}
