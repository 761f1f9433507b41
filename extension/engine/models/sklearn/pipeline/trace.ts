import { checkLimit, pastLimit } from "../../../limits.js";
import type { Pickled } from "../../pickle/pickled.js";
import { fittedWidth, selectedColumns } from "./columns.js";
import { ENCODERS } from "./encoders.js";
import { computed, type Frame, refuseStep, stacked } from "./frame.js";
import { IMPUTERS } from "./imputers.js";
import { hasMeansOfSingles, roundingOf, wasFittedOnSingle } from "./precision.js";
import { SCALERS } from "./scalers.js";
import { SELECTORS } from "./selectors.js";

const STEPS = new Map(Object.entries({ ...SCALERS, ...IMPUTERS, ...ENCODERS, ...SELECTORS }));
/** A lane calls the one before it, so this also bounds the call stack. */
const MOST_STEPS = 1000;
const LANE_BYTES = 8;

/** The estimator that does a wrapper's work, such as the best of a search. */
export type DelegateOf = (object: Pickled) => Pickled | undefined;

export function isPipeline(object: Pickled): boolean {
  return object.isA("sklearn", "Pipeline") || object.isA("imblearn", "Pipeline");
}

/** imbalanced-learn's samplers act in training only. */
function isSkipped(step: Pickled): boolean {
  if (step.isNone || step.value === "passthrough") return true;
  return step.isFrom("imblearn") && step.has("sampling_strategy_");
}

function partsOf(list: Pickled, length: number): Pickled[][] {
  return list.items().map((entry) => entry.items(length));
}

/** Follows columns through a pipeline's transformers. */
export class Trace {
  /** The classes of the steps that change columns, in order of first use. */
  readonly classNames = new Set<string>();
  /** Whether a step shows that it was fitted on float32. */
  hasSingle = false;
  /** Whether one shows that cells were float32, whatever it computed in. */
  hasSingleCells = false;
  private visits = 0;

  constructor(private readonly delegateOf: DelegateOf) {}

  /** The steps that act when predicting, with nested pipelines laid out flat. */
  flatten(step: Pickled): Pickled[] {
    this.visit(step);
    if (isPipeline(step))
      return partsOf(step.get("steps"), 2).flatMap(([, inner]) => this.flatten(inner));
    const delegate = this.delegateOf(step);
    if (delegate) return this.flatten(delegate);
    return isSkipped(step) ? [] : [step];
  }

  /** The steps that are given the raw table's own columns, which one of them may have counted. */
  leading(steps: readonly Pickled[]): Pickled[] {
    const end = steps.findIndex((step) => !step.isA("sklearn", "FunctionTransformer"));
    return steps.slice(0, end < 0 ? undefined : end + 1).flatMap((step) => {
      if (!step.isA("sklearn", "FeatureUnion")) return [step];
      const parts = partsOf(step.get("transformer_list"), 2);
      return parts.flatMap(([, inner]) => this.leading(this.flatten(inner)));
    });
  }

  through(steps: readonly Pickled[], frame: Frame): Frame {
    const records = steps.map(wasFittedOnSingle);
    this.hasSingle ||= records.includes(true);
    let now = frame;
    for (const [at, step] of steps.entries()) {
      const width = fittedWidth(step) ?? now.lanes.length;
      if (width !== now.lanes.length) {
        throw step.fault(`was fitted on ${width} columns, but is given ${now.lanes.length}`);
      }
      // No arithmetic narrows its input, so float32 at a later step was float32 here too.
      const isSingle = records[at] ?? now.isSingle ?? (records.includes(true, at) || undefined);
      const isTyped = records[at] !== undefined;
      const lanes = isTyped
        ? now.lanes.map((lane) => ({ ...lane, untypedStep: undefined }))
        : now.lanes;
      this.hasSingleCells ||= hasMeansOfSingles(step);
      now = this.apply(step, { ...now, lanes, isSingle });
      checkLimit(step.file, "features", now.lanes.length);
      step.spend(LANE_BYTES * now.lanes.length);
    }
    return now;
  }

  private apply(step: Pickled, frame: Frame): Frame {
    if (step.isA("sklearn", "ColumnTransformer")) return this.columnTransformer(step, frame);
    if (step.isA("sklearn", "FeatureUnion")) {
      const frames = partsOf(step.get("transformer_list"), 2).flatMap(([name, inner]) =>
        this.part(step, name.string(), inner, frame),
      );
      return stacked(
        frames,
        frames.some(({ isSparse }) => isSparse),
      );
    }
    if (!step.isObject) throw step.fault("is not a transformer");
    const read = step.isFrom("sklearn") ? STEPS.get(step.className) : undefined;
    if (!read) throw refuseStep(step);
    const after = read(step, frame);
    if (after !== frame) this.classNames.add(step.className);
    return after;
  }

  private columnTransformer(step: Pickled, frame: Frame): Frame {
    const frames = partsOf(step.get("transformers_"), 3).flatMap(([label, inner, selection]) => {
      if (inner.value === "drop") return [];
      const name = label.string();
      const lanes = selectedColumns(step, name, selection, frame.lanes.length).map(
        (at) => frame.lanes[at],
      );
      return lanes.length === 0 ? [] : this.part(step, name, inner, { ...frame, lanes });
    });
    return stacked(frames, step.get("sparse_output_").boolean());
  }

  /** One branch of a ColumnTransformer or a FeatureUnion, or none if it is dropped. */
  private part(owner: Pickled, name: string, inner: Pickled, frame: Frame): Frame[] {
    if (inner.value === "drop") return [];
    const after = this.through(this.flatten(inner), frame);
    const weight = owner.optional("transformer_weights")?.optional(name)?.number();
    if (weight === undefined) return [after];
    const round = roundingOf(after);
    const weighted = (x: number) => round(round(x) * round(weight));
    return [{ ...after, lanes: after.lanes.map((lane) => computed(lane, weighted)) }];
  }

  private visit({ file }: Pickled): void {
    if (++this.visits > MOST_STEPS)
      throw pastLimit(file, "pipeline steps or more", this.visits, MOST_STEPS);
  }
}
