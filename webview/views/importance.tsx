// Features ranked by mean absolute value, each with its band.
import { describeBand, formatCount, formatNumber } from "../../extension/engine/format.js";
import type { Overview, Rank, Subject } from "../../extension/engine/views/data.js";
import { describeSample, describeValues } from "../captions.js";
import { DataTable } from "../parts/data-table.js";
import { type Field, Lanes, roomFor } from "../parts/lanes.js";
import type { ViewProps } from "./props.js";

const MOST_LANES = 15;
const TIE = "\u2248";

const bandText = ({ band }: Rank) =>
  band ? `${formatNumber(band.low)} to ${formatNumber(band.high)}` : "";

function Bar({ rank, height, x }: { rank: Rank; height: number } & Pick<Field, "x">) {
  const { value, band, overlapsPrevious } = rank;
  return (
    <div class="lane" style={{ height }} title={bandText(rank)}>
      <div class="bar" style={{ left: x(0), width: x(value) - x(0) }} />
      {band && band.high > band.low && (
        <div class="whisker" style={{ left: x(band.low), width: x(band.high) - x(band.low) }} />
      )}
      <span class="figure" style={{ left: x(band?.high ?? value) }}>
        {formatNumber(value)}
        {overlapsPrevious && <span class="tie"> {TIE}</span>}
      </span>
    </div>
  );
}

function Chart({ subject, ranks }: { subject: Subject; ranks: readonly Rank[] }) {
  const height = ranks.length > 10 ? 25 : 36;
  const names = ranks.map(({ feature }) => subject.features[feature]);
  const figures = ranks.map(({ value }) => formatNumber(value));
  const spoken = names.map((name, place) => `${name}: ${figures[place]}`);
  return (
    <Lanes
      summary={`Features by importance. ${spoken.join("; ")}`}
      lanes={names.map((name) => ({
        label: <span class="name">{name}</span>,
        title: name,
        height,
      }))}
      extent={[0, ...ranks.flatMap(({ value, band }) => (band ? [band.low, band.high] : [value]))]}
      axisTitle={`Mean |SHAP value| (${subject.scale})`}
      margins={[4, roomFor([`${figures[0]} ${TIE}`])]}
    >
      {({ x }) => ranks.map((rank) => <Bar key={rank.feature} {...{ rank, height, x }} />)}
    </Lanes>
  );
}

export function ImportanceView({ subject, data, output, asTable }: ViewProps<Overview>) {
  const { ranking } = data.byOutput[output];
  const shown = asTable ? ranking : ranking.slice(0, MOST_LANES);
  const hidden = ranking.length - shown.length;
  return (
    <figure>
      {asTable ? (
        <DataTable
          name="Features by importance"
          columns={["Feature", `Mean |SHAP value| (${subject.scale})`, "Band"]}
          rows={ranking.map((rank) => [
            subject.features[rank.feature],
            formatNumber(rank.value),
            (rank.overlapsPrevious ? `${TIE} ` : "") + bandText(rank),
          ])}
        />
      ) : (
        <Chart subject={subject} ranks={shown} />
      )}
      <figcaption>
        {describeValues("Shapley values", data.method, subject, output)} over{" "}
        {describeSample(data.sample)}.{data.band && ` ${describeBand(data.band)}.`}
        {shown.some((rank) => rank.overlapsPrevious) &&
          ` ${TIE} marks a band that overlaps the one above: their order may not hold.`}
        {hidden > 0 && ` The table lists ${formatCount(hidden, "more feature")}.`}
      </figcaption>
    </figure>
  );
}
