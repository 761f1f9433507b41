// The arithmetic behind the panel's linked views, against enumeration and plain definitions.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { describe, expect, test } from "vitest";
import { dependenceFigure, termFigure } from "../../extension/engine/charts/figures/dependence.js";
import { rivalsFigure, sameOutput } from "../../extension/engine/charts/figures/rivals.js";
import { guessedLook, LIGHT } from "../../extension/engine/charts/look.js";
import { formatInput } from "../../extension/engine/format.js";
import { importance, loadModel, loadTable } from "../../extension/engine/index.js";
import { cellOf, valuesOf } from "../../extension/engine/questions/values.js";
import { reachFor } from "../../extension/engine/stats/student.js";
import { type Cohort, cohortOf, OPEN_END, othersThan } from "../../extension/engine/views/brush.js";
import { gapBetween, rankAmong } from "../../extension/engine/views/cohorts.js";
import type { Explained } from "../../extension/engine/views/data.js";
import { backgroundRowsOf, forValues, withRules } from "../../extension/engine/views/game.js";
import { joinParts } from "../../extension/engine/views/join.js";
import {
  explainEditedRow,
  explainPartOfRows,
  explainRow,
} from "../../extension/engine/views/rows.js";
import { sortedPlaces } from "../../extension/engine/views/sorting.js";
import { subject } from "../../extension/engine/views/subject.js";
import { strongestTerms } from "../../extension/engine/views/terms.js";
import { trendOf } from "../../extension/engine/views/trend.js";
import { root } from "../../scripts/shell.mjs";
import {
  banzhafIndex,
  interventionalGame,
  kSiiIndex,
  pathDependentGame,
  shapleyIndex,
} from "../support/enumeration.js";
import { randomForest, randomRows, seeded, toyModel, toyTable } from "../support/toy-models.js";

const random = seeded(6);
const forest = randomForest(random, { features: 5, depth: 5, trees: 8, outputs: 2 });
const cells = randomRows(random, 1300, 5);
const [model, table] = [toyModel(forest), toyTable(cells)];
const first = await explainPartOfRows(model, table, { from: 0, rowLimit: 5000 }, {});
const rest = await explainPartOfRows(
  model,
  table,
  { from: 1000, soFar: first.summary, rowLimit: 5000 },
  {},
);
const explained = joinParts(first.explained, rest.explained);
const heading = { ...(await subject(model, table, {})), featureCount: 5 };
const setting = { heading, output: 1 };

const shapley = cells.map((row) => {
  const game = pathDependentGame(forest, row, 1);
  return row.map((_, feature) => shapleyIndex(game, 1 << feature));
});
const mean = (numbers: number[]) => numbers.reduce((sum, one) => sum + one) / numbers.length;
const cohort = (brush: Parameters<typeof cohortOf>[1]) =>
  cohortOf(explained, brush, heading.outputs) as Cohort;
const rowsOf = ({ chosen }: Cohort) => [
  ...explained.rows.filter((_, place) => chosen[place]).sort(),
];
const rowsWhere = (holds: (row: number) => boolean) => [...cells.keys()].filter(holds);

test("the parts of a table join into every row's values, ranked over all of them", () => {
  expect([...explained.rows.toSorted()]).toEqual([...cells.keys()]);
  for (const { feature, value } of rest.ranking.byOutput[1]) {
    const expected = Array.from(explained.rows, (row) => expect.closeTo(shapley[row][feature], 11));
    expect([...valuesOf(explained, feature, 1)]).toEqual(expected);
    expect(value).toBeCloseTo(mean(shapley.map((row) => Math.abs(row[feature]))), 11);
  }
});

