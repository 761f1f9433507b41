// The built command line's JSON and CSV, against XGBoost's own output.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { runCli } from "../support/cli.js";
import { runPython } from "../support/python.js";

interface Expected {
  features: string[];
  /** [row][output] */
  margin: number[][];
  prediction: number[][];
  /** [row][output][feature], with the base value last. */
  contributions: number[][][];
  /** [row][output][feature][feature] */
  interactions: number[][][][];
}

const folder = mkdtempSync(join(tmpdir(), "shaplens-cli-"));
const table = join(folder, "table.csv");
beforeAll(() => runPython("test/support/cli_oracle.py", folder));
afterAll(() => rmSync(folder, { recursive: true }));

async function output(...args: string[]): Promise<string> {
  const { status, stdout, stderr } = await runCli(args);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}

async function json(...args: string[]) {
  return JSON.parse(await output(...args, "--format", "json"));
}

async function csv(...args: string[]): Promise<string[][]> {
  const lines = (await output(...args, "--format", "csv")).trimEnd().split("\n");
  return lines.map((line) => line.split(","));
}

function shapeOf(value: unknown): number[] {
  return Array.isArray(value) ? [value.length, ...shapeOf(value[0])] : [];
}

/** XGBoost computes in single precision: 1e-5 of the largest value. */
function expectClose(actual: unknown[], expected: unknown[]): void {
  expect(shapeOf(actual)).toEqual(shapeOf(expected));
  const [found, wanted] = [actual.flat(3) as number[], expected.flat(3) as number[]];
  const difference = Math.max(...wanted.map((value, at) => Math.abs(value - found[at])));
  expect(difference).toBeLessThanOrEqual(1e-5 * Math.max(...wanted.map(Math.abs)));
}

describe.each([
  { name: "regression", outputs: 1 },
  { name: "binary", outputs: 1 },
  { name: "multiclass", outputs: 3 },
])("a $name model", ({ name, outputs }) => {
  const model = join(folder, `${name}.json`);
  let expected: Expected;
  beforeAll(() => {
    expected = JSON.parse(readFileSync(join(folder, `${name}.expected.json`), "utf8"));
  });
  const expectedValues = () =>
    expected.contributions.map((row) => expected.features.map((_, f) => row.map((of) => of[f])));

  test.each(["double", "single"])("explain matches XGBoost in %s precision", async (precision) => {
    const result = await json("explain", model, table, "--precision", precision, "--threads", "1");
    expect(result).toMatchObject({
      format: "shaplens/1",
      question: "explain",
      features: expected.features,
      method: { name: expect.any(String), exact: true, precision, threads: 1 },
      scale: expect.any(String),
    });
    expect(result.method.isa).toMatch(/^(avx512|avx2|neon|baseline)$/);
    expect(result.outputs).toHaveLength(outputs);
    expect(result.seconds).toBeGreaterThan(0);
    expectClose(result.values, expectedValues());
    expectClose(result.margin, expected.margin);
    expectClose(result.prediction, expected.prediction);
    const closed = expected.contributions.map((row) =>
      row.map((values, k) => values.slice(0, -1).reduce((a, b) => a + b, result.base[k])),
    );
    expectClose(closed, expected.margin);
  });

  test("one row keeps every axis", async () => {
    const result = await json("explain", model, table, "--rows", "3");
    expect(shapeOf(result.values)).toEqual([1, 5, outputs]);
    expect(shapeOf(result.margin)).toEqual([1, outputs]);
    expect(shapeOf(result.prediction)).toEqual([1, outputs]);
    expect(shapeOf(result.base)).toEqual([outputs]);
    expectClose(result.values, [expectedValues()[3]]);
    const { terms } = await json("interactions", model, table, "--rows", "3");
    expect(shapeOf(terms[0].values)).toEqual([1, outputs]);
  });

  test("a pair is twice XGBoost's cell, and a pair left out is zero", async () => {
    const result = await json("interactions", model, table);
    expect(result).toMatchObject({ question: "interactions", features: expected.features });
    const terms: { features: string[]; values: number[][] }[] = result.terms;
    const zeros = expected.margin.map((row) => row.map(() => 0));
    const pairs = expected.features.flatMap((first, i) =>
      expected.features.slice(i + 1).map((second, step) => ({
        found: terms.find(({ features }) => features.join() === `${first},${second}`)?.values,
        wanted: expected.interactions.map((row) => row.map((cells) => 2 * cells[i][i + 1 + step])),
      })),
    );
    expectClose(
      pairs.map(({ found }) => found ?? zeros),
      pairs.map(({ wanted }) => wanted),
    );
    expect((await json("interactions", model, table, "--top", "2")).terms).toEqual(
      terms.slice(0, 2),
    );
  });

  test("importance is the mean absolute value, inside its band", async () => {
    const result = await json("importance", model, table, "--level", "0.9");
    const values = expectedValues();
    const sums = expected.features.map((_, f) =>
      values.flatMap((row) => row[f]).reduce((sum, value) => sum + Math.abs(value), 0),
    );
    expectClose(
      result.values,
      sums.map((sum) => sum / values.length),
    );
    expect(result.band).toMatchObject({ level: 0.9, source: "rows" });
    for (const [feature, value] of result.values.entries()) {
      expect(result.band.low[feature]).toBeLessThanOrEqual(value);
      expect(result.band.high[feature]).toBeGreaterThanOrEqual(value);
    }
  });

  test("CSV holds the same doubles as JSON", async () => {
    const args = [model, table, "--rows", "200,7"];
    const result = await json("explain", ...args);
    const [header, ...records] = await csv("explain", ...args);
    expect(header).toEqual(["row", "output", "base", "margin", "prediction", ...result.features]);
    const wanted = [200, 7].flatMap((row, r) =>
      result.outputs.map((name: string, k: number) =>
        [row, name, result.base[k], result.margin[r][k], result.prediction[r][k]]
          .concat(result.values[r].map((ofFeature: number[]) => ofFeature[k]))
          .map(String),
      ),
    );
    expect(records).toEqual(wanted);

    const { terms } = await json("interactions", ...args);
    const [, ...cells] = await csv("interactions", ...args);
    expect(cells.length).toBeGreaterThanOrEqual(2 * terms.length);
    for (const [row, name, first, second, value] of cells) {
      const term = terms.find((each: Expected) => each.features.join() === `${first},${second}`);
      expect(Number(value)).toBe(term.values[row === "200" ? 0 : 1][result.outputs.indexOf(name)]);
    }

    const { values, band } = await json("importance", model, table);
    const [, first] = await csv("importance", model, table);
    expect(first).toEqual(
      ["island", values[0], band.low[0], band.high[0], 0.95, "rows"].map(String),
    );
  });
});

