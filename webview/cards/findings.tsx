// Cards that hold the model against the outcome: a row's loss, and tests of what it has found.
import { useMemo } from "preact/hooks";
import { confirmFigure } from "../../extension/engine/charts/figures/confirm.js";
import { LOSS_QUESTION, lossFigure } from "../../extension/engine/charts/figures/loss.js";
import { formatNumber } from "../../extension/engine/format.js";
import type { Confirmation } from "../../extension/engine/questions/results.js";
import { CONFIRM_QUESTION } from "../../extension/engine/views/confirm-words.js";
import type { Losses } from "../../extension/engine/views/data.js";
import type { Board, CardContent } from "../board.js";
import { FigureView } from "../parts/chart.js";
import { Icon } from "../parts/icon.js";
import { OutcomePickers, withoutOutcome } from "../parts/outcome.js";
import { byName, Picker } from "../parts/picker.js";
import { RowPicker } from "../parts/row-picker.js";
import { chooseFeature } from "./dependence.js";

function Loss({ board, losses, place }: { board: Board; losses: Losses; place: number }) {
  const figure = useMemo(() => lossFigure(losses, place, board.top), [losses, place]);
  return <FigureView figure={figure} onFeatures={chooseFeature(board)} />;
}

export function lossCard(board: Board): CardContent | undefined {
  const { results, engine, heading, selection, select } = board;
  const { losses: job } = results;
  if (!job && !engine) return undefined;
  const { losses, warnings } = job?.answer ?? {};
  const stored = engine ? [] : (losses?.worst ?? []);
  const place = Math.max(
    0,
    stored.findIndex(({ row }) => row === selection.lossRow),
  );
  const controls = engine ? (
    <>
      <OutcomePickers board={board} />
      {job && (
        <RowPicker
          label="Loss of row"
          row={selection.row}
          rowCount={heading.rowCount}
          onRow={(row) => select({ row })}
        />
      )}
    </>
  ) : (
    stored.length > 1 && (
      <Picker
        label="Worst rows"
        value={stored[place].row}
        choices={stored.map(({ row, loss }) => [row, `Row ${row}: ${formatNumber(loss)}`])}
        onChoose={(lossRow) => select({ lossRow })}
      />
    )
  );
  const card = { id: "loss", tab: "Loss", title: LOSS_QUESTION, controls };
  if (!job) return { ...card, ...withoutOutcome(board, "to see what misleads the model in a row") };
  return {
    ...card,
    job,
    warnings,
    doing: `Splitting the loss of row ${selection.row}`,
    children: losses && <Loss {...{ board, losses, place }} />,
  };
}

function Covariates({ board: { engine, selection, select } }: { board: Board }) {
  const { covariates = [], outcome } = selection;
  const names = engine?.tableColumns.map(({ name }) => name) ?? [];
  const others = names.filter((name) => name !== outcome && !covariates.includes(name));
  return (
    <>
      <Picker<string | undefined>
        label="Adjust for"
        title="Columns that every test holds fixed"
        value={undefined}
        choices={[[undefined, covariates.length ? "More\u2026" : "Nothing"], ...byName(others)]}
        onChoose={(name) => name !== undefined && select({ covariates: [...covariates, name] })}
      />
      {covariates.map((name) => (
        <p key={name} class="chip" title={name}>
          <span>{name}</span>
          <button
            type="button"
            class="icon-button"
            aria-label={`Do not adjust for ${name}`}
            onClick={() => select({ covariates: covariates.filter((one) => one !== name) })}
          >
            <Icon name="close" />
          </button>
        </p>
      ))}
    </>
  );
}

function Tests({ board, result }: { board: Board; result: Confirmation }) {
  const figure = useMemo(() => confirmFigure(result, board.top), [result]);
  return <FigureView figure={figure} onFeatures={chooseFeature(board)} />;
}

export function confirmCard(board: Board): CardContent | undefined {
  const { confirmation: job } = board.results;
  if (!job && !board.engine) return undefined;
  const { confirmation, warnings } = job?.answer ?? {};
  const controls = board.engine && (
    <>
      <OutcomePickers board={board} />
      {job && <Covariates board={board} />}
    </>
  );
  const card = { id: "confirm", tab: "Tests", title: CONFIRM_QUESTION, controls };
  if (!job) {
    return { ...card, ...withoutOutcome(board, "to test the leading features and pairs") };
  }
  return {
    ...card,
    job,
    warnings,
    doing: "Testing",
    children: confirmation && <Tests board={board} result={confirmation} />,
  };
}
