import type { Model } from "../models/model.js";

/** Trees are explained exactly in microseconds. Any other model takes up to a second for a row. */
const ROWS_BEYOND_TREES = 300;

/** How many rows a view or a quick answer explains at most. */
export function affordableRows({ scorer }: Model): number {
  return scorer ? ROWS_BEYOND_TREES : Number.POSITIVE_INFINITY;
}
