import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import {
  explain,
  InputError,
  inspect,
  loadModel,
  modelFromFunction,
  readModel,
  tableFromColumns,
} from "../../extension/engine/index.js";
import { grouped, interventionalGame, mixingGame } from "../support/enumeration.js";
import { largestGap, modelOf, normalRows, valuesIn } from "../support/functions.js";
import { randomForest, randomRows, seeded, toyModel, toyTable } from "../support/toy-models.js";

const folder = await mkdtemp(join(tmpdir(), "shaplens-"));
afterAll(() => rm(folder, { recursive: true }));
const method = "fourier";
const FIXTURE = "test/fixtures/stored/spectrum-1.bin";

test.for([1, 2, 3, 4, 5, 6])(
  "the spectrum of trees gives enumeration's values (seed %i)",
  async (seed) => {
    const random = seeded(seed);
    const forest = randomForest(random, { features: 5, depth: 6, outputs: 2, trees: 5 });
    const [rows, others] = [randomRows(random, 3, 5), randomRows(random, seed === 1 ? 300 : 9, 5)];
    const index = seed % 2 ? "shapley" : "banzhaf";
    const options = { method, index, background: toyTable(others), groups: { both: ["x0", "x3"] } };
    const result = await explain(toyModel(forest), toyTable(rows), options);
    expect(result).toMatchObject({ method: { exact: true }, fit: { from: "trees" } });
    for (const [at, row] of rows.entries()) {
      const game = grouped(interventionalGame(forest, row, others, 1), [[0, 3], [1], [2], [4]]);
      expect(
        largestGap(
          result.values[at].map((own) => own[1]),
          valuesIn(game, index),
        ),
      ).toBeLessThan(1e-12);
    }
  },
);

const steps = (x) =>
  2 * Number(x[0] > 0) +
  (x[1] > 0 && x[2] < 1 ? 3 : 0) -
  (x[3] === 0 && x[4] > 0 && x[5] > -1 ? 1.5 : 0);
const cells = normalRows(1, 400, 8).map((row) => row.map(Math.round));

test("a black box of steps is recovered exactly, and its saved copy needs no calls", async () => {
  const saveSpectrum = join(folder, "steps.spectrum");
  const [table, others] = [toyTable(cells), cells.slice(0, 20)];
  const result = await explain(modelOf(steps, 8), table, {
    method,
    background: toyTable(others),
    rows: "50:55",
    saveSpectrum,
  });
  expect(result.fit.r2).toBeCloseTo(1, 12);
  expect(result.fit.valueError).toBeLessThan(0.02);
  const copy = await loadModel(saveSpectrum);
  expect(inspect(copy)).toMatchObject({ structure: "spectrum", fit: result.fit });
  const later = await explain(copy, toyTable([cells[300]]));
  expect(later.method).toMatchObject({
    name: method,
    calls: undefined,
    backgroundRows: 20,
    exact: false,
  });
  expect(
    largestGap(later.values[0].flat(), valuesIn(mixingGame(steps, cells[300], others))),
  ).toBeLessThan(1e-9);
  const enumerated = await explain(copy, toyTable([cells[300]]), { method: "enumeration" });
  expect(largestGap(enumerated.arrays.values, later.arrays.values)).toBeLessThan(1e-9);
  expect([enumerated.method.exact, enumerated.warnings[0]]).toEqual([false, ...later.warnings]);
  await expect(explain(copy, toyTable([cells[0].with(2, Number.NaN)]))).rejects.toThrow(
    /takes no missing values/,
  );
  await expect(explain(copy, table, { method, saveSpectrum })).rejects.toThrow(
    /would overwrite the input/,
  );
});

test("the copy of a smooth function says how far off it is", async () => {
  const smooth = (x) => Math.sin(x[0]) + x[1] * x[2] + 0.5 * x[3];
  const [rows, others] = [normalRows(2, 2000, 5), normalRows(3, 30, 5)];
  const result = await explain(modelOf(smooth, 5), toyTable(rows), {
    method,
    background: toyTable(others),
    rows: "0:100",
    calls: 8000,
  });
  const truth = rows.slice(0, 100).flatMap((row) => valuesIn(mixingGame(smooth, row, others)));
  const error =
    Math.hypot(...result.values.flat(2).map((value, at) => value - truth[at])) /
    Math.hypot(...truth);
  expect(error).toBeLessThan(0.25);
  expect(result.method.calls).toBeLessThan(2.1 * 8000);
  expect(Math.abs(Math.log(result.fit.valueError / error))).toBeLessThan(1);
  expect([result.band, result.method.exact]).toEqual([undefined, false]);
  expect(result.warnings.join()).toMatch(/those of a copy of the model, which has an R² of 0\.9/);
});

const shop = tableFromColumns({
  size: [1, 2, 3, Number.NaN, 2, 1],
  colour: ["red", "blue", "green", "blue", "red", "green"],
});

test("a spectrum of version 1 still opens", async () => {
  const price = ([size, colour]) => (Number.isNaN(size) ? 7 : size) * (colour === 1 ? 2 : 1);
  const model = modelFromFunction((rows) => rows.map(price), {
    features: ["size", { name: "colour", labels: ["red", "blue", "green"] }],
  });
  const [stored, direct] = [
    await explain(await loadModel(FIXTURE), shop),
    await explain(model, shop),
  ];
  expect(largestGap(stored.arrays.values, direct.arrays.values)).toBeLessThan(1e-9);
});

test("a damaged or later spectrum is refused in words", async () => {
  const bytes = await readFile(FIXTURE);
  for (let end = 20; end < bytes.length - 8; end += 7)
    expect(() => readModel(bytes.subarray(0, end), "cut")).toThrow(InputError);
  const later = Buffer.from(bytes.toString("latin1").replace("/1", "/2"), "latin1");
  expect(() => readModel(later, "later")).toThrow(/later release/);
});
