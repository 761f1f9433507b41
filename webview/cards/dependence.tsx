// The two scatter plots: a feature's attribution and a term's, against cells.

import { useMemo } from "preact/hooks";
import {
  dependenceFigure,
  type ScatterFigure,
  termFigure,
} from "../../extension/engine/charts/figures/dependence.js";
import { termName } from "../../extension/engine/charts/figures/terms.js";
import type { ScatterDrawing } from "../../extension/engine/charts/scatter.js";
import { formatInput } from "../../extension/engine/format.js";
import { OPEN_END } from "../../extension/engine/views/brush.js";
import type { Explained, Terms } from "../../extension/engine/views/data.js";
import { withReach } from "../../extension/engine/views/rule-words.js";
import { type Board, type CardContent, isSameTerm } from "../board.js";
import { Empty } from "../parts/card.js";
import { FigureView } from "../parts/chart.js";
import { Dots, type Point, type Spot } from "../parts/dots.js";
import { Icon } from "../parts/icon.js";
import { byName, type Choice, Picker } from "../parts/picker.js";
import { placesOf, rangeBetween } from "../parts/range.js";
import { reveal } from "../reveal.js";

/** A drag that is flatter than this takes in every value. */
const LEAST_HEIGHT = 16;

/** What a click on a feature's name does, wherever there is a plot for it. */
export function chooseFeature({ features, select, isCompact }: Board) {
  if (features.length === 0) return undefined;
  return ([feature]: string[]) => {
    if (!features.includes(feature)) return;
    select({ feature, colour: undefined, ...(isCompact && { tab: "dependence" }) });
    reveal("dependence");
  };
}

interface ScatterProps {
  board: Board;
  figure: ScatterFigure;
  /** For each dot. */
  chosen?: Uint8Array;
  /** The values are the feature's own attributions, which a brush can bound. */
  isOwn?: boolean;
}

function Scatter({ board, figure, chosen, isOwn }: ScatterProps) {
  const { selection, select, cohort } = board;
  const { brush, output, row } = selection;
  const { rows, values, along } = figure;
  const feature = along[0].feature.name;

  const describe = ({ place }: Spot) => (
    <>
      <strong>{withReach(values[place], figure.halfWidths?.[place])}</strong>{" "}
      <span class="quiet">in row {rows[place]}</span>
      {along.map((one, at) => (
        <div key={at}>
          <bdi>{one.feature.name}</bdi> = {formatInput(one.feature, one.inputs[place])}
        </div>
      ))}
    </>
  );

  function brushedIn({ box, across, up }: ScatterDrawing) {
    if (
      brush?.feature !== feature ||
      brush.rule !== undefined ||
      (brush.values && (!isOwn || brush.output !== output))
    )
      return undefined;
    const [left, right] = across.spanOf(brush) ?? [box.left, box.right];
    const [top, bottom] = placesOf(up, brush.values ?? [-OPEN_END, OPEN_END]);
    return { left, right, top, bottom };
  }

  function overlay(drawing: ScatterDrawing) {
    function onDrag(start: Point, end: Point): void {
      const cells = drawing.across.brushOf(Math.min(start.x, end.x), Math.max(start.x, end.x));
      const isBox = isOwn && Math.abs(end.y - start.y) >= LEAST_HEIGHT;
      const bounds = isBox && { output, values: rangeBetween(drawing.up, start.y, end.y) };
      select({ brush: cells && { feature, ...cells, ...bounds } });
    }
    return (
      <Dots
        {...{ drawing, describe, chosen, onDrag }}
        left={drawing.box.left}
        ringed={rows.indexOf(row)}
        brushed={brushedIn(drawing)}
        cloudAt={() => 0}
        onPlace={(place) => select({ row: rows[place] })}
        onNothing={() => select({ brush: undefined })}
      />
    );
  }
  return <FigureView {...{ figure, overlay }} cohort={cohort && chosen && { ...cohort, chosen }} />;
}

