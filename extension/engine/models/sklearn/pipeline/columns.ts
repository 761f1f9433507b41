// Which columns a step was fitted on, and which of them each part of a ColumnTransformer takes.
import type { Pickled } from "../../pickle/pickled.js";
import { refuseStep } from "./frame.js";

export function fittedNames(step: Pickled): string[] | undefined {
  // Before 1.0, only a ColumnTransformer kept names.
  const stored = ["feature_names_in_", "_feature_names_in", "_df_columns"].find((name) =>
    step.has(name),
  );
  const names = stored === undefined ? undefined : step.get(stored).scalars();
  return names?.every((name) => typeof name === "string") ? names : undefined;
}

export function fittedWidth(step: Pickled): number | undefined {
  const count = step.optional("n_features_in_") ?? step.optional("_n_features");
  return count?.integer() ?? step.optional("categories_")?.shape[0];
}

/** @param selection The part's own entry in `transformers_`. */
export function selectedColumns(
  step: Pickled,
  part: string,
  selection: Pickled,
  width: number,
): number[] {
  const resolved = step.optional("_transformer_to_input_indices");
  const positions = resolved ? [...resolved.get(part).integers()] : resolve(step, selection, width);
  if (positions.every((at) => at >= 0 && at < width)) return positions;
  throw selection.fault(`names a column that is not among the ${width} given`);
}

/** Releases before 1.0 kept only the selection as the user wrote it. */
function resolve(step: Pickled, selection: Pickled, width: number): number[] {
  const names = fittedNames(step);
  const positionOf = (key: Pickled): number => {
    if (typeof key.scalar() === "string") return names?.indexOf(key.string()) ?? -1;
    return key.integer() < 0 ? key.integer() + width : key.integer();
  };
  const all = Array.from({ length: width }, (_, at) => at);
  if (selection.isA("builtins", "slice")) {
    const [start, stop, stride] = selection.args();
    if (!stride?.isNone) throw refuseStep(step, "that selects columns by a slice with a step");
    // A slice of names includes its end.
    const end = stop.isNone ? width : positionOf(stop) + Number(typeof stop.scalar() === "string");
    return all.slice(start.isNone ? 0 : positionOf(start), end);
  }
  if (!selection.isSequence) return [positionOf(selection)];
  const keys = selection.scalars();
  const isMask = keys.length > 0 && keys.every((key) => typeof key === "boolean");
  return isMask ? all.filter((at) => keys[at]) : selection.items().map(positionOf);
}
