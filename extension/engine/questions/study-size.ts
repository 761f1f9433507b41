import type { Model } from "../models/model.js";

/** Trees take microseconds for a row. Any other model takes up to a second, or more behind a kernel. */
const ROWS_BEYOND_TREES = { usual: 300, distant: 36, posterior: 1000 };

/** How many rows a view or a quick answer explains at most. */
export function affordableRows({ scorer }: Model): number {
  if (!scorer) return Number.POSITIVE_INFINITY;
  if (scorer.kind === "rules")
    return scorer.posterior ? ROWS_BEYOND_TREES.posterior : Number.POSITIVE_INFINITY;
  const isDistant = scorer.kind === "function" && scorer.place === "distant";
  return isDistant ? ROWS_BEYOND_TREES.distant : ROWS_BEYOND_TREES.usual;
}
