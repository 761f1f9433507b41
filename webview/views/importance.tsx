import { useMemo } from "preact/hooks";
import { importanceFigure } from "../../extension/engine/charts/figures/importance.js";
import type { Ranking } from "../../extension/engine/views/data.js";
import { FigureView } from "../parts/chart.js";
import type { ViewProps } from "./props.js";

export function ImportanceView({ ranking, setting, asTable }: ViewProps & { ranking: Ranking }) {
  const figure = useMemo(() => importanceFigure(ranking, setting), [ranking, setting]);
  return <FigureView {...{ figure, asTable }} />;
}
