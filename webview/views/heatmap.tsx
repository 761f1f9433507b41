// How strongly each pair of features acts together. The matrix is symmetric, so half is drawn.
import { formatCount, formatNumber } from "../../extension/engine/format.js";
import type { Heatmap, Heatmaps, Pair, Subject } from "../../extension/engine/views/data.js";
import { describeSample, describeValues } from "../captions.js";
import { DataTable } from "../parts/data-table.js";
import { useWidth } from "../use-width.js";
import type { ViewProps } from "./props.js";

const DIGIT_WIDTH = 6;
/** From this share on, a cell is dark enough for white text. */
const DEEP = 0.7;

const nameOf = (subject: Subject, { features }: Pair) =>
  features.map((feature) => subject.features[feature]).join(" \u00d7 ");

function Chart({ subject, heatmap }: { subject: Subject; heatmap: Heatmap }) {
  const [ref, width] = useWidth();
  const names = heatmap.features.map((feature) => subject.features[feature]);
  const triangle = heatmap.cells.map((cells, row) => cells.slice(0, row + 1));
  const peak = Math.max(0, ...triangle.flatMap((cells) => cells.slice(0, -1)));
  const shareOf = (value: number) => (peak > 0 ? value / peak : 0);
  const fits = (figure: string) => figure.length * DIGIT_WIDTH + 4 <= width / names.length;
  // Figures in weak cells alone would draw the eye the wrong way.
  const hasFigures = fits(formatNumber(peak));
  const spoken = heatmap.strongest
    .slice(0, 5)
    .map((pair) => `${nameOf(subject, pair)}: ${formatNumber(pair.strength)}`);

  function cellAt(row: number, column: number, value: number) {
    const isMain = row === column;
    const figure = formatNumber(value);
    const name = isMain ? `${names[row]} alone` : `${names[column]} \u00d7 ${names[row]}`;
    return (
      <div
        key={column}
        class={isMain ? "cell main" : shareOf(value) >= DEEP ? "cell deep" : "cell"}
        style={{ gridArea: `${row + 1} / ${column + 1}`, "--share": `${100 * shareOf(value)}%` }}
        title={`${name}: ${figure}`}
      >
        {hasFigures && fits(figure) && figure}
      </div>
    );
  }

  return (
    <>
      <div class="legend">
        <span>
          0<i class="ramp strength" />
          {formatNumber(peak)} mean |interaction| ({subject.scale})
        </span>
        <span>
          <i class="swatch main" />
          Main effect
        </span>
      </div>
      <div
        class="matrix"
        role="img"
        aria-label={`Interaction heatmap. ${spoken.join("; ")}`}
        style={{ "--size": String(names.length) }}
      >
        <div class="lane-labels">
          {names.map((name, row) => (
            <div key={row} class="lane-label" title={name}>
              <span class="name">{name}</span>
            </div>
          ))}
        </div>
        <div class="cells" ref={ref}>
          {triangle.map((cells, row) => cells.map((value, column) => cellAt(row, column, value)))}
        </div>
        <div
          class="column-labels"
          style={{ "--longest": String(Math.max(...names.map(({ length }) => length))) }}
        >
          {names.map((name, column) => (
            <div key={column}>
              <span title={name}>{name}</span>
            </div>
          ))}
        </div>
      </div>
    </>
  );
}

export function HeatmapView({ subject, data, output, asTable }: ViewProps<Heatmaps>) {
  const heatmap = data.byOutput[output];
  const { features, cells, strongest } = heatmap;
  const featureCount = subject.features.length;
  return (
    <figure>
      <p class="finding">
        {strongest.length > 0 ? (
          <>
            Strongest pair: <strong>{nameOf(subject, strongest[0])}</strong>,{" "}
            {formatNumber(strongest[0].strength)}
          </>
        ) : (
          "No two features act together in these rows."
        )}
      </p>
      {asTable ? (
        <DataTable
          name="The strongest pairs, and main effects"
          columns={["Term", `Mean absolute value (${subject.scale})`]}
          rows={[
            ...strongest.map((pair) => [nameOf(subject, pair), formatNumber(pair.strength)]),
            ...features.map((feature, place) => [
              `${subject.features[feature]} alone`,
              formatNumber(cells[place][place]),
            ]),
          ]}
        />
      ) : (
        <Chart subject={subject} heatmap={heatmap} />
      )}
      <figcaption>
        {describeValues("Shapley interaction indices", data.method, subject, output)} over{" "}
        {describeSample(data.sample)}
        {asTable &&
          strongest.length > 0 &&
          `: the ${formatCount(strongest.length, "strongest pair")}`}
        {!asTable &&
          features.length < featureCount &&
          `, among the ${features.length} most important of ${formatCount(featureCount, "feature")}`}
        . Each pair is shown whole: twice an off-diagonal entry of the SHAP matrix. A main effect is
        a feature’s Shapley value less half of each of its pairs.
      </figcaption>
    </figure>
  );
}
