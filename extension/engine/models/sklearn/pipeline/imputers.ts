import type { Pickled } from "../../pickle/pickled.js";
import { ABSENT, type Cell, cellOf, type Frame, type Lane, type Step, stacked } from "./frame.js";

/** NaN marks only NaN, and None only None, while pandas' NA marks both. */
function missingTest(step: Pickled, lanes: readonly Lane[]): (cell: Cell) => boolean {
  const stored = step.get("missing_values");
  if (stored.isFrom("pandas")) return (cell) => cell === null || Number.isNaN(cell);
  const marker = stored.scalar();
  for (const { raw, isRaw } of lanes) if (isRaw) raw.useMarker(marker);
  const cell = cellOf(marker);
  return Number.isNaN(cell) ? Number.isNaN : (other) => other === cell;
}

function flagsOf(indicator: Pickled, frame: Frame, isMissing: (cell: Cell) => boolean): Frame {
  const wish = indicator.get("sparse").scalar();
  const isSparse = wish === "auto" ? frame.isSparse : Boolean(wish);
  const lanes = Array.from(indicator.get("features_").integers(), (at): Lane => {
    const lane = frame.lanes[at];
    if (!lane) throw indicator.fault(`flags column ${at}, but there are ${frame.lanes.length}`);
    const off = isSparse ? ABSENT : 0;
    return { raw: lane.raw, isRaw: false, of: (raw) => (isMissing(lane.of(raw)) ? 1 : off) };
  });
  return { lanes, isSparse };
}

const simple: Step = (step, frame) => {
  const isMissing = missingTest(step, frame.lanes);
  const fills = step.get("statistics_").scalars(frame.lanes.length).map(cellOf);
  // Releases from 1.8 drop a column that was empty in training under any strategy.
  const isOldConstant = step.get("strategy").scalar() === "constant" && !step.has("_fill_dtype");
  const keepsAll = isOldConstant || step.optional("keep_empty_features")?.boolean();
  const lanes = frame.lanes.flatMap((lane, at): Lane[] => {
    if (!keepsAll && Number.isNaN(fills[at])) return [];
    const of = (raw: Cell) => {
      const cell = lane.of(raw);
      const filled = isMissing(cell) ? fills[at] : cell;
      return frame.isSingle && typeof filled === "number" ? Math.fround(filled) : filled;
    };
    return [{ ...lane, of }];
  });
  const filled = { ...frame, lanes };
  if (!step.optional("add_indicator")?.boolean()) return filled;
  const flags = flagsOf(step.get("indicator_"), frame, isMissing);
  return stacked([filled, { ...flags, isSingle: frame.isSingle }], Boolean(frame.isSparse));
};

export const IMPUTERS: Record<string, Step> = {
  SimpleImputer: simple,
  MissingIndicator: (step, frame) => flagsOf(step, frame, missingTest(step, frame.lanes)),
};
