import { useMemo } from "preact/hooks";
import {
  importanceFigure,
  PAIRS_QUESTION,
  pairSharesFigure,
} from "../../extension/engine/charts/figures/importance.js";
import type { ImportanceMethod } from "../../extension/engine/questions/options.js";
import { BAND_OVER_ROWS } from "../../extension/engine/stats/student.js";
import { rankAmong } from "../../extension/engine/views/cohorts.js";
import type { Ranking } from "../../extension/engine/views/data.js";
import {
  MEASURED,
  measuredBy,
  needsOutcome,
} from "../../extension/engine/views/importance-words.js";
import type { Board, CardContent, Rows } from "../board.js";
import { waiting } from "../parts/card.js";
import { FigureView } from "../parts/chart.js";
import { OutcomePickers, withoutOutcome } from "../parts/outcome.js";
import { Picker } from "../parts/picker.js";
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

function Measured({ board, ranking }: { board: Board; ranking: Ranking }) {
  const figure = useMemo(() => importanceFigure(ranking, board.setting), [ranking, board.setting]);
  return <FigureView figure={figure} onFeatures={chooseFeature(board)} />;
}

function Questions({ board }: { board: Board }) {
  const { engine, selection, select } = board;
  const { question = "mean-abs" } = selection;
  const offered = (Object.keys(MEASURED) as ImportanceMethod[]).filter(
    (method) => method !== "ensemble" || engine?.chooseRefits,
  );
  return (
    <>
      <Picker
        label="Question"
        title={`${MEASURED[question].name}: ${MEASURED[question].meaning}`}
        value={question}
        choices={offered.map((method) => [method, MEASURED[method].question])}
        onChoose={(chosen) => select({ question: chosen })}
      />
      {needsOutcome(question) && <OutcomePickers board={board} />}
    </>
  );
}

export function importanceCard(board: Board): CardContent | undefined {
  const { results, engine, selection } = board;
  const { rows, measured: job } = results;
  if (!rows) return undefined;
  const name = engine ? selection.question : rows.answer?.ranking.method.name;
  const measured = measuredBy({ name: name ?? "" });
  const controls = engine && <Questions board={board} />;
  const card = { id: "importance", tab: "Importance", title: measured.question, controls };
  if (!engine || measured === MEASURED["mean-abs"]) {
    const children = rows.answer && <Importance board={board} rows={rows.answer} />;
    return { ...card, job: rows, doing: "Explaining rows", children };
  }
  if (!job && name === "ensemble") {
    return { ...card, ...waiting("Choose the model\u2019s refits, at the top of the page.") };
  }
  if (!job) return { ...card, ...withoutOutcome(board, "which this question needs") };
  const { ranking, warnings } = job.answer ?? {};
  const children = ranking && <Measured {...{ board, ranking }} />;
  return { ...card, job, warnings, doing: `Computing ${measured.name}`, children };
}

function PairShares({ board, ranking }: { board: Board; ranking: Ranking }) {
  const figure = useMemo(() => pairSharesFigure(ranking, board.top), [ranking]);
  return figure ? <FigureView figure={figure} onFeatures={chooseFeature(board)} /> : null;
}

/** For an ensemble. */
export function pairSharesCard(board: Board): CardContent | undefined {
  const job = board.results.measured ?? board.results.rows;
  const ranking = job?.answer?.ranking;
  if (!job || !ranking?.findings?.pairs?.length) return undefined;
  const children = <PairShares {...{ board, ranking }} />;
  return {
    id: "pairs",
    tab: "Pairs",
    title: PAIRS_QUESTION,
    job,
    doing: "Measuring pairs",
    children,
  };
}
