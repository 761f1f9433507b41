// Drift and HSIC against their definitions, and on the tables that users really have.
import { describe, expect, test } from "vitest";
import {
  type DriftOptions,
  drift,
  importance,
  instructionSets,
  type Table,
  tableFromColumns,
} from "../../extension/engine/index.js";
import { mmdShares, sidesOf } from "../../extension/engine/questions/drift/mmd.js";
import { factorOfClasses, hsicShares } from "../../extension/engine/questions/importance/hsic.js";
import { machineFor } from "../../extension/engine/questions/settings.js";
import { sumOf } from "../../extension/engine/stats/vectors.js";
import { mixedRows, overOutcomes, overTables, rejections } from "../study/drift.js";
import { byChance } from "../study/finding.js";
import { grouped, setsOfSize } from "../support/enumeration.js";
import {
  distanceIn,
  type Frame,
  hsicWeight,
  joined,
  kernelGame,
  mmdWeight,
  shapleyValues,
} from "../support/kernel-games.js";

const compare = (one: Frame, other: Frame, options?: DriftOptions) =>
  drift(tableFromColumns(one, "a.csv"), tableFromColumns(other, "b.csv"), options);
const filled = <Cell>(length: number, cell: (row: number) => Cell) =>
  Array.from({ length }, (_, row) => cell(row));

function expectClose(actual: readonly number[], expected: readonly number[]): void {
  expect(actual).toHaveLength(expected.length);
  for (const [at, value] of expected.entries()) expect(actual[at]).toBeCloseTo(value, 9);
}

describe("by hand", () => {
  const points = {
    values: Float64Array.of(0, 1, 0, 2, 2, 3, 0, 1, 1, 0, 1, 1),
    rowCount: 6,
    scales: Float64Array.of(Math.LN2, Math.LN2),
    gaps: new Uint8Array(2),
    players: Int32Array.of(0, 1),
    varying: [0, 1],
  };

  test("MMD", async () => {
    const { values } = await mmdShares(points, sidesOf(3, 3), 36, machineFor({}));
    expectClose(values, [0.9367404514, -0.3262803819]);
  });

  test("HSIC", async () => {
    const factor = factorOfClasses(Float64Array.of(0, 0, 0, 1, 1, 1), 2);
    const { values } = await hsicShares(points, factor, 1, machineFor({}));
    expectClose(values, [0.20361328125, -0.02373046875]);
  });
});

describe("against enumeration", () => {
  const [n, m] = [37, 52];
  const extra = (count: number, every: number) => ({
    flat: filled(count, () => 0.1),
    tag: filled(count, (row) => (row % every ? `t${row % every}` : null)),
  });
  const one = { ...mixedRows(n, 1), ...extra(n, 3) };
  const other = { ...mixedRows(m, 2, 1), ...extra(m, 5) };
  const both = joined(one, other);
  const groups = { pair: ["level", "kind"] };
  const members = [[0, 2], [1], [3], [4], [5]];

  test.for(instructionSets())("MMD shares on %s", async (isa) => {
    const result = await compare(one, other, { isa });
    const game = kernelGame(both, mmdWeight(n, m), result.gamma);
    expectClose([...result.values, result.total], [...shapleyValues(game), game.at(-1)]);
    expect([result.values[4], result.band.low[4], result.band.high[4]]).toEqual([0, 0, 0]);
    expect(result.method.exact).toBe(true);
  });

  test("MMD shares of groups, at a given gamma", async () => {
    const { values, features } = await compare(one, other, { groups, gamma: 0.7 });
    expect(features).toEqual(["pair", "amount", "gappy", "flat", "tag"]);
    expectClose(values, shapleyValues(grouped(kernelGame(both, mmdWeight(n, m), 0.7), members)));
  });

  test("sixteen features, where fewer points than the exact rule's are taken", async () => {
    const wide = (seed: number) =>
      Object.fromEntries(filled(16, (at) => [`x${at}`, mixedRows(6, seed + at, seed / 99).level]));
    const { values, gamma } = await compare(wide(0), wide(50));
    expectClose(
      values,
      shapleyValues(kernelGame(joined(wide(0), wide(50)), mmdWeight(6, 6), gamma)),
    );
  });

  test("gamma is one over the median squared distance", async () => {
    const distances = Object.values(both).map((cells) => distanceIn(cells));
    const all = filled(n + m, (u) => filled(u, (v) => sumOf(distances.map((of) => of(u, v)))));
    const sorted = all.flat().sort((a, b) => a - b);
    const median = (sorted[sorted.length / 2 - 1] + sorted[sorted.length / 2]) / 2;
    expect((await compare(one, other)).gamma).toBeCloseTo(1 / median, 12);
  });

  test.for([
    ["a number", both.amount.map((cell, row) => Number(cell) ** 2 + (row % 7))],
    ["three classes", both.level.map((cell) => `class ${Math.sign(Math.round(Number(cell)))}`)],
    ["two classes", filled(n + m, (row) => (row < n ? "old" : "new"))],
  ] as const)("HSIC shares for %s", async ([, y]) => {
    const table = tableFromColumns({ ...both, y });
    const result = await importance(table, { method: "hsic", target: "y" });
    const game = kernelGame(both, hsicWeight(y), result.gamma);
    expectClose([...result.values, result.total], [...shapleyValues(game), game.at(-1)]);
    const { values } = await importance(table, { method: "hsic", target: "y", groups });
    expectClose(values, shapleyValues(grouped(game, members)));
  });

  test("the p-value nears the share of all ways to deal the rows", async () => {
    const cells = [0.1, 0.9, 1.4, 2.2, 1.1, 2.5, 3.1, 2.9, 1.9];
    const statistic = (set: number) => {
      const x = [1, 0].flatMap((side) => cells.filter((_, row) => ((set >> row) & 1) === side));
      return kernelGame({ x }, mmdWeight(4, 5), 0.5)[1];
    };
    const all = setsOfSize(9, 4).map(statistic);
    const share = all.filter((dealt) => dealt >= statistic(0b1111) - 1e-12).length / all.length;
    const options = { gamma: 0.5, permutations: 19_999 };
    const { pValue } = await compare({ x: cells.slice(0, 4) }, { x: cells.slice(4) }, options);
    expect(Math.abs(pValue - share)).toBeLessThan(3 * Math.sqrt((share * (1 - share)) / 20_000));
  });
});

