import fc from "fast-check";
import { expect, test } from "vitest";
import { ZERO_BAND } from "../../extension/engine/models/forest.js";
import { applyLink } from "../../extension/engine/models/link.js";
import {
  boundAfterFlushToZero,
  boundOfSingleLessThan,
} from "../../extension/engine/models/thresholds.js";

function doubleAbove(x: number): number {
  if (x === 0) return Number.MIN_VALUE;
  const value = Float64Array.of(x);
  new BigInt64Array(value.buffer)[0] += x > 0 ? 1n : -1n;
  return value[0];
}

test("the bound is the last double that XGBoost sends left", () => {
  const thresholds = fc.float({ noNaN: true, min: -3.4028234663852886e38 });
  const edges = [0, -0, 1, -1, 2 ** -149, -(2 ** -149), 2 ** -126, Number.POSITIVE_INFINITY];
  const property = fc.property(thresholds, (threshold) => {
    const bound = boundOfSingleLessThan(threshold);
    return Math.fround(bound) < threshold && Math.fround(doubleAbove(bound)) >= threshold;
  });
  fc.assert(property, { seed: 1, numRuns: 20_000, examples: edges.map((edge) => [edge]) });
});

test("the bound acts as LightGBM's flush of tiny inputs does", () => {
  const sizes = [0, 1e-40, -doubleAbove(-ZERO_BAND), ZERO_BAND, doubleAbove(ZERO_BAND), 1];
  const values = sizes.flatMap((size) => [size, -size]);
  for (const threshold of values) {
    for (const x of values) {
      const flushed = Math.abs(x) <= ZERO_BAND ? 0 : x;
      expect(x <= boundAfterFlushToZero(threshold)).toBe(flushed <= threshold);
    }
  }
});

test("links do not overflow on large margins", () => {
  const margin = Float64Array.of(1000, -1000);
  expect([...applyLink({ kind: "softmax" }, margin, 2)]).toEqual([1, 0]);
  expect([...applyLink({ kind: "logistic", slope: 1 }, margin, 1)]).toEqual([1, 0]);
  expect([...applyLink({ kind: "softplus" }, margin, 1)]).toEqual([1000, 0]);
  expect([...applyLink({ kind: "signed-square" }, margin, 1)]).toEqual([1e6, -1e6]);
});
