// How strongly each pair of features acts together. The matrix is symmetric, so half is drawn.
import { formatCount, formatNumber } from "../../extension/engine/format.js";
import type { Heatmap, Heatmaps, Pair, Subject } from "../../extension/engine/views/data.js";
import { describeSample, describeValues } from "../captions.js";
import { DataTable } from "../parts/data-table.js";
import { useWidth } from "../use-width.js";
import type { ViewProps } from "./props.js";

const LEADING_PAIRS = 5;
const DIGIT_WIDTH = 6;
/** From this share on, a cell is dark enough for white text. */
const DEEP = 0.7;

const nameOf = (subject: Subject, { features }: Pair) =>
  features.map((feature) => subject.features[feature]).join(" \u00d7 ");

/** With no more decimals than the strongest pair needs, so that weak cells stay short. */
function formatCell(value: number, peak: number): string {
  if (value >= peak || value === 0 || peak < 1e-4) return formatNumber(value);
  const decimals = Math.max(0, 2 - Math.floor(Math.log10(peak)));
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en-US", digits);
}

function Chart({ subject, heatmap }: { subject: Subject; heatmap: Heatmap }) {
  const [ref, width] = useWidth();
  const names = heatmap.features.map((feature) => subject.features[feature]);
  const triangle = heatmap.cells.map((cells, row) => cells.slice(0, row + 1));
  const peak = Math.max(0, ...triangle.flatMap((cells) => cells.slice(0, -1)));
  const shareOf = (value: number) => (peak > 0 ? value / peak : 0);
  const longest = Math.max(...triangle.flat().map((value) => formatCell(value, peak).length));
  const hasFigures = longest * DIGIT_WIDTH + 6 <= width / names.length;
  const spoken = heatmap.strongest
    .slice(0, LEADING_PAIRS)
    .map((pair) => `${nameOf(subject, pair)}: ${formatNumber(pair.strength)}`);

  function cellAt(row: number, column: number, value: number) {
    const isMain = row === column;
    const name = isMain ? `${names[row]} alone` : `${names[column]} \u00d7 ${names[row]}`;
    return (
      <div
        key={column}
        class={isMain ? "cell main" : shareOf(value) >= DEEP ? "cell deep" : "cell"}
        style={{ gridArea: `${row + 1} / ${column + 1}`, "--share": `${100 * shareOf(value)}%` }}
        title={`${name}: ${formatNumber(value)}`}
      >
        {hasFigures && formatCell(value, peak)}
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
  const pairRows = strongest.map((pair) => [nameOf(subject, pair), formatNumber(pair.strength)]);
  // A strong pair may involve a feature that the axes leave out.
  const isPartial = !asTable && features.length < featureCount;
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
            ...pairRows,
            ...features.map((feature, place) => [
              `${subject.features[feature]} alone`,
              formatNumber(cells[place][place]),
            ]),
          ]}
        />
      ) : (
        <Chart subject={subject} heatmap={heatmap} />
      )}
      {isPartial && strongest.length > 1 && (
        <DataTable
          name="The strongest pairs"
          columns={["Strongest pairs of all features", "Mean |interaction|"]}
          rows={pairRows.slice(0, LEADING_PAIRS)}
        />
      )}
      <figcaption>
        {describeValues("Shapley interaction indices", data.method, subject, output)} over{" "}
        {describeSample(data.sample)}
        {asTable &&
          strongest.length > 0 &&
          `: the ${formatCount(strongest.length, "strongest pair")}`}
        {isPartial &&
          `, drawn for the ${features.length} most important of ${formatCount(featureCount, "feature")}`}
        . Each pair is shown whole: twice an off-diagonal entry of the SHAP matrix. A main effect is
        a feature’s Shapley value less half of each of its pairs.
      </figcaption>
    </figure>
  );
}
