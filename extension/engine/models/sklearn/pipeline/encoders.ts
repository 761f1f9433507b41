import type { Pickled } from "../../pickle/pickled.js";
import {
  ABSENT,
  type Cell,
  cellOf,
  type Frame,
  type Lane,
  refuseStep,
  rejection,
  type Step,
} from "./frame.js";
import { typeCode } from "./precision.js";
import type { Unseen } from "./raw-column.js";

const UNKNOWN = -1;

/** One input of an encoder. */
interface Encoded {
  readonly lane: Lane;
  readonly categories: readonly Cell[];
  /** Each category's group. The infrequent ones share the last. */
  readonly groups: ArrayLike<number>;
  readonly groupCount: number;
  readonly hasInfrequent: boolean;
  /** The category's position, or `UNKNOWN`. */
  positionOf(raw: Cell): number;
}

function readInputs(
  step: Pickled,
  frame: Frame,
  fateOf: (hasInfrequent: boolean) => string | undefined,
): Encoded[] {
  if (frame.isSparse) throw refuseStep(step, "after a sparse matrix");
  const { className } = step;
  const count = frame.lanes.length;
  const groupings = step.optional("_infrequent_enabled")?.boolean()
    ? step.get("_default_to_infrequent_mappings").items(count)
    : undefined;
  return step
    .get("categories_")
    .items(count)
    .map((stored, at) => {
      const lane = frame.lanes[at];
      const categories = stored.scalars().map(cellOf);
      const grouping = groupings?.[at].isNone === false ? groupings[at].integers() : undefined;
      if (grouping?.some((group) => group < 0 || group >= categories.length)) {
        throw stored.fault("has fewer categories than its groups of infrequent ones");
      }
      const fate = fateOf(grouping !== undefined);
      const unseen: Unseen = fate
        ? { fate: `encoded as ${fate}, as ${className} does` }
        : { rejectedBy: className };
      if (lane.isRaw) lane.raw.useAsCategory(stored, unseen);
      const positions = new Map(categories.map((category, position) => [category, position]));
      return {
        lane,
        categories,
        groups: grouping ?? [...categories.keys()],
        groupCount: grouping ? grouping.reduce((a, b) => Math.max(a, b), 0) + 1 : categories.length,
        hasInfrequent: grouping !== undefined,
        positionOf(raw) {
          const cell = lane.of(raw);
          const position = positions.get(cell) ?? UNKNOWN;
          if (position !== UNKNOWN || fate) return position;
          const what = cell === null || Number.isNaN(cell) ? "a missing value" : "this value";
          throw rejection(
            `the pipeline's ${className} never saw ${what} here, and rejects it. Correct the ` +
              "cell, or leave the row out.",
          );
        },
      };
    });
}

function typeWritten(step: Pickled): Pick<Frame, "isSingle" | "isHalf"> {
  const dtype = step.optional("dtype");
  const code = dtype && typeCode(dtype);
  return { isSingle: code === "f4", isHalf: code === "f2" };
}

/** One lane for each of `count` groups, but for a dropped one. */
export function indicators(
  lane: Lane,
  groupOf: (raw: Cell) => number,
  { count, dropped, isSparse }: { count: number; dropped?: number; isSparse: boolean },
): Lane[] {
  const off = isSparse ? ABSENT : 0;
  return Array.from({ length: count }, (_, group) => group)
    .filter((group) => group !== dropped)
    .map((group) => ({
      raw: lane.raw,
      isRaw: false,
      of: (raw) => (groupOf(raw) === group ? 1 : off),
    }));
}

const oneHot: Step = (step, frame) => {
  const handling = step.get("handle_unknown").string();
  const joinsInfrequent = handling === "infrequent_if_exist" || handling === "warn";
  if (!joinsInfrequent && handling !== "error" && handling !== "ignore") {
    throw refuseStep(step, `with handle_unknown="${handling}"`);
  }
  const inputs = readInputs(step, frame, (hasInfrequent) => {
    if (handling === "error") return undefined;
    return joinsInfrequent && hasInfrequent ? "the infrequent category" : "all zeros";
  });
  // Before 1.2.2, `drop_idx_` itself counted groups.
  const drops = (step.optional("_drop_idx_after_grouping") ?? step.optional("drop_idx_"))?.items(
    inputs.length,
  );
  // In 1.2 and 1.3 the old parameter `sparse` is "deprecated" unless it was given.
  const isSparse = (step.optional("sparse_output") ?? step.get("sparse")).boolean();
  const lanes = inputs.flatMap(({ lane, groups, groupCount, hasInfrequent, positionOf }, at) => {
    const ifUnknown = joinsInfrequent && hasInfrequent ? groupCount - 1 : UNKNOWN;
    const dropped = drops?.[at].isNone === false ? drops[at].integer() : undefined;
    const groupOf = (raw: Cell) => groups[positionOf(raw)] ?? ifUnknown;
    return indicators(lane, groupOf, { count: groupCount, dropped, isSparse });
  });
  return { lanes, isSparse, ...typeWritten(step) };
};

const ordinal: Step = (step, frame) => {
  const isLenient = step.optional("handle_unknown")?.string() === "use_encoded_value";
  const ifUnknown = isLenient ? step.get("unknown_value").number() : Number.NaN;
  const ifMissing = step.optional("encoded_missing_value")?.number() ?? Number.NaN;
  const fate = Number.isNaN(ifUnknown) ? "missing" : String(ifUnknown);
  const missingPositions = new Map(
    step
      .optional("_missing_indices")
      ?.entries()
      ?.map(([input, position]) => [input.integer(), position.integer()]),
  );
  const lanes = readInputs(step, frame, () => (isLenient ? fate : undefined)).map(
    ({ lane, groups, positionOf }, at): Lane => ({
      raw: lane.raw,
      isRaw: false,
      of(raw) {
        const position = positionOf(raw);
        return position === missingPositions.get(at) ? ifMissing : (groups[position] ?? ifUnknown);
      },
    }),
  );
  return { lanes, ...typeWritten(step) };
};

const target: Step = (step, frame) => {
  const inputs = readInputs(step, frame, () => "the outcome's mean");
  const stored = step.get("target_mean_");
  const means = stored.isScalar ? [stored.number()] : [...stored.numbers()];
  const encodings = step.get("encodings_").items(inputs.length * means.length);
  const lanes = inputs.flatMap(({ lane, categories, positionOf }, at) =>
    means.map((mean, output): Lane => {
      const encoding = encodings[at * means.length + output].numbers(categories.length);
      return { raw: lane.raw, isRaw: false, of: (raw) => encoding[positionOf(raw)] ?? mean };
    }),
  );
  return { lanes, isSingle: false };
};

export const ENCODERS: Record<string, Step> = {
  OneHotEncoder: oneHot,
  OrdinalEncoder: ordinal,
  TargetEncoder: target,
};
