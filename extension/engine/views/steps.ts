// The arithmetic of a waterfall.
import { formatCount, formatInput } from "../format.js";
import { cellOf } from "../questions/values.js";
import type { Contribution, Explained, Step, Waterfall } from "./data.js";

const MOST_STEPS = 10;

interface Stacking {
  /** How many features to name, if not as many as fit in ten steps. */
  readonly top?: number;
  /** Features that have no contribution of their own in the list. */
  readonly unlisted?: { readonly count: number; readonly sum: number };
  /** Given where the index does not add up to it. */
  readonly margin?: number;
}

/** Stacks contributions, largest first, on the base. The smallest are summed so the total closes. */
export function stackSteps(
  base: number,
  contributions: readonly Contribution[],
  { top = MOST_STEPS - 1, unlisted = { count: 0, sum: 0 }, margin }: Stacking = {},
): Step[] {
  // "1 other feature" would take the lane in which that feature could be named.
  const named = contributions.length + unlisted.count > top + 1 ? top : top + 1;
  const parts: Omit<Step, "start" | "end">[] = contributions
    .slice(0, named)
    .map(({ feature, ...figures }) => ({ name: feature, ...figures, isFeature: true }));
  const rest = contributions.slice(named);
  if (rest.length + unlisted.count > 0) {
    const value = rest.reduce((sum, contribution) => sum + contribution.value, unlisted.sum);
    parts.push({ name: formatCount(rest.length + unlisted.count, "other feature"), value });
  }
  if (margin !== undefined) {
    const value = parts.reduce((left, part) => left - part.value, margin - base);
    parts.push({ name: "not attributed", value, isUnattributed: true });
  }

  const steps: Step[] = [];
  for (const part of parts.toReversed()) {
    const start = steps[0]?.end ?? base;
    steps.unshift({ ...part, start, end: start + part.value });
  }
  return steps;
}

/** @param place Counts within the explained rows. */
export function waterfallOf(
  explained: Explained,
  place: number,
  output: number,
  top?: number,
): Waterfall {
  const { features, featureCount, rows, arrays, method } = explained;
  const contributions = features
    .map(
      (feature, at): Contribution => ({
        feature: feature.name,
        input: feature.isGroup
          ? undefined
          : formatInput(feature, arrays.inputs[at * rows.length + place]),
        ...cellOf(explained, place, at, output),
      }),
    )
    .filter(({ value }) => !Number.isNaN(value))
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  const at = output * rows.length + place;
  const [base, margin] = [explained.base[output], arrays.margin[at]];
  const unlisted = { count: featureCount - contributions.length, sum: arrays.leftOut?.[at] ?? 0 };
  const steps = stackSteps(base, contributions, {
    top,
    unlisted,
    margin: method.additive ? undefined : margin,
  });
  return { base, margin, contributions, steps };
}
