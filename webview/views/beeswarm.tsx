// One dot per row and feature, placed by its Shapley value and coloured by the feature's value.
import { formatCount, formatSigned } from "../../extension/engine/format.js";
import type { Overview, Swarm } from "../../extension/engine/views/data.js";
import { describeSample, describeValues } from "../captions.js";
import { DataTable } from "../parts/data-table.js";
import { Lanes } from "../parts/lanes.js";
import type { ViewProps } from "./props.js";
import { LOW_TO_HIGH, MISSING } from "./swarm-colours.js";
import { laneHeight, SWARM_HEIGHT, SwarmField } from "./swarm-field.js";

type Props = ViewProps<Overview> & { row: number; onRow(row: number): void };

function Legend({ swarms, ringedRow }: { swarms: readonly Swarm[]; ringedRow?: number }) {
  return (
    <div class="legend">
      {swarms.some(({ categories }) => !categories) && (
        <span>
          Low
          <i class="ramp" style={{ background: `linear-gradient(90deg, ${LOW_TO_HIGH.join()})` }} />
          High feature value
        </span>
      )}
      {swarms.some(({ hasMissing }) => hasMissing) && (
        <span>
          <i class="swatch" style={{ background: MISSING }} />
          Missing
        </span>
      )}
      {ringedRow !== undefined && (
        <span>
          <i class="swatch ringed" />
          Row {ringedRow}
        </span>
      )}
    </div>
  );
}

function Chart({ subject, data: { byOutput, rows }, output, row, onRow }: Props) {
  const { swarms } = byOutput[output];
  const spoken = swarms.map(
    ({ feature, spread }) =>
      `${feature.name}: ${formatSigned(spread[0])} to ${formatSigned(spread[2])}`,
  );
  const lanes = swarms.map((swarm) => ({
    label: (
      <span class="name" style={{ alignSelf: "start", lineHeight: `${SWARM_HEIGHT}px` }}>
        {swarm.feature.name}
      </span>
    ),
    title: swarm.feature.name,
    height: laneHeight(swarm),
  }));
  return (
    <>
      <Legend swarms={swarms} ringedRow={rows.includes(row) ? row : undefined} />
      <Lanes
        summary={`Beeswarm of Shapley values. ${spoken.join("; ")}`}
        lanes={lanes}
        extent={[0, ...swarms.flatMap(({ spread }) => spread)]}
        axisTitle={`SHAP value (${subject.scale})`}
        margins={[8, 12]}
      >
        {(field) => <SwarmField key={output} {...field} {...{ swarms, rows, row, onRow }} />}
      </Lanes>
    </>
  );
}

export function BeeswarmView(props: Props) {
  const { subject, data, output, asTable } = props;
  const { swarms } = data.byOutput[output];
  const featureCount = subject.features.length;
  return (
    <figure>
      {asTable ? (
        <DataTable
          name={`Spread of SHAP values (${subject.scale})`}
          columns={["Feature", "Least", "Median", "Greatest"]}
          rows={swarms.map(({ feature, spread }) => [feature.name, ...spread.map(formatSigned)])}
        />
      ) : (
        <Chart {...props} />
      )}
      <figcaption>
        {describeValues("Shapley values", data.method, subject, output)} over{" "}
        {describeSample(data.sample)}
        {swarms.length < featureCount &&
          `, for the ${swarms.length} most important of ${formatCount(featureCount, "feature")}`}
        .{!asTable && " Each dot is a row: click one to explain it."}
      </figcaption>
    </figure>
  );
}
