// Score tests against exact p-values, and on tables that can confirm nothing.
import { describe, expect, test } from "vitest";
import { type ConfirmOptions, confirm, tableFromColumns } from "../../extension/engine/index.js";
import { adjust } from "../../extension/engine/stats/corrections.js";
import { chancesOfCases, pValues } from "../study/errors.js";
import { byChance } from "../study/finding.js";
import { draw, normal, withProxy } from "../study/simulations.js";
import { expectRefusal } from "../support/model-files.js";
import { seeded } from "../support/toy-models.js";

const target = "y";

test.for([
  [2, [0.05907, 0.06019, 0.05989]],
  [4, [5.281e-4, 5.329e-4, 5.997e-4]],
  [6, [1.372e-6, 1.378e-6, 2.17e-6]],
] as const)("%i of 20 cases among 40 carriers have the known tails", async ([cases, expected]) => {
  const { exact, double, single, normal } = await pValues(40, cases);
  expect([exact, double, single].map((p, at) => p / expected[at])).toEqual(
    expected.map(() => expect.closeTo(1, 3)),
  );
  expect(normal).toBeLessThan(exact / 5);
});

test.for([3, 10, 40, 200, 1000])(
  "with %i carriers, no count of cases makes the test too eager",
  async (carriers) => {
    const found = await Promise.all(
      chancesOfCases(carriers).map((_, cases) => pValues(carriers, cases)),
    );
    // The approximation is Stirling's, which falls 7% short where a cell of the table is empty.
    for (const { exact, double } of found) expect(double / exact).toBeGreaterThan(0.92);
  },
);

test("a covariate's strata give the exact conditional p-value", async () => {
  // Two strata of 1,000 rows. [carriers, cases, cases among the carriers]
  const strata = [
    [100, 5, 2],
    [10, 15, 3],
  ];
  const rows = strata.flatMap(([carriers, cases, both], stratum) =>
    Array.from({ length: 1000 }, (_, row) => [
      stratum,
      Number(row < carriers),
      Number(row < both || row >= 1000 - cases + both),
    ]),
  );
  const choose = (n: number, k: number): number => (k === 0 ? 1 : (choose(n - 1, k - 1) * n) / k);
  const chance = ([carriers, cases]: number[], count: number) =>
    (choose(carriers, count) * choose(1000 - carriers, cases - count)) / choose(1000, cases);
  let exact = 0;
  for (let one = 0; one <= 5; one++) {
    for (let other = 5 - one; other <= 10; other++)
      exact += chance(strata[0], one) * chance(strata[1], other);
  }
  const [site, carrier, y] = [0, 1, 2].map((at) => rows.map((row) => row[at]));
  const { tests } = await confirm(tableFromColumns({ site, carrier, y }), {
    target,
    covariates: ["site"],
  });
  expect(tests[0].p / exact).toBeCloseTo(1, 1);
});

test("a long table with a rare outcome has the score of Pearson's test", async () => {
  const rows = Array.from({ length: 200_000 }, (_, row) => row);
  const table = tableFromColumns({
    carrier: rows.map((row) => row % 2),
    y: rows.map((row) => Number(row < 100 || (row < 160 && row % 2 === 1))),
  });
  const [{ z }] = (await confirm(table, { target })).tests;
  const share = 130 / rows.length;
  expect(z).toBeCloseTo((80 - 65) / Math.sqrt((rows.length * share * (1 - share)) / 4), 8);
});

test("covariates that settle some rows, or all, give a number or a reason", async () => {
  for (let seed = 0; seed < 40; seed++) {
    const random = seeded(seed);
    const column = () => Array.from({ length: 60 }, () => normal(random) * 10 ** (seed % 4));
    const [a, b, c] = [column(), column(), column()];
    const site = a.map((_, row) => "pqrs"[row % 4]);
    const y = a.map((cell, row) => Number(site[row] !== "p" && cell + (seed % 3) * c[row] > 0));
    const table = tableFromColumns({ a, b, site, y });
    const [{ p, untestable }] = (await confirm(table, { target, covariates: ["a", "site"] })).tests;
    expect(untestable !== undefined || (p > 0 && p <= 1)).toBe(true);
  }
});

test.for([
  ["a curve, beside a proxy", (u: number, noise: number) => u ** 2 + noise / 2, true],
  [
    "a step, beside a proxy",
    (u: number, noise: number) => Math.abs(u) + Math.tanh(3 * u) + noise / 2,
    true,
  ],
  [
    "a curve of classes, beside a proxy",
    (u: number, noise: number) => Number(u ** 2 + noise > 1),
    true,
  ],
  [
    "a spread that a rare flag widens",
    (u: number, noise: number) => noise * (u > 1.65 ? 4 : 1),
    false,
  ],
  ["a spread that is even", (_: number, noise: number) => noise, false],
] as const)("%s is seldom taken for a finding", async ([, outcomeOf, isPair]) => {
  let rejected = 0;
  for (let seed = 0; seed < 300; seed++) {
    const random = seeded(seed);
    const u = Array.from({ length: 400 }, () => normal(random));
    const v = u.map((cell) => (isPair ? 0.8 * cell + 0.6 * normal(random) : Number(cell > 1.65)));
    const table = tableFromColumns({ u, v, y: u.map((cell) => outcomeOf(cell, normal(random))) });
    const tested = isPair ? { pairs: [["u", "v"]] } : { features: ["v"] };
    rejected += Number((await confirm(table, { target, ...tested })).tests[0].confirmed);
  }
  expect(rejected / 300).toBeLessThan(byChance(0.05, 300));
});

