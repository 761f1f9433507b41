import { formatCount, formatSigned } from "../../format.js";
import { valuesOf } from "../../questions/values.js";
import type { Explained, Ranking, Swarm } from "../../views/data.js";
import { layOutSwarms } from "../../views/swarm.js";
import { drawBeeswarm, type SwarmDrawing } from "../beeswarm.js";
import { describeSample, describeValues, valueTitle } from "../captions.js";
import type { Figure, Setting } from "./figure.js";
import { MOST_LANES } from "./importance.js";

export interface BeeswarmFigure extends Figure<SwarmDrawing> {
  readonly swarms: readonly Swarm[];
}

export function beeswarmFigure(
  explained: Explained,
  ranking: Ranking,
  { heading, output, top = MOST_LANES }: Setting,
): BeeswarmFigure {
  const { features, featureCount, method, sample, arrays } = explained;
  const positions = new Map(features.map(({ name }, at) => [name, at]));
  const chosen = ranking.byOutput[output]
    .slice(0, top)
    .flatMap(({ name }) => positions.get(name) ?? []);
  const values = (feature: number) => valuesOf(explained, feature, output);
  const swarms = layOutSwarms(features, chosen, { values, inputs: arrays.inputs });
  const axisTitle = valueTitle(method, heading);
  const which =
    swarms.length < featureCount
      ? `, for the ${swarms.length} most important of ${formatCount(featureCount, "feature")}`
      : "";
  return {
    title: "Which way do features push?",
    caption: `${describeValues("values", method, heading, output)} over ${describeSample(sample, heading)}${which}. Each dot is a row.`,
    swarms,
    draw: (width, look) => drawBeeswarm(swarms, axisTitle, width, look),
    table: () => ({
      name: `Spread of each ${axisTitle}`,
      columns: ["Feature", "Least", "Median", "Greatest"],
      rows: swarms.map(({ feature, spread }) => [feature.name, ...spread.map(formatSigned)]),
    }),
  };
}
