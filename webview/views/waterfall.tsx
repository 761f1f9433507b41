// One row, climbing from the model's average at the bottom to its prediction at the top.
import { formatNumber, formatSigned } from "../../extension/engine/format.js";
import type { Step, Subject, Waterfall, Waterfalls } from "../../extension/engine/views/data.js";
import { describeAverage, describeValues, ofOutput } from "../captions.js";
import { DataTable } from "../parts/data-table.js";
import { type Field, type Lane, Lanes, roomFor } from "../parts/lanes.js";
import type { ViewProps } from "./props.js";

const LANE = 28;
const THINNEST_BAR = 2;

function laneOf({ name, input }: Step): Lane {
  if (input === undefined) {
    return { label: <span class="name quiet">{name}</span>, title: name, height: LANE };
  }
  const label = (
    <>
      <span class="name">{name}</span>
      <span class="input"> = {input}</span>
    </>
  );
  return { label, title: `${name} = ${input}`, height: LANE };
}

function endLane(name: string, symbol: string): Lane {
  const label = (
    <>
      <strong class="name">{name}</strong>
      <span class="input"> {symbol}</span>
    </>
  );
  return { label, title: `${name} ${symbol}`, height: LANE };
}

function Bar({ step: { value, start, end }, x }: { step: Step } & Pick<Field, "x">) {
  const left = x(Math.min(start, end));
  const width = Math.max(THINNEST_BAR, x(Math.max(start, end)) - left);
  const direction = value > 0 ? "raises" : value < 0 ? "lowers" : "neutral";
  return (
    <div class={`lane ${direction}`} style={{ height: LANE }}>
      <div class="link-up" style={{ left: x(end) }} />
      <div class="arrow" style={{ left, width }} />
      <span class="figure" style={{ left: left + width }}>
        {formatSigned(value)}
      </span>
    </div>
  );
}

function End({ value, x, isBase }: { value: number; isBase?: boolean } & Pick<Field, "x">) {
  return (
    <div class="lane end" style={{ height: LANE }}>
      {isBase && <div class="link-up" style={{ left: x(value) }} />}
      <div class={isBase ? "dot hollow" : "dot"} style={{ left: x(value) }} />
      <span class="figure" style={{ left: x(value) + 4 }}>
        {formatNumber(value)}
      </span>
    </div>
  );
}

function Chart({ waterfall, scale }: { waterfall: Waterfall; scale: string }) {
  const { base, margin, steps } = waterfall;
  const spoken = steps.map((step) => `${laneOf(step).title}: ${formatSigned(step.value)}`);
  const figures = [base, margin, ...steps.map(({ value }) => value)].map(formatSigned);
  return (
    <Lanes
      summary={`Waterfall from ${formatNumber(base)} to ${formatNumber(margin)}. ${spoken.join("; ")}`}
      lanes={[endLane("This row", "f(x)"), ...steps.map(laneOf), endLane("Average", "E[f(X)]")]}
      extent={[base, margin, ...steps.map(({ end }) => end)]}
      axisTitle={`Model output (${scale})`}
      margins={[8, roomFor(figures)]}
    >
      {({ x }) => (
        <>
          <End value={margin} x={x} />
          {steps.map((step, place) => (
            <Bar key={place} step={step} x={x} />
          ))}
          <End value={base} x={x} isBase />
        </>
      )}
    </Lanes>
  );
}

/** Three digits would round a probability of 0.9996 to certainty. */
function formatPrediction({ predictionScale }: Subject, value: number): string {
  const looksCertain = predictionScale === "probability" && value >= 0.9995 && value < 1;
  return looksCertain ? ">0.999" : formatNumber(value);
}

type Props = ViewProps<Waterfalls> & { onOutput(output: number): void };

function Verdict({ subject, data, output, onOutput }: Props) {
  const { prediction, basePrediction } = data;
  const hasClasses = subject.outputs.length > 1 && subject.predictionScale === "probability";
  const whose = ofOutput("of", subject, output);
  // Without a link the axis already names the unit, but a class has a probability either way.
  const isNamed = subject.predictionScale === subject.scale && subject.scale !== "probability";
  const unit = isNamed ? "prediction" : subject.predictionScale;
  const favourite = prediction.indexOf(Math.max(...prediction));
  return (
    <p class="verdict" aria-live="polite">
      <strong>{formatPrediction(subject, prediction[output])}</strong>{" "}
      <span>
        {unit + whose} for row {data.row},{" "}
        <span class="baseline">
          from a baseline of {formatPrediction(subject, basePrediction[output])}
        </span>
        {hasClasses && prediction[favourite] > prediction[output] && (
          <>
            {" \u00b7 "}
            <button type="button" class="link" onClick={() => onOutput(favourite)}>
              Most likely: {subject.outputs[favourite]}
            </button>
          </>
        )}
      </span>
    </p>
  );
}

export function WaterfallView(props: Props) {
  const { subject, data, output, asTable } = props;
  const waterfall = data.byOutput[output];
  return (
    <figure>
      <Verdict {...props} />
      {asTable ? (
        <DataTable
          name={`Contributions to row ${data.row}`}
          columns={["Feature", "Value", `SHAP value (${subject.scale})`]}
          rows={[
            ["This row, f(x)", "", formatNumber(waterfall.margin)],
            ...waterfall.contributions.map(({ feature, input, value }) => [
              feature,
              input,
              formatSigned(value),
            ]),
            ["Average, E[f(X)]", "", formatNumber(waterfall.base)],
          ]}
        />
      ) : (
        <Chart waterfall={waterfall} scale={subject.scale} />
      )}
      <figcaption>
        {describeValues("Shapley values", data.method, subject, output)}. They add up to this row’s
        output from the model’s average over {describeAverage(data.method)}.
      </figcaption>
    </figure>
  );
}