test("skewed features and their pairs keep the level for a rare outcome", async () => {
  const ps: { p?: number; normalP?: number }[] = [];
  for (let seed = 0; seed < 150; seed++) {
    const random = seeded(seed);
    const column = () => Array.from({ length: 500 }, () => Math.exp(normal(random)));
    const y = Array.from({ length: 500 }, (_, row) => Number(row < 10));
    const table = tableFromColumns({ a: column(), b: column(), c: column(), y });
    ps.push(
      ...(await confirm(table, { target, features: ["a", "b", "c"], pairs: [["a", "b"]] })).tests,
    );
  }
  const rejected = ps.filter(({ p }) => p <= 0.05).length / ps.length;
  expect(Math.abs(rejected - 0.05)).toBeLessThan(0.025);
});

test.for([
  ["bonferroni", [0.04, 0.08, 0.1, 1]],
  ["holm", [0.04, 0.06, 0.06, 0.5]],
  ["bh", [0.1 / 3, 0.1 / 3, 0.1 / 3, 0.5]],
] as const)("the correction %s, worked by hand", ([correction, expected]) => {
  expect(adjust([0.01, 0.02, 0.025, 0.5], correction)).toEqual(
    expected.map((p) => expect.closeTo(p, 12)),
  );
});

describe("on a proxy and its cause", () => {
  const columns = draw(withProxy, 500, 1);
  const ask = (changes: object, options: ConfirmOptions = {}) =>
    confirm(tableFromColumns({ ...columns, ...changes }), { target, ...options });
  const confirmed = async (...given: Parameters<typeof ask>) =>
    (await ask(...given)).tests
      .filter((one) => one.confirmed)
      .map(({ features }) => features.join())
      .sort();

  test("the proxy holds until its cause is adjusted for", async () => {
    expect(await confirmed({})).toEqual(["x1", "x2", "x3"]);
    expect(await confirmed({}, { covariates: ["x1"] })).toEqual(["x2"]);
  });

  test("a pair holds only beyond its main effects", async () => {
    const y = columns.y.map((cell, row) => cell + columns.x2[row] * columns.x4[row]);
    expect(
      await confirmed(
        { y },
        {
          pairs: [
            ["x1", "x2"],
            ["x2", "x4"],
          ],
        },
      ),
    ).toEqual(["x2,x4"]);
  });

  test.for([columns.y, columns.y.map((cell) => Number(cell > 0))].map((y) => ({ y })))(
    "a constant column and a covariate's copy are untestable, and never NaN: %#",
    async ({ y }) => {
      const { tests } = await ask(
        { y, same: y.map(() => 3), copy: columns.x1 },
        { covariates: ["x1"] },
      );
      expect(tests.filter((one) => one.untestable).map(({ features }) => features[0])).toEqual([
        "same",
        "copy",
      ]);
      expect(tests.flatMap(({ z, p, adjustedP }) => [z, p, adjustedP]).some(Number.isNaN)).toBe(
        false,
      );
    },
  );

  test("units in cells and a respelled label are named, as they make categories", async () => {
    const weight = columns.x1.map((cell) => `${cell.toFixed(1)} kg`);
    const sex = columns.x1.map((_, row) => ["Male", "male", "female"][row % 3]);
    expect((await ask({ weight, sex })).warnings).toEqual([
      expect.stringMatching(/"weight": cells such as ".* kg" were read as categories/),
      expect.stringMatching(/"Male" and "male" count as two/),
    ]);
  });

  test("a column that is the outcome itself gets a number", async () => {
    const y = columns.y.map((cell) => Number(cell > 0));
    const [first] = (await ask({ y, leak: y })).tests;
    expect([first.features, first.confirmed, first.p >= 0]).toEqual([["leak"], true, true]);
  });

  test("an outcome that is constant, of one class or missing, and too few rows, are refused", async () => {
    await expectRefusal(() => ask({ y: columns.y.map(() => 0) }), "bad-value", /every row is 0/);
    await expectRefusal(
      () => ask({ y: columns.y.map(() => "no") }),
      "bad-value",
      /of the class "no"/,
    );
    await expectRefusal(
      () => ask({ y: columns.y.with(3, Number.NaN) }),
      "bad-value",
      /outcome is missing/,
    );
    await expectRefusal(
      () => ask({}, { rows: "0:5" }),
      "damaged-table",
      /5 rows can confirm nothing/,
    );
    await expectRefusal(() => ask({}, { target: undefined }), "bad-option", /--target/);
  });
});