describe("planted changes", () => {
  const [one, other] = [mixedRows(600, 1), mixedRows(600, 2)];

  test.for([
    ["a mean", "level", other.level.map((cell) => cell + 0.5)],
    ["a spread", "level", other.level.map((cell) => 2 * cell)],
    ["a new category", "kind", other.kind.map((cell, row) => (row % 3 ? cell : "d"))],
    ["more gaps", "gappy", other.gappy.map((cell, row) => (row % 2 ? cell : null))],
    ["a column gone empty", "kind", other.kind.map(() => null)],
  ] as const)("%s is found and ranked first", async ([, name, cells]) => {
    const { drifted, ranking, distributions } = await compare(one, { ...other, [name]: cells });
    expect([drifted, ranking.order[0], distributions[0].feature]).toEqual([true, name, name]);
    expect(ranking.verified).toBeGreaterThan(0);
    for (const { shares, missing } of distributions) {
      expectClose(
        [0, 1].map((side) => sumOf(shares[side]) + missing[side]),
        [1, 1],
      );
    }
  });

  test("a correlation that turns, though neither column changes alone", async () => {
    const twinned = (rows: typeof one, sign: number) => ({
      ...rows,
      twin: rows.level.map((cell) => sign * cell),
    });
    const { ranking } = await compare(twinned(one, 1), twinned(other, -1));
    expect(ranking.order.slice(0, 2).sort()).toEqual(["level", "twin"]);
  });

  test("HSIC sees a dependence that has no slope, in a sample too", async () => {
    const y = one.level.map((cell, row) => Math.abs(cell) + other.level[row] / 4);
    const options = { method: "hsic", target: "y", sample: 300 } as const;
    const { ranking, rowCount, sampledFrom } = await importance(
      tableFromColumns({ ...one, y }),
      options,
    );
    expect([ranking.order[0], ranking.verified > 0, rowCount, sampledFrom]).toEqual([
      "level",
      true,
      300,
      600,
    ]);
  });

  test("a distribution counts each cell in its bin", async () => {
    const [a, b] = [filled(100, (row) => row % 10), filled(50, (row) => (row < 10 ? null : 9))];
    const [{ edges, shares, missing, medians }] = (await compare({ x: a }, { x: b })).distributions;
    expect(edges).toEqual(filled(11, (at) => at));
    expect(shares).toEqual([filled(10, () => 0.1), filled(10, (at) => (at < 9 ? 0 : 0.8))]);
    expect([missing, medians]).toEqual([
      [0, 0.2],
      [4.5, 9],
    ]);
  });
});

