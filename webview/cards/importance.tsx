import { useMemo } from "preact/hooks";
import { importanceFigure } from "../../extension/engine/charts/figures/importance.js";
import { BAND_OVER_ROWS } from "../../extension/engine/stats/student.js";
import { rankAmong } from "../../extension/engine/views/cohorts.js";
import type { Board, CardContent, Rows } from "../board.js";
import { FigureView } from "../parts/chart.js";
import { chooseFeature } from "./dependence.js";

function Importance({ board, rows: { explained, ranking } }: { board: Board; rows: Rows }) {
  const { setting, settledCohort: cohort } = board;
  const figure = useMemo(() => {
    // A stored result of a wide model lacks the small values that a mean needs.
    if (!explained || explained.arrays.leftOut || !cohort?.count)
      return importanceFigure(ranking, setting);
    const ranks = rankAmong(explained, cohort, setting.output);
    const among = {
      ...ranking,
      byOutput: ranking.byOutput.with(setting.output, ranks),
      sample: explained.sample,
    };
    return importanceFigure({ ...among, band: ranks[0].band && BAND_OVER_ROWS }, setting, cohort);
  }, [explained, ranking, setting, cohort]);
  return <FigureView figure={figure} onFeatures={chooseFeature(board)} />;
}

export function importanceCard(board: Board): CardContent | undefined {
  const { rows: job } = board.results;
  return (
    job && {
      id: "importance",
      tab: "Importance",
      title: "What matters overall?",
      job,
      doing: "Explaining rows",
      children: job.answer && <Importance board={board} rows={job.answer} />,
    }
  );
}
