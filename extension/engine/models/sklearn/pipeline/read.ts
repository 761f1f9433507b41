// A pipeline as one model of the raw table's columns.
import { behindSteps } from "../../derived.js";
import { checkCount, notAModel } from "../../faults.js";
import { withOneTermPerFeature } from "../../linear.js";
import type { Model } from "../../model.js";
import type { Pickled } from "../../pickle/pickled.js";
import { fittedNames, fittedWidth } from "./columns.js";
import type { Lane } from "./frame.js";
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
  const { lanes } = trace.through(steps, {
    lanes: raws.map((raw): Lane => ({ raw, isRaw: true, of: (cell) => cell })),
  });
  if (lanes.length !== model.features.length) {
    throw last.fault(
      `was fitted on ${model.features.length} columns, but is given ${lanes.length}`,
    );
  }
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
    warnings: [...model.warnings, ...readings.flatMap(({ warnings }) => warnings)],
  };
}
