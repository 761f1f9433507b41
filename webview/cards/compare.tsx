// Two rows, two cohorts or two models.
import { useMemo } from "preact/hooks";
import { cohortsGapFigure, rowsGapFigure } from "../../extension/engine/charts/figures/gaps.js";
import { rivalsFigure, sameOutput } from "../../extension/engine/charts/figures/rivals.js";
import { type Cohort, cohortOf, othersThan } from "../../extension/engine/views/brush.js";
import type { Explained } from "../../extension/engine/views/data.js";
import type { Board, CardContent, Engine, Rows } from "../board.js";
import { waiting } from "../parts/card.js";
import { FigureView } from "../parts/chart.js";
import { type Choice, Picker } from "../parts/picker.js";
import { RowPicker } from "../parts/row-picker.js";
import type { Selection } from "../selection.js";
import { finished } from "../use-answer.js";
import { chooseFeature } from "./dependence.js";

type Comparison = Pick<CardContent, "job" | "doing" | "controls" | "children" | "isTable">;

/** Until one is chosen, the row after the one that is explained. */
export function otherRowOf(
  { row, otherRow }: Selection,
  rowCount: number,
  storedRows?: Int32Array,
): number {
  if (otherRow !== undefined && (storedRows?.includes(otherRow) ?? true)) return otherRow;
  return storedRows
    ? (storedRows[storedRows.indexOf(row) + 1] ?? storedRows[0])
    : (row + 1) % rowCount;
}

const nothing = (message: string, controls?: Comparison["controls"]): Comparison => ({
  ...waiting(message),
  controls,
});

function RowsGap({ board, both, rows }: { board: Board; both: Explained[]; rows: number[] }) {
  const figure = useMemo(() => {
    const [one, other] = both.map((explained, at) => ({
      explained,
      place: Math.max(0, explained.rows.indexOf(rows[at])),
    }));
    return rowsGapFigure(one, other, board.setting);
  }, [...both, ...rows, board.setting]);
  return <FigureView figure={figure} onFeatures={chooseFeature(board)} />;
}

function ofRows(board: Board): Comparison {
  const { results, selection, select, heading } = board;
  const { row, otherRow: job = finished(undefined), storedRows } = results;
  const other = otherRowOf(selection, heading.rowCount, storedRows);
  const both = [row?.answer, job.answer].filter((one) => !!one);
  // After a change of rules, one of the two answers comes first.
  const areAlike = new Set(both.map(({ method }) => method.game + method.index)).size === 1;
  return {
    job,
    doing: `Explaining row ${other}`,
    controls: (
      <RowPicker
        label={`Row ${selection.row} against`}
        row={other}
        rowCount={heading.rowCount}
        storedRows={storedRows}
        onRow={(otherRow) => select({ otherRow })}
      />
    ),
    children: both.length === 2 && areAlike && (
      <RowsGap {...{ board, both }} rows={[selection.row, other]} />
    ),
  };
}

function CohortsGap({
  board,
  explained,
  cohort,
}: {
  board: Board;
  explained: Explained;
  cohort: Cohort;
}) {
  const { setting, selection, heading } = board;
  const { pinned } = selection;
  const figure = useMemo(() => {
    const other =
      (pinned && cohortOf(explained, pinned, heading.outputs, heading.ruleList)) ??
      othersThan(cohort);
    return (
      cohort.count > 0 && other.count > 0 && cohortsGapFigure(explained, cohort, other, setting)
    );
  }, [explained, cohort, pinned, setting]);
  if (figure) return <FigureView figure={figure} onFeatures={chooseFeature(board)} />;
  return nothing("One of the two cohorts has no rows.").children;
}

function ofCohorts(board: Board): Comparison {
  const { results, selection, select, settledCohort: cohort } = board;
  const { rows: job = finished(undefined) } = results;
  const explained = job.answer?.explained;
  const { brush, pinned } = selection;
  const controls = (pinned || brush) && (
    <button
      type="button"
      class="button"
      title={
        pinned
          ? "Compare with the other rows again"
          : "Keep these rows, to compare the next selection with"
      }
      onClick={() => select(pinned ? { pinned: undefined } : { pinned: brush, brush: undefined })}
    >
      {pinned ? "Unpin B" : "Pin as B"}
    </button>
  );
  if (!explained || !cohort) {
    const how = "by dragging over any plot of dots, or with the filter above the table of rows.";
    return nothing(
      `${pinned ? "Cohort B is pinned. Now select A" : "Select a cohort"} ${how}`,
      controls,
    );
  }
  return {
    job,
    doing: "Explaining rows",
    controls,
    children: <CohortsGap {...{ board, explained, cohort }} />,
  };
}

type RivalRows = NonNullable<NonNullable<Engine["rival"]>["answer"]>;

function Rivals({ board, own, other }: { board: Board; own: Required<Rows>; other: RivalRows }) {
  const { heading, selection, engine } = board;
  const { output, rival } = selection;
  const figure = useMemo(() => {
    const theirs = sameOutput(heading, output, other.heading);
    if (theirs === undefined || !engine || !rival) return undefined;
    return rivalsFigure([
      { ...own, heading, output, name: engine.modelName },
      {
        ...other,
        output: theirs,
        name: rival.name === engine.modelName ? `the other ${rival.name}` : rival.name,
      },
    ]);
  }, [own.explained, other.explained, output, rival]);
  if (figure) return <FigureView figure={figure} onFeatures={chooseFeature(board)} />;
  return nothing(`${rival?.name} has no output named ${heading.outputs[output]}.`).children;
}

function ofModels(board: Board, { rival: job, chooseRival }: Engine): Comparison {
  const controls = (
    <button type="button" class="button" onClick={chooseRival}>
      {job ? "Choose Another Model\u2026" : "Choose a Model\u2026"}
    </button>
  );
  if (!job) return nothing("See what another model relies on, over the same rows.", controls);
  const { explained, ranking } = board.results.rows?.answer ?? {};
  return {
    job,
    doing: `Explaining ${board.selection.rival?.name}`,
    controls,
    children: explained && ranking && job.answer && job.state !== "working" && (
      <Rivals board={board} own={{ explained, ranking }} other={job.answer} />
    ),
  };
}

export function compareCard(board: Board): CardContent | undefined {
  const { results, engine, selection, select } = board;
  if (!results.otherRow) return undefined;
  const choices: Choice<Selection["compared"]>[] = [["rows", "Rows"]];
  if (results.rows && !results.rows.answer?.explained?.arrays.leftOut)
    choices.push(["cohorts", "Cohorts"]);
  if (engine) choices.push(["models", "Models"]);
  const [compared] = choices.find(([kind]) => kind === selection.compared) ?? choices[0];
  const ofAny = compared === "rows" ? ofRows : ofCohorts;
  const { controls, ...comparison } =
    engine && compared === "models" ? ofModels(board, engine) : ofAny(board);
  return {
    ...comparison,
    id: "compare",
    tab: "Compare",
    title: "Why do they differ?",
    controls: (
      <>
        <Picker
          label="Compare"
          value={compared}
          choices={choices}
          onChoose={(kind) => select({ compared: kind })}
        />
        {controls}
      </>
    ),
  };
}
