// What XGBoost's scikit-learn wrapper adds to a booster.
import { behindSteps, type DerivedColumn } from "../derived.js";
import type { Fields } from "../fields.js";
import { isRecord, parseJson } from "../json.js";
import type { Model } from "../model.js";
import { nameClasses } from "../outputs.js";

export interface Wrapper {
  /** The number that stands for a missing cell. */
  readonly missing?: number;
  /** The label of each class, as it is to be shown. */
  readonly classes?: readonly string[];
  /** `best_iteration`, counted from 0. Default: the booster's attribute. */
  readonly bestIteration?: number;
  /** `best_ntree_limit` of releases before 2.0. Default: the booster's attribute. */
  readonly bestTreeLimit?: number;
}

/** A wrapper's `save_model` leaves an attribute, which before 2.0 holds all of its settings. */
export function readSavedWrapper(attributes: Fields | undefined): Wrapper | undefined {
  if (!attributes?.has("scikit_learn")) return undefined;
  const text = attributes.string("scikit_learn");
  const settings = parseJson(text, attributes.file, "the attribute scikit_learn");
  if (!isRecord(settings)) throw attributes.fault("scikit_learn", "is not a JSON object");
  const number = (key: string) => (typeof settings[key] === "number" ? settings[key] : undefined);
  const encoder = isRecord(settings._le) ? settings._le : {};
  const classes = encoder.classes_ ?? settings.classes_;
  return {
    missing: number("missing"),
    classes:
      Array.isArray(classes) && classes.every((label) => typeof label !== "object")
        ? classes.map(String)
        : undefined,
    bestIteration: number("best_iteration"),
    bestTreeLimit: number("best_ntree_limit"),
  };
}

export function behindWrapper(model: Model, { missing, classes }: Wrapper): Model {
  const outputs = classes ? nameClasses(model.outputs, classes) : model.outputs;
  return withMissingSentinel({ ...model, outputs }, missing ?? Number.NaN);
}

/** XGBoost compares a cell with the sentinel in float32. Empty cells stay missing. */
export function withMissingSentinel(model: Model, sentinel: number): Model {
  if (Number.isNaN(sentinel)) return model;
  const single = Math.fround(sentinel);
  const columns = model.features.map(
    (_, feature): DerivedColumn => ({
      sources: [feature],
      fill(out, inputs) {
        const cells = inputs(feature);
        for (let row = 0; row < out.length; row++) {
          out[row] = Math.fround(cells[row]) === single ? Number.NaN : cells[row];
        }
      },
    }),
  );
  const warning = `The model was trained with missing=${sentinel}, so cells that hold ${sentinel} count as missing.`;
  return behindSteps({ ...model, warnings: [...model.warnings, warning] }, model.features, columns);
}