describe("long tables", () => {
  const sorted = (rows: ReturnType<typeof mixedRows>) => ({
    ...rows,
    level: rows.level.toSorted((a, b) => a - b),
  });

  test.for([
    [1500, 1400],
    [100, 3000],
  ])("blocks of %i and %i sorted rows agree with all pairs", async ([n, m]) => {
    const [one, other] = [sorted(mixedRows(n, 1)), sorted(mixedRows(m, 2, 0.7))];
    const whole = await compare(one, other, { permutations: 19 });
    const dealt = await compare(one, other, { rowPairs: 1e6 });
    expect([whole.method.exact, dealt.method.exact, dealt.drifted]).toEqual([true, false, true]);
    expect(dealt.method.details).toMatch(/random blocks/);
    expect(dealt.testedRows).toEqual([n, n === 100 ? 900 : m]);
    for (const [at, value] of whole.values.entries()) {
      const reach = (whole.band.high[at] - whole.band.low[at]) / 2;
      expect(Math.abs(dealt.values[at] - value)).toBeLessThan(reach);
    }
  });

  test("threads change nothing, and the seed nothing that is exact", async () => {
    const ask = async (options: DriftOptions) => {
      const { values, pValue } = await compare(mixedRows(300, 1), mixedRows(300, 2), options);
      return { values, pValue };
    };
    expect(await ask({ rowPairs: 1e5, threads: 1 })).toEqual(
      await ask({ rowPairs: 1e5, threads: 3 }),
    );
    expect((await ask({ seed: 1 })).values).toEqual((await ask({ seed: 2 })).values);
  });

  test("progress rises to 1, and a signal stops the work", async () => {
    const [one, other] = [mixedRows(1000, 1), mixedRows(1000, 2)];
    const seen: number[] = [];
    await compare(one, other, { rowPairs: 1e6, onProgress: (done) => seen.push(done) });
    expect(seen.filter((done, at) => done < seen[at - 1] - 1e-12)).toEqual([]);
    expect([seen.length > 10, seen.at(-1)]).toEqual([true, 1]);
    const stop = new AbortController();
    const onProgress = () => stop.abort(new Error("Enough"));
    await expect(compare(one, other, { signal: stop.signal, onProgress })).rejects.toThrow(
      "Enough",
    );
  });
});

describe("error rates", () => {
  test.for([{ rows: [12, 30] }, { rows: [130, 130], rowPairs: 10_000 }] as const)(
    "the test keeps its level on $rows rows",
    async (size) => {
      const wrongly = await rejections({ ...size, shift: 0 }, 300);
      expect(wrongly).toBeLessThan(byChance(0.05, 300));
      expect(wrongly).toBeGreaterThan(0.015);
    },
  );

  test("bands cover, and are not far too wide", async () => {
    for (const { overall } of [
      await overTables({ rows: [200, 300], shift: 1 }, 60),
      await overOutcomes("classes", { rows: 400 }, 60),
    ]) {
      expect(overall).toBeGreaterThan(0.89);
      expect(overall).toBeLessThan(0.995);
    }
  });
});

