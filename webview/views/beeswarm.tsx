import { useMemo } from "preact/hooks";
import { beeswarmFigure } from "../../extension/engine/charts/figures/beeswarm.js";
import { formatInput, formatSigned } from "../../extension/engine/format.js";
import type { Explained, Ranking } from "../../extension/engine/views/data.js";
import { FigureView } from "../parts/chart.js";
import { Dots, type Spot } from "../parts/dots.js";
import type { ViewProps } from "./props.js";

type Props = ViewProps & { explained: Explained; ranking: Ranking };

export function BeeswarmView({ explained, ranking, setting, asTable, selection, select }: Props) {
  const { rows } = explained;
  const figure = useMemo(
    () => beeswarmFigure(explained, ranking, setting),
    [explained, ranking, setting],
  );
  function describe({ cloud, place }: Spot) {
    const { feature, values, inputs } = figure.swarms[cloud];
    return (
      <>
        <strong>{formatSigned(values[place])}</strong>{" "}
        <span class="quiet">in row {rows[place]}</span>
        <br />
        {feature.name}
        {!feature.isGroup && ` = ${formatInput(feature, inputs[place])}`}
      </>
    );
  }
  return (
    <FigureView
      {...{ figure, asTable }}
      hint="Click one to explain it."
      overlay={(drawing) => (
        <Dots
          {...{ drawing, describe }}
          left={drawing.left}
          ringed={rows.indexOf(selection.row)}
          cloudAt={(y) => drawing.tops.findLastIndex((top) => top <= y)}
          onPlace={(place) => select({ row: rows[place] })}
        />
      )}
    />
  );
}
