import { describe, expect, test } from "vitest";
import { formatInput } from "../../extension/engine/format.js";
import type { Feature, Model } from "../../extension/engine/models/model.js";
import type { ExplanationData } from "../../extension/engine/questions/results.js";
import { labelledFeatures } from "../../extension/engine/views/labels.js";
import { rankFeatures } from "../../extension/engine/views/ranks.js";
import { sampleRows } from "../../extension/engine/views/sample.js";
import { stackSteps } from "../../extension/engine/views/steps.js";
import { layOutSwarms, pileUp } from "../../extension/engine/views/swarm.js";

describe("sampling", () => {
  test("a short table is taken whole", () => {
    expect(sampleRows(4, 10)).toEqual([[0, 1, 2, 3], { count: 4, of: 4, seed: 0 }]);
  });

  test("a seed fixes the rows, which are distinct", () => {
    const [rows] = sampleRows(1000, 600, 3);
    expect(new Set(rows).size).toBe(600);
    expect(sampleRows(1000, 600, 3)[0]).toEqual(rows);
    expect(sampleRows(1000, 600, 4)[0]).not.toEqual(rows);
  });

  test("every row is as likely as any other", () => {
    const hits = new Array(10).fill(0);
    for (let seed = 0; seed < 2000; seed++)
      for (const row of sampleRows(10, 3, seed)[0]) hits[row]++;
    const deviation = Math.sqrt(2000 * 0.3 * 0.7);
    for (const count of hits) expect(Math.abs(count - 600)).toBeLessThan(4 * deviation);
  });
});

describe("a waterfall", () => {
  const contributions = (count: number) =>
    Array.from({ length: count }, (_, at) => ({ feature: `f${at}`, input: "1", value: 20 - at }));

  test("climbs from the base, and sums what it has no room for", () => {
    const steps = stackSteps(100, contributions(12));
    expect(steps).toHaveLength(10);
    expect(steps[9]).toEqual({ name: "3 other features", value: 30, start: 100, end: 130 });
    expect(steps[0]).toMatchObject({ name: "f0", input: "1", value: 20, start: 254, end: 274 });
  });

  test("never sums a single feature", () => {
    expect(stackSteps(0, contributions(10))[9].name).toBe("f9");
  });
});

test("a ranking marks the bands that overlap the one above", () => {
  const band = { low: [0.5, 8, 6], high: [1.5, 10, 8.5], level: 0.95, source: "rows" } as const;
  const ranking = rankFeatures({ values: [1, 9, 7], band });
  expect(ranking.map(({ feature, overlapsPrevious }) => [feature, overlapsPrevious])).toEqual([
    [1, false],
    [2, true],
    [0, false],
  ]);
});

test("a feature whose labels the model leaves open shows its cells, not their codes", () => {
  const possibleLabels = [{ labels: ["10", "20", "30"], labelType: "number" }, null];
  const features = ["size", "code"].map((name) => ({ name, kind: "categorical", possibleLabels }));
  const model = { features, hasFeatureNames: true } as Model;
  const columns = [
    { kind: "number", name: "size", values: Float64Array.of(10, 30) },
    { kind: "number", name: "code", values: Float64Array.of(0, 7) },
  ] as const;
  const table = { file: "sizes.csv", hasHeader: true, rowCount: 2, columns };
  const explanation = { rows: [1], arrays: { inputs: Float64Array.of(2, 7) } } as ExplanationData;
  const [size, code] = labelledFeatures(model, table, explanation);
  expect([formatInput(size, 2), formatInput(code, 7)]).toEqual(["30", "7"]);
});

describe("a beeswarm", () => {
  function swarmOf(feature: Omit<Feature, "name">, cells: number[]) {
    const rows = { inputs: Float64Array.from(cells), values: () => new Float64Array(cells.length) };
    return layOutSwarms([{ name: "x", ...feature }], [0], rows)[0];
  }

  test("spreads a crowd over the lane, and centres a lone dot", () => {
    const offsets = pileUp(Float64Array.from([5, ...new Array(200).fill(0)]), 0.1);
    expect(offsets[0]).toBe(0);
    expect(Math.max(...offsets.map(Math.abs))).toBeLessThanOrEqual(1);
    expect(Math.max(...offsets)).toBeGreaterThan(0.95);
    expect(Math.min(...offsets)).toBeLessThan(-0.95);
  });

  test("keeps an outlier from flattening the colours", () => {
    const { shades } = swarmOf({ kind: "numeric" }, [...new Array(100).keys(), 1e9, Number.NaN]);
    expect([shades[0], shades[50], shades[100], shades[101]]).toEqual([0, 0.5, 1, Number.NaN]);
  });

  test("colours a rare flag, and copes with a column that is all missing", () => {
    const { shades } = swarmOf({ kind: "numeric" }, [1, ...new Array(999).fill(0)]);
    expect([shades[0], shades[1]]).toEqual([1, 0]);
    expect([...swarmOf({ kind: "numeric" }, [Number.NaN]).shades]).toEqual([Number.NaN]);
  });

  test("names the most frequent categories", () => {
    const swarm = swarmOf({ kind: "categorical", labels: [..."abcdefg"] }, [6, 6, 0, 1, 2, 3, 4]);
    expect(swarm.categories).toEqual([..."gabcd"]);
    expect([...swarm.shades]).toEqual([0, 0, 1, 2, 3, 4, 5]);
    expect(swarm.hasOtherCategories).toBe(true);
  });
});