function Dependence({ board, explained }: { board: Board; explained: Explained }) {
  const { setting, showing, cohort, isCompact } = board;
  // About as tall as the beeswarm beside it.
  const height = explained.featureCount > 10 && !isCompact ? 420 : undefined;
  const figure = useMemo(() => {
    const [feature, colour] = [showing.feature, showing.colour].map((wanted) =>
      explained.features.findIndex(({ name }) => name === wanted),
    );
    return dependenceFigure(
      explained,
      { feature, colour: colour < 0 ? undefined : colour, height },
      setting,
    );
  }, [explained, showing.feature, showing.colour, setting]);
  return <Scatter {...{ board, figure }} chosen={cohort?.chosen} isOwn />;
}

export function dependenceCard(board: Board): CardContent | undefined {
  const { results, features, showing, selection, select } = board;
  const { rows: job } = results;
  if (!job || (job.answer && features.length === 0)) return undefined;
  const explained = job.answer?.explained;
  const partner: Choice<undefined>[] = results.pairs ? [[undefined, "Strongest partner"]] : [];
  const colour = features.find((name) => name === selection.colour);
  return {
    id: "dependence",
    tab: "Dependence",
    title: "How does a feature act?",
    job,
    doing: "Explaining rows",
    controls: explained && (
      <>
        <Picker
          label="Feature"
          value={showing.feature}
          choices={byName(features)}
          onChoose={(feature) => select({ feature })}
        />
        <Picker<string | null | undefined>
          label="Colour"
          value={colour ?? (selection.colour === null || !results.pairs ? null : undefined)}
          choices={[...partner, [null, "None"], ...byName(features)]}
          onChoose={(chosen) => select({ colour: chosen })}
        />
      </>
    ),
    children: explained && <Dependence {...{ board, explained }} />,
  };
}

function TermPlot({
  board,
  explained,
  terms,
}: {
  board: Board;
  explained: Explained;
  terms: Terms;
}) {
  const { setting, showing, cohort } = board;
  const { term = [] } = showing;
  const figure = useMemo(() => {
    const found = terms.byOutput[setting.output].plotted?.find(({ features }) =>
      isSameTerm(features, term),
    );
    return found && termFigure(explained, terms, { ...found, features: term }, setting);
  }, [explained, terms, JSON.stringify(term), setting]);
  const places = useMemo(() => {
    const own = new Set(figure?.rows);
    return [...explained.rows.keys()].filter((place) => own.has(explained.rows[place]));
  }, [figure]);
  const chosen = useMemo(
    () => cohort && Uint8Array.from(places, (place) => cohort.chosen[place]),
    [places, cohort],
  );
  if (figure) return <Scatter {...{ board, figure, chosen }} />;
  const reason =
    term.length > 0
      ? "This term\u2019s features have no cells to plot."
      : "There is no term to plot.";
  return (
    <Empty>
      <p>{reason}</p>
    </Empty>
  );
}

export function termCard(board: Board): CardContent | undefined {
  const { results, showing, select } = board;
  const { term = [], output } = showing;
  const job = term.length === 2 ? (results.pairs ?? results.terms) : results.terms;
  const explained = results.rows?.answer?.explained;
  if (!job || !results.rows || (job.answer && !job.answer.rows)) return undefined;
  const terms = job.answer;
  const listed = [...new Set([results.terms?.answer, results.pairs?.answer])].flatMap(
    (answer) => answer?.byOutput[output].plotted?.map(({ features }) => features) ?? [],
  );
  return {
    id: "term",
    tab: "Term",
    title: "How does a term act?",
    job,
    doing: "Measuring terms",
    controls: listed.length > 0 && (
      <>
        <Picker
          label="Term"
          value={listed.find((features) => isSameTerm(features, term))}
          choices={listed.map((features) => [features, termName({ features })])}
          onChoose={(chosen) => select({ term: chosen })}
        />
        <button
          type="button"
          class="icon-button"
          title="Put the next feature on the axis"
          aria-label="Put the next feature on the axis"
          onClick={() => select({ term: [...term.slice(1), term[0]] })}
        >
          <Icon name="swap" />
        </button>
      </>
    ),
    children: explained && terms && <TermPlot {...{ board, explained, terms }} />,
  };
}
