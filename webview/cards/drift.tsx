// The cards that compare two tables.
import { useMemo } from "preact/hooks";
import { distributionsFigure, driftFigure } from "../../extension/engine/charts/figures/drift.js";
import { printable } from "../../extension/engine/charts/text.js";
import type { Drift } from "../../extension/engine/questions/results.js";
import {
  DISTRIBUTIONS_QUESTION,
  DRIFT_QUESTION,
  describeDrift,
  describeDriftRanks,
} from "../../extension/engine/views/drift-words.js";
import type { Board, CardContent } from "../board.js";
import { FigureView } from "../parts/chart.js";

interface Props {
  result: Drift;
  top?: number;
}

function Shares({ result, top }: Props) {
  const figure = useMemo(() => driftFigure(result, top), [result, top]);
  const lead = (
    <p class="finding">
      <strong>{describeDrift(result)}</strong> {printable(describeDriftRanks(result) ?? "")}
    </p>
  );
  return <FigureView {...{ figure, lead }} />;
}

function Distributions({ result, top }: Props) {
  const figure = useMemo(() => distributionsFigure(result, top), [result, top]);
  return <FigureView figure={figure} />;
}

export function driftCard({ results: { drift: job }, top }: Board): CardContent | undefined {
  if (!job?.answer) return undefined;
  const children = <Shares result={job.answer} top={top} />;
  return { id: "drift", tab: "Drift", title: DRIFT_QUESTION, job, doing: "Comparing", children };
}

export function distributionsCard({
  results: { drift: job },
  top,
}: Board): CardContent | undefined {
  if (!job?.answer) return undefined;
  return {
    id: "distributions",
    tab: "Distributions",
    title: DISTRIBUTIONS_QUESTION,
    job,
    doing: "Comparing",
    children: <Distributions result={job.answer} top={top} />,
  };
}