describe("an edited row", () => {
  test("has enumeration's values in the interventional game, whose background stays as it was", async () => {
    const options = forValues(
      withRules(model, table, { game: "interventional", index: "banzhaf" }),
    );
    const rows = backgroundRowsOf(cells.length);
    const edits = [
      { feature: 1, text: " 2.5" },
      { feature: 3, text: "" },
    ];
    const edited = await explainEditedRow(model, table, { row: rows[0], edits }, options);
    const typed = cells[rows[0]].with(1, 2.5).with(3, Number.NaN);
    const game = interventionalGame(
      forest,
      typed,
      rows.map((row) => cells[row]),
      1,
    );
    expect([rows.length, [...edited.arrays.inputs]]).toEqual([100, typed]);
    for (const feature of typed.keys()) {
      expect(cellOf(edited, 0, feature, 1).value).toBeCloseTo(banzhafIndex(game, 1 << feature), 11);
    }
  });

  const fixtures = [
    "models/lightgbm-3.3.5-gaps",
    "models/lightgbm-3.3.5-linear",
    "models/xgboost-3.3.0-dart",
    "catboost/catboost-1.0.6-binary",
    "catboost/catboost-1.0.6-classes",
    "pipelines/1.2.2-usual-forest",
    "pipelines/1.2.2-dropped-first-logistic",
  ];
  test.for(fixtures)("that is given another row's cells is that row, for %s", async (name) => {
    const folder = join(root, "test/fixtures", name);
    const file = readdirSync(folder).find((one) => one.startsWith("model.")) as string;
    const [model, table] = [
      await loadModel(join(folder, file)),
      await loadTable(join(folder, "rows.csv")),
    ];
    const options = forValues(withRules(model, table, {}));
    const spelled = ({ features, arrays }: Explained) =>
      features.map((one, at) => formatInput(one, arrays.inputs[at]));
    for (let row = 1; row < Math.min(25, table.rowCount); row++) {
      const own = await explainRow(model, table, row, options);
      const edits = Array.from(own.arrays.inputs, (cell, feature) => {
        const text = own.features[feature].labels ? spelled(own)[feature] : String(cell);
        return { feature, text: Number.isNaN(cell) ? "" : text };
      });
      const edited = await explainEditedRow(model, table, { row: 0, edits }, options);
      expect([edited.arrays.values, spelled(edited)]).toEqual([own.arrays.values, spelled(own)]);
    }
  });

  test("is refused where a cell is no number", async () => {
    const edits = [{ feature: 2, text: "1,5 kg" }];
    await expect(explainEditedRow(model, table, { row: 7, edits }, {})).rejects.toThrow(
      /^What if, row 7, column "x2": "1,5 kg" is not a number/,
    );
  });
});

describe("a brush", () => {
  test("takes in both ends, and missing cells only where it says so", () => {
    const [low, high] = [...new Set(cells.map((row) => row[2]).filter(Number.isFinite))]
      .sort((a, b) => a - b)
      .slice(1);
    const isWithin = (row: number) => cells[row][2] >= low && cells[row][2] <= high;
    const inputs: [number, number] = [low, high];
    expect(rowsOf(cohort({ feature: "x2", inputs }))).toEqual(rowsWhere(isWithin));
    const both = cohort({
      feature: "x2",
      inputs,
      missing: true,
      output: 1,
      values: [0.01, OPEN_END],
    });
    const expected = rowsWhere(
      (row) => (isWithin(row) || Number.isNaN(cells[row][2])) && shapley[row][2] >= 0.01,
    );
    expect(expected.length).toBeGreaterThan(20);
    expect(rowsOf(both)).toEqual(expected);
    expect(both.name).toBe(
      `x2 is ${low} to ${high} or missing, with its attribution to ${heading.outputs[1]} \u2265 0.0100`,
    );
    expect(
      cohortOf(explained, { feature: "gone", missing: true }, heading.outputs),
    ).toBeUndefined();
  });

  test("ranks its rows as the engine would", async () => {
    const missing = cohort({ feature: "x0", missing: true });
    const { values, band } = (await importance(model, table, { rows: rowsOf(missing) }))
      .byOutput[1];
    for (const { feature, value, band: own } of rankAmong(explained, missing, 1)) {
      const expected = [values[feature], band?.low[feature], band?.high[feature]];
      expect([value, own?.low, own?.high]).toEqual(
        expected.map((one) => expect.closeTo(one as number, 8)),
      );
    }
  });

  test("on a plot's axis selects the dots under it", () => {
    const figure = dependenceFigure(explained, { feature: 2 }, setting);
    const { across, clouds, box } = figure.draw(600, guessedLook(LIGHT));
    const brush = across.brushOf(box.left, 350);
    const [left, right] = across.spanOf(brush ?? {}) ?? [];
    const { chosen, count } = cohort({ feature: "x2", ...brush });
    expect([brush?.missing, count < cells.length]).toEqual([true, true]);
    expect(Array.from(clouds[0].x, (x) => Number(x >= (left ?? 0) && x <= (right ?? 0)))).toEqual([
      ...chosen,
    ]);
  });
});

test.for([2, 3, 6, 7, 8, 12, 40, 1000, 1e6])("a band over %i rows has Student's reach", (count) => {
  expect(reachFor(count) / tQuantile(0.975, count - 1)).toBeCloseTo(1, 4);
});

