import { useMemo } from "preact/hooks";
import { heatmapFigure, termsFigure } from "../../extension/engine/charts/figures/terms.js";
import type { Terms } from "../../extension/engine/views/data.js";
import type { Board, CardContent } from "../board.js";
import { FigureView } from "../parts/chart.js";
import { Picker } from "../parts/picker.js";
import { reveal } from "../reveal.js";
import { chooseFeature } from "./dependence.js";

/** The engine takes any order, but few trees have so many features on one path. */
const HIGHEST_ORDER = 12;
/** No rule has more conditions. */
const HIGHEST_OF_RULES = 3;

function TermsView({ board, terms, asMatrix }: { board: Board; terms: Terms; asMatrix?: boolean }) {
  const { setting, select } = board;
  const figure = useMemo(() => {
    const { matrix } = terms.byOutput[setting.output];
    return asMatrix && matrix ? heatmapFigure(terms, matrix, setting) : termsFigure(terms, setting);
  }, [terms, setting, asMatrix]);
  function choose(term: string[]): void {
    if (term.length === 1) chooseFeature(board)?.(term);
    else {
      select({ term });
      reveal("term");
    }
  }
  return <FigureView figure={figure} onFeatures={terms.rows && choose} />;
}

export function heatmapCard(board: Board): CardContent | undefined {
  const { pairs: job } = board.results;
  if (!job || job.answer?.byOutput.every(({ matrix }) => !matrix)) return undefined;
  return {
    id: "heatmap",
    tab: "Heatmap",
    title: "What works together?",
    job,
    doing: "Measuring pairs",
    children: job.answer && <TermsView board={board} terms={job.answer} asMatrix />,
  };
}

export function termsCard(board: Board): CardContent | undefined {
  const { results, engine, heading, selection, select } = board;
  const { terms: job } = results;
  const most = heading.ruleList ? HIGHEST_OF_RULES : HIGHEST_ORDER;
  const highest = Math.max(selection.order, Math.min(most, heading.featureCount));
  const orders = Array.from({ length: highest - 1 }, (_, at) => at + 2);
  return (
    job && {
      id: "terms",
      tab: "Terms",
      title: "Which terms are strongest?",
      job,
      doing: "Measuring terms",
      controls: engine && (
        <Picker
          label="Order"
          value={selection.order}
          choices={orders.map((order) => [order, `${order} features`])}
          onChoose={(order) => select({ order, term: undefined })}
        />
      ),
      children: job.answer && <TermsView board={board} terms={job.answer} />,
    }
  );
}
