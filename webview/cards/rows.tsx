// The explained rows as a table. Only those in sight are in the page.

import { useId, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import {
  describePrediction,
  describeSample,
  describeValues,
  formatPrediction,
} from "../../extension/engine/charts/captions.js";
import { printable } from "../../extension/engine/charts/text.js";
import { formatCount, formatInput, formatSigned } from "../../extension/engine/format.js";
import { valuesOf } from "../../extension/engine/questions/values.js";
import type { Explained } from "../../extension/engine/views/data.js";
import { extentOf, seriesAt } from "../../extension/engine/views/series.js";
import { type Sorting, sortedPlaces } from "../../extension/engine/views/sorting.js";
import type { Board, CardContent, Rows } from "../board.js";
import { Empty } from "../parts/card.js";
import { Picker } from "../parts/picker.js";
import { Filter } from "./filter.js";

/** As in rows.css. */
const LINE = 28;
const LINES = 14;
const MOST_COLUMNS = 30;
/** Browsers cap an element's height. Past this, a pixel of scrolling moves further. */
const TALLEST = 4_000_000;
const DEEPEST_TINT = 34;

function columnsOf(
  { explained, ranking }: Required<Rows>,
  output: number,
  wanted: readonly (string | undefined)[],
) {
  const positions = new Map(explained.features.map(({ name }, at) => [name, at]));
  const columns = ranking.byOutput[output]
    .filter(({ name }, rank) => rank < MOST_COLUMNS || wanted.includes(name))
    .flatMap(({ name }) => positions.get(name) ?? [])
    .map((at) => ({
      feature: explained.features[at],
      cells: seriesAt(explained.arrays.inputs, at, explained.rows.length),
      values: valuesOf(explained, at, output),
    }));
  const peak = Math.max(
    Number.MIN_VALUE,
    ...columns.flatMap(({ values }) => extentOf(values).map(Math.abs)),
  );
  return { columns, peak };
}

function tintOf(value: number, peak: number): string {
  // The root keeps a weak feature's pattern in sight beside a strong one's.
  const share = Math.round(DEEPEST_TINT * Math.sqrt(Math.abs(value) / peak));
  return `color-mix(in srgb, var(${value > 0 ? "--raises" : "--lowers"}) ${share}%, transparent)`;
}

function SortButton({
  board,
  name,
  wish,
}: {
  board: Board;
  name: string;
  wish: Omit<Sorting, "isDescending">;
}) {
  const { sorting } = board.selection;
  const isSorted = sorting.by === wish.by && sorting.feature === wish.feature;
  const isDescending = isSorted ? !sorting.isDescending : wish.by !== "row";
  const direction = sorting.isDescending ? "descending" : "ascending";
  return (
    <th scope="col" aria-sort={isSorted ? direction : undefined}>
      <button
        type="button"
        title={`Sort by ${name}`}
        onClick={() => board.select({ sorting: { ...wish, isDescending } })}
      >
        {name}
      </button>
    </th>
  );
}

/** Which line is at the top, and a way to bring one into sight. */
function useScroll(count: number) {
  const scroller = useRef<HTMLDivElement>(null);
  const [share, setShare] = useState(0);
  const last = Math.max(0, count - LINES);
  const travel = Math.min(TALLEST, last * LINE);
  const first = Math.round(share * last);
  return {
    scroller,
    first,
    travel,
    onScroll: () => setShare(Math.min(1, (scroller.current?.scrollTop ?? 0) / (travel || 1))),
    reveal(line: number) {
      const top = Math.min(last, Math.max(line - LINES + 1, Math.min(first, line)));
      setShare(top / (last || 1));
      if (scroller.current) scroller.current.scrollTop = (top / (last || 1)) * travel;
    },
  };
}

function RowsTable({ board, rows }: { board: Board; rows: Required<Rows> }) {
  const { explained } = rows;
  const { heading, selection, select, settledCohort: cohort, showing } = board;
  const { output, sorting, row } = selection;
  const id = useId();
  const { columns, peak } = useMemo(
    () => columnsOf(rows, output, [showing.feature, sorting.feature]),
    [explained, output, showing.feature, sorting.feature],
  );
  const sorted = useMemo(
    () => sortedPlaces(explained, sorting, output),
    [explained, sorting, output],
  );
  const places = useMemo(
    () => (cohort ? sorted.filter((place) => cohort.chosen[place]) : sorted),
    [sorted, cohort],
  );
  const current = useMemo(() => places.indexOf(explained.rows.indexOf(row)), [places, row]);
  const { scroller, first, travel, onScroll, reveal } = useScroll(places.length);
  useLayoutEffect(() => reveal(0), [sorting, cohort?.name]);
  useLayoutEffect(() => void (current >= 0 && reveal(current)), [row]);

  function step(event: KeyboardEvent): void {
    const by = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: LINES,
      PageUp: -LINES,
      End: places.length,
      Home: -places.length,
    }[event.key];
    if (by === undefined) return;
    event.preventDefault();
    const line = Math.max(0, Math.min(places.length - 1, (current < 0 ? first - 1 : current) + by));
    select({ row: explained.rows[places[line]] });
    reveal(line);
  }

  const predictions = seriesAt(explained.arrays.prediction, output, explained.rows.length);
  const featureSort = sorting.by === "cell" ? "cell" : "value";
  const line = (place: number, at: number) => (
    <tr
      key={at}
      id={`${id}-${first + at}`}
      aria-rowindex={first + at + 2}
      aria-selected={first + at === current}
      onClick={() => select({ row: explained.rows[place] })}
    >
      <th scope="row">{explained.rows[place]}</th>
      <td>{formatPrediction(heading, predictions[place])}</td>
      {columns.map(({ feature, cells, values }, column) => {
        // A stored result of a wide model lacks a row's smallest values.
        if (Number.isNaN(values[place])) return <td key={column} />;
        const cell = feature.isGroup ? "" : formatInput(feature, cells[place]);
        return (
          <td key={column} style={{ background: tintOf(values[place], peak) }}>
            <div title={cell}>
              <bdi>{cell}</bdi> <b>{formatSigned(values[place])}</b>
            </div>
          </td>
        );
      })}
    </tr>
  );
  // A keystroke or a move of the brush elsewhere leaves these hundreds of cells alone.
  const lines = useMemo(
    () => <tbody>{Array.from(places.subarray(first, first + LINES), line)}</tbody>,
    [places, first, current, columns, heading],
  );
  if (places.length === 0) {
    return (
      <Empty>
        <p>There is no row where {printable(cohort?.name ?? "")}.</p>
      </Empty>
    );
  }

  const isInSight = current >= first && current < first + LINES;
  const prediction = describePrediction(heading, output);
  const fewer = explained.featureCount - columns.length;
  return (
    <figure>
      <div
        class="rows-scroller"
        ref={scroller}
        onScroll={onScroll}
        tabIndex={-1}
        style={{ "--lines": Math.min(LINES, places.length) }}
      >
        <div style={{ "--travel": `${travel}px` }}>
          <table
            // biome-ignore lint/a11y/noNoninteractiveElementToInteractiveRole: a table whose rows can be chosen is a grid
            role="grid"
            aria-label="Rows"
            aria-rowcount={places.length + 1}
            aria-activedescendant={isInSight ? `${id}-${current}` : undefined}
            tabIndex={0}
            style={{ "--columns": columns.length }}
            onKeyDown={step}
          >
            <thead>
              <tr aria-rowindex={1}>
                <SortButton board={board} name="Row" wish={{ by: "row" }} />
                <SortButton board={board} name="Prediction" wish={{ by: "prediction" }} />
                {columns.map(({ feature: { name } }) => (
                  <SortButton
                    key={name}
                    {...{ board, name }}
                    wish={{ by: featureSort, feature: name }}
                  />
                ))}
              </tr>
            </thead>
            {lines}
          </table>
        </div>
      </div>
      <figcaption>
        The {prediction}, and beside each cell its attribution ({heading.scale}).{" "}
        {describeValues("values", explained.method, heading, output)} for{" "}
        {cohort && `the ${formatCount(cohort.count, "selected row")} of `}
        {describeSample(explained.sample, heading)}.
        {fewer > 0 && ` The table leaves out ${formatCount(fewer, "weaker feature")}.`} Click a row
        to explain it.
      </figcaption>
    </figure>
  );
}

function SortPicker({ board: { selection, select, features } }: { board: Board }) {
  const { sorting } = selection;
  if (sorting.feature === undefined || features.length === 0) return null;
  return (
    <Picker<Sorting["by"]>
      label="Sort by its"
      value={sorting.by}
      choices={[
        ["value", "attribution"],
        ["cell", "cell"],
      ]}
      onChoose={(by) => select({ sorting: { ...sorting, by } })}
    />
  );
}

export function rowsCard(board: Board): CardContent | undefined {
  const { rows: job } = board.results;
  const { explained, ranking }: { explained?: Explained; ranking?: Rows["ranking"] } =
    job?.answer ?? {};
  if (!job || (ranking && !explained)) return undefined;
  return {
    id: "rows",
    tab: "Rows",
    title: "Which rows stand out?",
    job,
    doing: "Explaining rows",
    isTable: true,
    controls: explained && board.features.length > 0 && (
      <>
        <Filter {...{ board, explained }} />
        <SortPicker board={board} />
      </>
    ),
    children: explained && ranking && <RowsTable board={board} rows={{ explained, ranking }} />,
  };
}
