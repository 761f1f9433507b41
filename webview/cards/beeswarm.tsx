import { useMemo } from "preact/hooks";
import { SWARM_HEIGHT, type SwarmDrawing } from "../../extension/engine/charts/beeswarm.js";
import { beeswarmFigure } from "../../extension/engine/charts/figures/beeswarm.js";
import { formatInput, formatSigned } from "../../extension/engine/format.js";
import type { Board, CardContent, Rows } from "../board.js";
import { FigureView } from "../parts/chart.js";
import { Dots, type Point, type Spot } from "../parts/dots.js";
import { placesOf, rangeBetween } from "../parts/range.js";
import { chooseFeature } from "./dependence.js";

function Beeswarm({ board, explained, ranking }: { board: Board } & Required<Rows>) {
  const { setting, selection, select, cohort } = board;
  const { output, brush } = selection;
  const { rows } = explained;
  const figure = useMemo(
    () => beeswarmFigure(explained, ranking, setting),
    [explained, ranking, setting],
  );
  const { swarms } = figure;

  function describe({ cloud, place }: Spot) {
    const { feature, values, inputs } = swarms[cloud];
    return (
      <>
        <strong>{formatSigned(values[place])}</strong>{" "}
        <span class="quiet">in row {rows[place]}</span>
        <br />
        <bdi>{feature.name}</bdi>
        {!feature.isGroup && ` = ${formatInput(feature, inputs[place])}`}
      </>
    );
  }

  function brushedIn({ x, tops }: SwarmDrawing) {
    const lane = swarms.findIndex(({ feature }) => feature.name === brush?.feature);
    if (lane < 0 || !brush?.values || brush.output !== output) return undefined;
    const [left, right] = placesOf(x, brush.values);
    return { left, right, top: tops[lane] + 1, bottom: tops[lane] + SWARM_HEIGHT };
  }

  function overlay(drawing: SwarmDrawing) {
    const cloudAt = (y: number) => drawing.tops.findLastIndex((top) => top <= y);
    function onDrag(start: Point, end: Point): void {
      const feature = swarms[cloudAt(start.y)]?.feature.name;
      if (feature === undefined) return;
      select({ brush: { feature, output, values: rangeBetween(drawing.x, start.x, end.x) } });
    }
    return (
      <Dots
        {...{ drawing, describe, cloudAt, onDrag }}
        left={drawing.left}
        ringed={rows.indexOf(selection.row)}
        chosen={cohort?.chosen}
        brushed={brushedIn(drawing)}
        onPlace={(place) => select({ row: rows[place] })}
        onNothing={() => select({ brush: undefined })}
      />
    );
  }
  return (
    <FigureView
      {...{ figure, overlay, cohort }}
      hint="Click one to explain it, or drag to select some."
      onFeatures={chooseFeature(board)}
    />
  );
}

export function beeswarmCard(board: Board): CardContent | undefined {
  const { rows: job } = board.results;
  const { explained, ranking } = job?.answer ?? {};
  if (!job || (ranking && !explained)) return undefined;
  return {
    id: "beeswarm",
    tab: "Beeswarm",
    title: "Which way do features push?",
    job,
    doing: "Explaining rows",
    children: explained && ranking && <Beeswarm {...{ board, explained, ranking }} />,
  };
}