test.for([
  ["apart", (x: number) => x > 0.6],
  ["overlapping", (x: number) => x > 0.1],
] as const)(
  "the band of the gap between cohorts that are %s covers the true gap",
  ([, isOther]) => {
    const random = seeded(2);
    const cohortWhere = (xs: Float64Array, holds: (x: number) => boolean) => {
      const chosen = Uint8Array.from(xs, (x) => Number(holds(x)));
      return { name: "", chosen, count: chosen.filter(Boolean).length };
    };
    // The mean of a uniform variable over an interval is that interval's middle.
    const truth = 0.3 - (isOther(0.2) ? 0.55 : 0.8);
    const covered = Array.from({ length: 1500 }, () => {
      const xs = Float64Array.from({ length: 300 }, random);
      const { value, halfWidth = 0 } = gapBetween(
        xs,
        cohortWhere(xs, (x) => x <= 0.6),
        cohortWhere(xs, isOther),
      );
      return Number(Math.abs(value - truth) <= halfWidth);
    });
    expect(Math.abs(mean(covered) - 0.95)).toBeLessThan(0.02);
    expect(othersThan(cohortWhere(Float64Array.of(0, 1, 1), Boolean))).toMatchObject({ count: 1 });
  },
);

test("a trend's bins part the finite cells, and a frequent cell has one to itself", () => {
  const random = seeded(4);
  const inputs = Float64Array.from({ length: 3000 }, () =>
    random() < 0.6 ? 0 : random() * 10 - 1,
  );
  inputs.set([Number.NaN, Number.POSITIVE_INFINITY]);
  const values = inputs.map((cell) => cell ** 2);
  const bins = trendOf(inputs, values);
  expect(bins.reduce((sum, { count }) => sum + count, 0)).toBe(2998);
  expect(bins.filter(({ least, greatest }) => least === 0 && greatest === 0)).toHaveLength(1);
  for (const bin of bins) {
    const own = [...values].filter(
      (_, row) => inputs[row] >= bin.least && inputs[row] <= bin.greatest,
    );
    expect([bin.count, bin.mean]).toEqual([own.length, expect.closeTo(mean(own), 10)]);
  }
});

test("a table sorts by cells with the missing ones last, either way", () => {
  for (const isDescending of [false, true]) {
    const places = sortedPlaces(explained, { by: "cell", feature: "x1", isDescending }, 1);
    const present = cells.map((row) => row[1]).filter((cell) => !Number.isNaN(cell));
    const expected = present.sort((a, b) => (isDescending ? b - a : a - b));
    const missing = Array(cells.length - present.length).fill(Number.NaN);
    expect(Array.from(places, (place) => cells[explained.rows[place]][1] + 0)).toEqual(
      [...expected, ...missing].map((cell) => cell + 0),
    );
  }
});

test.for([
  [2, "shapley"],
  [3, "k-sii"],
] as const)("each dot of a term of order %i is its row's %s index", async ([order, index]) => {
  const terms = await strongestTerms(model, table, 40, { order, index });
  const { plotted = [], partners, strongest } = terms.byOutput[1];
  const figure = termFigure(explained, terms, plotted[0], setting);
  const members = plotted[0].features.map((name) => Number(name.slice(1)));
  const set = members.reduce((bits, feature) => bits | (1 << feature), 0);
  expect(figure?.rows).toHaveLength(40);
  for (const [dot, row] of figure?.rows.entries() ?? []) {
    expect(figure?.values[dot]).toBeCloseTo(
      kSiiIndex(pathDependentGame(forest, cells[row], 1), set, order),
      6,
    );
    expect(figure?.along[1].inputs[dot]).toBe(cells[row][members[1]]);
  }
  const [one, other] = strongest[0].features;
  expect(new Map(partners).get(one)).toBe(order === 2 ? other : undefined);
});

test("models on different scales are compared by shares, and by outputs of one name", () => {
  const own = { name: "a", heading, output: 1, explained, ranking: rest.ranking };
  const figure = rivalsFigure([
    own,
    { ...own, name: "b", heading: { ...heading, scale: "metres" } },
  ]);
  const shares = figure.table().rows.map(([, share]) => Number.parseFloat(share));
  expect(shares.reduce((sum, share) => sum + share)).toBeCloseTo(100, 0);
  expect(figure.caption).toContain("only shares compare");
  expect(sameOutput(heading, 1, { ...heading, outputs: heading.outputs.toReversed() })).toBe(0);
  expect(sameOutput(heading, 1, { ...heading, outputs: ["price"] })).toBeUndefined();
});
