import { useMemo } from "preact/hooks";
import { heatmapFigure, termsFigure } from "../../extension/engine/charts/figures/terms.js";
import type { Terms } from "../../extension/engine/views/data.js";
import { FigureView } from "../parts/chart.js";
import type { ViewProps } from "./props.js";

export function TermsView({
  terms,
  setting,
  asTable,
  asMatrix,
}: ViewProps & { terms: Terms; asMatrix?: boolean }) {
  const figure = useMemo(() => {
    const { matrix } = terms.byOutput[setting.output];
    return asMatrix && matrix ? heatmapFigure(terms, matrix, setting) : termsFigure(terms, setting);
  }, [terms, setting, asMatrix]);
  return <FigureView {...{ figure, asTable }} />;
}