describe("awkward tables", () => {
  const [one, other] = [mixedRows(40, 1), mixedRows(40, 2)];
  const nameless = (frame: Frame): Table => ({
    ...tableFromColumns({ ...Object.values(frame) } as object as Frame, "b.npy"),
    hasHeader: false,
  });

  test("columns are matched by name, and all that is left out is named", async () => {
    const ids = (from: number) => filled(40, (row) => `user-${from + row}`);
    const { level, ...rest } = other;
    const result = await compare(
      { "": filled(40, (row) => row), id: ids(0), ...one, old: one.level, y: one.level },
      { fresh: level, ...rest, Level: level, id: ids(40) },
      { target: "y" },
    );
    expect(result.features).toEqual(Object.keys(one));
    expect(result.values).toEqual((await compare(one, other)).values);
    expect(result.warnings).toEqual([
      'Left out what only a.csv has: "old".',
      'Left out what only b.csv has: "fresh".',
      '"level" matched only by ignoring case and underscores.',
      'Left out the row index: "".',
      'Left out the target: "y".',
      'Left out what only names the rows: "id".',
    ]);
  });

  test("without names, they are matched by position", async () => {
    const { values } = await compare(one, other);
    const half = await drift(tableFromColumns({ y: one.level, ...one }), nameless(other), {
      target: "y",
    });
    expect([half.features, half.values]).toEqual([Object.keys(one), values]);
    expect(half.warnings[0]).toMatch(/b.npy has no column names/);
    const both = await drift(nameless(one), nameless(other), { target: "0" });
    expect(both.features).toEqual(["1", "2", "3"]);
    await expect(drift(nameless(one), nameless({ x: one.level }))).rejects.toThrow(
      /4 columns and .* 1 column\./,
    );
  });

  test("the same rows in another order get no band and no finding", async () => {
    const reversed = Object.entries(one).map(([name, cells]) => [name, cells.toReversed()]);
    const { band, pValue, warnings } = await compare(one, Object.fromEntries(reversed));
    expect([band, pValue]).toEqual([undefined, 1]);
    expect(warnings).toEqual([expect.stringContaining("the same rows")]);
  });

  test("rows that both tables hold are noticed, unless coarse cells explain them", async () => {
    const { band, warnings } = await compare(one, joined(one, other));
    expect([band.approximate, warnings]).toEqual([
      "the tables share rows",
      [expect.stringMatching(/^About 40 rows/)],
    ]);
    const coarse = (seed: number) => ({
      x: mixedRows(400, seed).level.map((cell) => Math.round(150 * cell)),
    });
    expect((await compare(coarse(1), coarse(2))).warnings).toEqual([]);
  });

  test("constant and empty columns get exactly 0", async () => {
    const dull = (count: number) => ({ x: filled(count, () => 3), y: filled(count, () => null) });
    const result = await compare(dull(20), dull(30));
    expect([result.values, result.total, result.pValue]).toEqual([[0, 0], 0, 1]);
    expect(JSON.stringify(result)).not.toContain("null");
  });

  test("two rows each give values, but neither bands nor a finding", async () => {
    const { values, band, drifted, warnings } = await compare({ x: [0, 1] }, { x: [50, 51] });
    expect([values[0] > 0, band, drifted]).toEqual([true, undefined, false]);
    expect(warnings).toEqual([expect.stringContaining("2 rows gives no bands")]);
  });

  test.for([1e-200, 1e200])("the unit of a column does not matter, even %d", async (unit) => {
    const scaled = (rows: typeof one) => ({
      ...rows,
      level: rows.level.map((cell) => cell * unit),
    });
    expectClose(
      (await compare(scaled(one), scaled(other))).values,
      (await compare(one, other)).values,
    );
  });

  test("a column whose scale one cell sets is pointed out", async () => {
    const { warnings } = await compare(one, { ...other, level: other.level.with(3, -99_999) });
    expect(warnings).toEqual([expect.stringContaining('extreme cells set the scale of "level"')]);
  });

  test("a category that the other table spells its own way is pointed out", async () => {
    const kind = other.kind.map((cell) => cell.replace("a", "A"));
    const { warnings } = await compare(one, { ...other, kind });
    expect(warnings).toEqual([expect.stringContaining(`"a" and the second's "A" count as two`)]);
  });

  test("codes are categories where the other table adds a word to them", async () => {
    const words = filled(40, (row) => ["1.0", "2", "3+"][row % 3]);
    const { distributions, warnings } = await compare(
      { x: filled(40, (row) => 1 + (row % 2)) },
      { x: words },
    );
    expect(distributions[0].labels).toEqual(["1", "2", "3+"]);
    expect(warnings).toEqual([expect.stringContaining("Both were read as categories")]);
  });

  test.for<[string, Frame, DriftOptions, RegExp]>([
    ["one row", { level: [1] }, {}, /b.csv: one row/],
    ["no shared column", { p: [1, 2] }, {}, /share no column.*b.csv has "p"/],
    [
      "text for numbers",
      { level: other.kind },
      {},
      /b.csv, row 0, column "level": "\w" is text.*a.csv/,
    ],
    ["infinity", { level: [1, 1 / 0] }, {}, /row 1, column "level": Infinity/],
    [
      "a feature of one table",
      { level: [1, 2] },
      { features: ["kind"] },
      /b.csv has no column "kind"/,
    ],
    ["an unknown target", other, { target: "levels" }, /Did you mean "level"/],
    ["too few permutations", other, { permutations: 18 }, /from 19 to/],
    ["a gamma of 0", other, { gamma: 0 }, /"gamma" is 0/],
  ])("%s is refused", async ([, frame, options, message]) => {
    await expect(compare(one, frame, options)).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringMatching(message),
    });
  });

  test("a higher level gets the permutations that it needs", async () => {
    const { permutations, drifted } = await compare(one, mixedRows(40, 2, 3), { level: 0.999 });
    expect([permutations, drifted]).toEqual([999, true]);
  });
});
