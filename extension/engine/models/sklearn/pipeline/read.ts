// A pipeline as one model of the raw table's columns.
import { behindSteps } from "../../derived.js";
import { checkCount, notAModel } from "../../faults.js";
import { withOneTermPerFeature } from "../../linear.js";
import type { Model } from "../../model.js";
import type { Pickled } from "../../pickle/pickled.js";
import { fittedNames, fittedWidth } from "./columns.js";
import type { Lane } from "./frame.js";
import { lanesInSingle } from "./landing.js";
import { columnOf, intakeOf } from "./last-step.js";
import { RawColumn } from "./raw-column.js";
import { type DelegateOf, Trace } from "./trace.js";

export { isPipeline } from "./trace.js";

const COLUMN_BYTES = 8;

export function readPipeline(
  pipeline: Pickled,
  delegateOf: DelegateOf,
  readLast: (step: Pickled) => Model,
): Model {
  const { file } = pipeline;
  const trace = new Trace(delegateOf);
  const steps = trace.flatten(pipeline);
  const last = steps.pop();
  if (!last) throw notAModel(file, "it is a pipeline without steps");
  const model = readLast(last);
  if (steps.length === 0) return model;

  const leading = trace.leading(steps);
  const isKnown = <T>(value: T | undefined): value is T => value !== undefined;
  const names = leading.map(fittedNames).find(isKnown);
  const width = names?.length ?? leading.map(fittedWidth).find(isKnown) ?? model.features.length;
  pipeline.spend(COLUMN_BYTES * checkCount(file, "features", width));
  const raws = Array.from(
    { length: width },
    (_, at) => new RawColumn(file, names?.[at] ?? `x${at}`),
  );
  const table = { lanes: raws.map((raw): Lane => ({ raw, isRaw: true, of: (cell) => cell })) };
  const traced = trace.through(steps, table).lanes;
  if (traced.length !== model.features.length) {
    throw last.fault(
      `was fitted on ${model.features.length} columns, but is given ${traced.length}`,
    );
  }
  const inSingle = lanesInSingle(
    last,
    model,
    traced,
    () => new Trace(delegateOf).through(steps, { ...table, isSingle: true }).lanes,
  );
  const lanes = traced.map((lane, at) => inSingle.get(at) ?? lane);
  const intakes = lanes.map((lane, at) => intakeOf(model, model.features[at], lane));

  // A column that the pipeline drops need not be in the table, unless columns go by position.
  const reaching = new Set(lanes.map(({ raw }) => raw));
  const kept = raws.filter((raw) => !names || raw.isUsed || reaching.has(raw));
  const places = new Map(kept.map((raw, at) => [raw, at]));
  const readings = kept.map((raw) => raw.reading());
  const columns = lanes.map((lane, at) => {
    const source = places.get(lane.raw) as number;
    return columnOf(lane, source, readings[source], intakes[at]);
  });
  const whole = behindSteps(
    model,
    readings.map(({ feature }) => feature),
    columns,
  );
  return {
    ...(model.lacks === "means" ? withOneTermPerFeature(whole) : whole),
    origin: { ...model.origin, steps: [...trace.classNames] },
    hasFeatureNames: names !== undefined,
    namesLostSpaces: false,
    warnings: [
      ...model.warnings,
      ...readings.flatMap(({ warnings }) => warnings),
      // Without thresholds, the last digit changes nothing that shows.
      ...(model.lacks === "means" || model.scorer
        ? []
        : aboutSingle(lanes, trace, inSingle.size > 0)),
    ],
  };
}

function aboutSingle(lanes: readonly Lane[], trace: Trace, isInferred: boolean): string[] {
  if (!trace.hasSingle && !isInferred) {
    const doubt =
      "The means of the pipeline's StandardScaler suggest that it was fitted on float32 cells, but " +
      "it is replayed in float64. Rows that lie on a threshold can get another prediction than " +
      "they got in float32. To avoid that, fit it on float64.";
    return trace.hasSingleCells ? [doubt] : [];
  }
  const sign = trace.hasSingle
    ? "The pipeline was fitted on float32"
    : "The model's thresholds suggest that the pipeline was fitted on float32";
  const inexact = new Set(lanes.flatMap(({ inexactStep }) => inexactStep ?? []));
  const consequence =
    inexact.size === 0
      ? "Given float64, scikit-learn can predict otherwise for a row that lies on a threshold."
      : `The last digit of ${[...inexact].join(" and ")} then depends on the machine, so rows that ` +
        "lie on a threshold can get another prediction than the pipeline's. To avoid that, fit it on float64.";
  return [`${sign}, so cells are read as float32. ${consequence}`];
}