test("--no-header matches columns by position, and --isa is obeyed", async () => {
  const model = join(folder, "binary.json");
  const named = await json("explain", model, table, "--isa", "baseline");
  const headless = join(folder, "headless.csv");
  const positional = await json("explain", model, headless, "--no-header", "--isa", "baseline");
  expect(named.method.isa).toBe("baseline");
  expect(positional.values).toEqual(named.values);
});

test("inspect describes the model", async () => {
  const model = join(folder, "multiclass.json");
  expect(await json("inspect", model)).toMatchObject({
    format: "shaplens/1",
    question: "inspect",
    library: "XGBoost",
    objective: "multi:softprob",
    trees: 36,
  });
  expect((await csv("inspect", model))[1].slice(0, 3)).toEqual(["island", "categorical", "3"]);
  expect(await output("inspect", model)).toMatch(/island .* Biscoe, Dream, Torgersen/);
});

test("the chart names the likeliest class, and its figures close", async () => {
  const args = ["explain", join(folder, "multiclass.json"), table, "--rows", "200"];
  const { outputs, prediction, margin } = await json(...args);
  const likeliest = prediction[0].indexOf(Math.max(...prediction[0]));
  const chart = (await output(...args, "--top", "2")).replaceAll("\u2212", "-");
  expect(chart).toMatch(new RegExp(`^Row 200: .* for ${outputs[likeliest]}\n`));
  expect(chart).toContain("3 other features");
  const lines = chart.split("\n").slice(1, 7);
  const [base, first, second, rest, total, chance] = lines.map((line) =>
    Number(line.trim().split(/ {2,}/)[1]),
  );
  expect(base + first + second + rest).toBeCloseTo(total, 1);
  expect(total).toBe(Number(margin[0][likeliest].toPrecision(3)));
  expect(chance).toBe(Number(prediction[0][likeliest].toPrecision(3)));

  const other = outputs[(likeliest + 1) % 3];
  expect(await output(...args, "--class", other)).toMatch(
    new RegExp(`^Row 200: .* for ${other}\n`),
  );
});
