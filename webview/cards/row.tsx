import { useMemo } from "preact/hooks";
import { formatPrediction } from "../../extension/engine/charts/captions.js";
import { rowFigure } from "../../extension/engine/charts/figures/row.js";
import { printable } from "../../extension/engine/charts/text.js";
import { formatCount } from "../../extension/engine/format.js";
import type { Explained } from "../../extension/engine/views/data.js";
import type { Board, CardContent } from "../board.js";
import { FigureView } from "../parts/chart.js";
import { RowPicker } from "../parts/row-picker.js";
import { chooseFeature } from "./dependence.js";
import { WhatIf } from "./what-if.js";

interface Props {
  board: Board;
  explained: Explained;
  /** The row as the table has it, where `explained` is an edited one. */
  original?: Explained;
  /** It does not answer what was last typed. */
  isStale?: boolean;
}

/** The class that the row is likelier to have than the one that is shown. */
function likelierClass(
  { board: { setting }, explained }: Props,
  place: number,
): number | undefined {
  const { outputs, predictionScale } = setting.heading;
  if (predictionScale !== "probability") return undefined;
  const chances = outputs.map(
    (_, at) => explained.arrays.prediction[at * explained.rows.length + place],
  );
  const best = Math.max(...chances);
  return best > chances[setting.output] ? chances.indexOf(best) : undefined;
}

function Row(props: Props) {
  const { board, explained, original, isStale } = props;
  const { setting, selection, select, heading, showing } = board;
  const place = Math.max(0, explained.rows.indexOf(selection.row));
  const edits = original ? ` with ${formatCount(showing.edits.length, "edit")}` : "";
  const figure = useMemo(
    () => rowFigure(explained, place, setting, `row ${explained.rows[place]}${edits}`),
    [explained, place, setting, edits],
  );
  const [prediction, whose, baseline] = figure.verdict;
  const before = original && formatPrediction(heading, original.arrays.prediction[setting.output]);
  const favourite = likelierClass(props, place);
  const lead = (
    <div aria-live="polite">
      <p class="verdict">
        <strong>{prediction}</strong>{" "}
        <span>
          {printable(whose)},{" "}
          <span class="baseline">{before ? `and ${before} without` : baseline}</span>
          {favourite !== undefined && (
            <>
              {" \u00b7 "}
              <button type="button" class="link" onClick={() => select({ output: favourite })}>
                Most likely: {heading.outputs[favourite]}
              </button>
            </>
          )}
        </span>
      </p>
      <p class="drivers">{printable(figure.drivers)}</p>
    </div>
  );
  return <FigureView {...{ figure, lead, isStale }} onFeatures={chooseFeature(board)} />;
}

export function rowCard(board: Board): CardContent | undefined {
  const { results, heading, selection, select, engine } = board;
  const { row: job, storedRows } = results;
  if (!job) return undefined;
  const { row, edits } = selection;
  const original = job.answer;
  const edited = engine?.edited?.answer?.rows[0] === row ? engine.edited.answer : undefined;
  const isEdited = edited && original?.rows[0] === row;
  return {
    id: "waterfall",
    tab: "Row",
    title: "Why this prediction?",
    job,
    doing: `Explaining row ${row}`,
    controls: storedRows?.length !== 1 && (
      <>
        <RowPicker
          {...{ row, storedRows }}
          rowCount={heading.rowCount}
          onRow={(chosen) => select({ row: chosen })}
        />
        {engine && (
          <button
            type="button"
            class="button"
            aria-pressed={!!edits}
            onClick={() => select({ edits: edits ? undefined : [] })}
          >
            What If
          </button>
        )}
      </>
    ),
    form: engine && edits && original && <WhatIf {...{ board, original }} />,
    children: isEdited ? (
      <Row {...{ board, original }} explained={edited} />
    ) : (
      original && (
        <Row board={board} explained={original} isStale={engine?.edited?.state === "failed"} />
      )
    ),
  };
}
