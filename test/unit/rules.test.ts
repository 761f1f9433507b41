import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import {
  explain,
  InputError,
  inspect,
  interactions,
  loadModel,
  modelFromFunction,
  type Rules,
  readModel,
  rules,
  tableFromColumns,
} from "../../extension/engine/index.js";
import { describeCondition, passes } from "../../extension/engine/models/rules/conditions.js";
import { drawsOf } from "../../extension/engine/models/rules/rule-set.js";
import { drawFriedman } from "../study/friedman.js";
import { banzhafIndex, grouped, shapleyIndex } from "../support/enumeration.js";
import { largestGap, normalRows } from "../support/functions.js";
import { seeded, toyTable } from "../support/toy-models.js";

const target = "y";
const modelOf = (result: Rules) => readModel(result.arrays.file, "rules.json");
const mean = (numbers: number[]) => numbers.reduce((sum, one) => sum + one, 0) / numbers.length;

/** The outcome rises by 3 for old people in red, and by 2 where the income is missing. */
function shop(count = 1500) {
  const random = seeded(1);
  const noise = normalRows(2, count, 1).flat();
  const age = noise.map(() => 20 + Math.floor(50 * random()));
  const colour = noise.map(() => ["red", "blue", "green"][Math.floor(3 * random())]);
  const income = noise.map(() => (random() < 0.25 ? Number.NaN : random()));
  const signal = age.map(
    (own, at) =>
      3 * Number(own > 44 && colour[at] === "red") + 2 * Number(Number.isNaN(income[at])),
  );
  const columns = {
    age,
    colour,
    income,
    same: noise.map(() => 7),
    empty: noise.map(() => Number.NaN),
    idle: noise.map(random),
  };
  return { columns, signal, y: signal.map((own, at) => own + 0.3 * noise[at]) };
}

describe("SIRUS", () => {
  const { columns, signal, y } = shop();
  const table = tableFromColumns({ ...columns, y });

  test("recovers planted rules through categories, missing cells and constants", async () => {
    const result = await rules(table, { target });
    const [first, second] = result.rules;
    const texts = [first.text, second.text].join("; ");
    expect(texts).toMatch(/age > 4[345] and colour is red/);
    expect(texts).toMatch(/income is (not )?missing/);
    expect(result.rules.flatMap(({ features }) => features)).not.toContain("same");
    expect(result.performance.value).toBeLessThan(0.12);
    const { margin } = await explain(modelOf(result), table);
    expect(mean(margin.map(([own], at) => (own - signal[at]) ** 2))).toBeLessThan(0.15);
  });

  test("keeps no rule without an effect", async () => {
    const { age, colour, idle } = columns;
    const outcome = colour.map((own, at) => 100 * Number(own === "red") + idle[at]);
    const result = await rules(tableFromColumns({ age, colour, y: outcome }), { target, top: 8 });
    expect(result.rules[0].text).toMatch(/^colour is /);
    for (const { effect } of result.rules) expect(Math.abs(effect[0])).toBeGreaterThan(0.05);
  });

  test("explains the table that it sampled, with its one missing cell", async () => {
    const age = columns.age.map((own, at) => (at === 700 ? Number.NaN : own));
    const sparse = tableFromColumns({ age, idle: columns.idle, y });
    const result = await rules(sparse, { target, sample: 60, trees: 200 });
    expect((await explain(modelOf(result), sparse)).margin).toHaveLength(y.length);
  });

  test.for([0, 1])("puts a cell on one side in either precision, from side %i", async (side) => {
    const tenths = y.map((_, at) => (at % 10) / 10);
    const [double, single] = [tenths, tenths.map(Math.fround)].map((x) =>
      tableFromColumns({ x, y: tenths.map((cell) => Number(cell > 0.35)) }),
    );
    const result = await rules([double, single][side], { target, trees: 50, top: 1 });
    expect(result.rules[0].text).toBe("x \u2264 0.35");
    const [one, other] = await Promise.all(
      [double, single].map((own) => explain(modelOf(result), own)),
    );
    expect(one.margin).toEqual(other.margin);
  });

  test("finds nameless columns again, in whatever order they were chosen", async () => {
    const { age, idle } = columns;
    const named = tableFromColumns({ 0: age, 1: idle, 2: age.map((own) => Number(own > 44)) });
    const nameless = { ...named, hasHeader: false };
    const options = { target: "2", task: "regression", features: ["1", "0"], trees: 200, top: 3 };
    const result = await rules(nameless, options);
    expect(result.rules[0].text).toMatch(/^column 0 /);
    const { margin } = await explain(modelOf(result), nameless, { target: "2" });
    expect(margin.map(([own]) => own > 0.5)).toEqual(age.map((own) => own > 44));
  });

  test("rejects a gap or a new label among categories that had no gap", async () => {
    const { colour } = columns;
    const model = modelOf(await rules(tableFromColumns({ colour, y }), { target, trees: 50 }));
    const given = (cell) => explain(model, tableFromColumns({ colour: ["red", cell] }));
    await expect(given(null)).rejects.toThrow(/takes no missing values/);
    await expect(given("pink")).rejects.toThrow(/never saw the category "pink"/);
  });

  test("claims no less error than its rules have on their own rows", async () => {
    const centre = mean(y);
    for (let seed = 0; seed < 6; seed++) {
      const result = await rules(table, { target, trees: 3, top: 1, seed });
      const { margin } = await explain(modelOf(result), table);
      const error = mean(margin.map(([own], at) => (own - y[at]) ** 2));
      expect(result.performance.value).toBeGreaterThan(
        (0.999 * error) / mean(y.map((own) => (own - centre) ** 2)),
      );
    }
  });

  test("gives each rule's own means, and the weights of a ridge without negative ones", async () => {
    const { table, rows } = drawFriedman(1, 400, 6);
    const outcome = [...table.columns.at(-1).values];
    const result = await rules(table, { target, top: 12 });
    const { margin } = await explain(modelOf(result), table);
    const penalties = result.rules.map(({ conditions, inside, outside, support, weight }) => {
      const holds = rows.map((row) => conditions.every((one) => passes(one, row[one.feature])));
      const sides = [true, false].map((side) =>
        mean(outcome.filter((_, at) => holds[at] === side)),
      );
      expect(
        largestGap([...inside, ...outside, support], [...sides, mean(holds.map(Number))]),
      ).toBeLessThan(1e-9);
      // At the optimum, each rule's covariance with the residual is the penalty times its weight.
      return (
        mean(
          holds.map((own, at) => (own ? inside[0] : outside[0]) * (outcome[at] - margin[at][0])),
        ) / weight
      );
    });
    expect(Math.min(...penalties)).toBeGreaterThan(0);
    expect(Math.max(...penalties) / Math.min(...penalties)).toBeCloseTo(1, 2);
  });

  test.for([2, 3])("averages its rules for %i classes", async (count) => {
    const labels = y.map(
      (own) => ["low", "middle", "high"][Number(own > 1) + Number(count > 2 && own > 2.5)],
    );
    const table = tableFromColumns({ ...columns, y: labels });
    const result = await rules(table, { target });
    expect([result.outputs.length, result.scale, result.performance.measure]).toEqual([
      count === 2 ? 1 : 3,
      "probability",
      "1 - AUC",
    ]);
    expect(result.performance.value).toBeLessThan(0.1);
    const { prediction, arrays } = await explain(modelOf(result), table, { rows: [5] });
    const sides = result.rules.map((rule) =>
      rule.conditions.every((one) => passes(one, arrays.inputs[one.feature]))
        ? rule.inside
        : rule.outside,
    );
    expect(
      largestGap(
        prediction[0],
        result.outputs.map((_, output) => mean(sides.map((side) => side[output]))),
      ),
    ).toBeLessThan(1e-12);
  });

  test("follows its seed and not its threads, and doubts rules that fit noise", async () => {
    const noise = tableFromColumns({
      idle: columns.idle,
      age: columns.age,
      y: normalRows(9, 1500, 1).flat(),
    });
    const [one, other] = await Promise.all(
      [1, 2].map((threads) => rules(noise, { target, threads, rows: "0:200", trees: 500 })),
    );
    expect(one.rules).toEqual(other.rules);
    expect((await explain(modelOf(one), noise, { rows: [0] })).warnings.join()).toMatch(
      /hardly better than none/,
    );
  });

  test("copies a model, and measures its fidelity on rows that it has not seen", async () => {
    const features = ["age", { name: "colour", labels: ["red", "blue", "green"] }];
    const model = modelFromFunction(
      (rows) => rows.map(([age, colour]) => Number(age > 44) + 2 * Number(colour === 1)),
      { features },
    );
    const result = await rules(table, { model });
    expect([result.features, result.rowCount, result.fidelity.rowCount]).toEqual([
      ["age", "colour"],
      1200,
      300,
    ]);
    expect(result.fidelity.r2).toBeGreaterThan(0.95);
  });
});

describe("RuleSHAP", async () => {
  const { table, rows } = drawFriedman(2, 150, 5);
  const result = await rules(table, { target, method: "ruleshap", trees: 30, draws: 40 });
  const model = modelOf(result);
  const { lines, rules: terms, posterior } = model.scorer;
  const coefficients = [...lines, ...terms].map((_, term) => drawsOf(posterior, term));
  const cellsOf = (row: number[]) => [
    ...lines.map(
      ({ feature, low, high, mean }) => Math.min(high, Math.max(low, row[feature])) - mean,
    ),
    ...terms.map(({ conditions }) =>
      Number(
        conditions.every(
          ({ feature, above = -1, atMost = 2 }) => row[feature] > above && row[feature] <= atMost,
        ),
      ),
    ),
  ];
  /** [draw][coalition] */
  function gamesOf(row: number[], background: number[][]) {
    const mixed = Array.from({ length: 32 }, (_, known) =>
      background.map((other) =>
        cellsOf(row.map((cell, at) => (known & (1 << at) ? cell : other[at]))),
      ),
    );
    const means = mixed.map((all) =>
      coefficients.map((_, term) => mean(all.map((cells) => cells[term]))),
    );
    return Array.from({ length: posterior.count }, (_, draw) =>
      Float64Array.from(means, (own) =>
        own.reduce((sum, cell, term) => sum + cell * coefficients[term][draw], 0),
      ),
    );
  }
  function expectDraws(value: number, high: number, draws: number[], level: number) {
    expect(value).toBeCloseTo(mean(draws), 10);
    const gaps = draws.map((draw) => Math.abs(draw - value)).sort((a, b) => a - b);
    expect(high - value).toBeCloseTo(gaps[Math.ceil(level * (draws.length + 1)) - 1], 10);
  }

  test("has the values and the pairs that enumeration gives for each draw", async () => {
    const games = gamesOf(rows[3], rows);
    // Each level shows another of the draws.
    for (let level = 0.01; level < 0.99; level += 1 / (posterior.count + 1)) {
      const { values, band } = await explain(model, table, { rows: [3], level });
      expect(band.source).toBe("posterior");
      for (const [at, [value]] of values[0].entries())
        expectDraws(
          value,
          band.high[0][at][0],
          games.map((game) => shapleyIndex(game, 1 << at)),
          level,
        );
    }
    for (const { features, values, band } of (await interactions(model, table, { rows: [3] }))
      .terms) {
      const set = features.reduce((all, name) => all | (1 << Number(name[1])), 0);
      expectDraws(
        values[0][0],
        band.high[0][0],
        games.map((game) => shapleyIndex(game, set)),
        0.95,
      );
    }
  });

  test("takes a background, groups and other indices", async () => {
    const others = rows.slice(10, 14);
    const options = { rows: [0], background: toyTable(others), groups: { both: ["x0", "x1"] } };
    const games = gamesOf(rows[0], others).map((game) => grouped(game, [[0, 1], [2], [3], [4]]));
    const { values, band } = await explain(model, table, { ...options, index: "banzhaf" });
    for (const [at, [value]] of values[0].entries())
      expectDraws(
        value,
        band.high[0][at][0],
        games.map((game) => banzhafIndex(game, 1 << at)),
        0.95,
      );
    const [own, called] = await Promise.all(
      ["auto", "enumeration"].map((method) =>
        interactions(model, table, { ...options, method, index: "fsi", order: 3 }),
      ),
    );
    const byName = ({ terms, lowerTerms }) =>
      [...terms, ...lowerTerms]
        .sort((a, b) => a.features.join().localeCompare(b.features.join()))
        .map(({ values }) => values[0][0]);
    expect(largestGap(byName(own), byName(called))).toBeLessThan(1e-10);
  });

  test("warns of chains that have not converged, also when the model is used later", async () => {
    expect(result.convergence.converged).toBe(false);
    expect((await explain(model, table, { rows: [0] })).warnings.join()).toMatch(
      /The chains have not converged/,
    );
  });

  test.for([false, true])(
    "finds planted effects, and flags no others (classes: %s)",
    async (hasClasses) => {
      const { columns, signal, y } = shop(400);
      const random = seeded(3);
      const outcome = hasClasses
        ? signal.map((own) => Number(random() < 1 / (1 + Math.exp(1 - own))))
        : y;
      const found = await rules(tableFromColumns({ ...columns, y: outcome }), {
        target,
        method: "ruleshap",
        trees: 60,
        draws: 600,
      });
      const flagged = found.features.filter((_, at) => found.effects[at].distinct > 0.05);
      expect([flagged, found.scale]).toEqual([
        ["age", "colour", "income"],
        hasClasses ? "log-odds" : "target units",
      ]);
    },
  );

  test("can be cancelled, and shows progress", async () => {
    const controller = new AbortController();
    const onProgress = (done: number) => done > 0.06 && controller.abort(new Error("enough"));
    await expect(
      rules(table, {
        target,
        method: "ruleshap",
        draws: 100_000,
        signal: controller.signal,
        onProgress,
      }),
    ).rejects.toThrow("enough");
  });
});

describe("a rule model's file", () => {
  const { columns } = shop(60);

  test.for(["sirus", "ruleshap"])("of version 1 from %s still opens", async (method) => {
    const path = `test/fixtures/stored/${method}-1.json`;
    const model = await loadModel(path);
    expect(inspect(model)).toMatchObject({ structure: "rules", features: Object.keys(columns) });
    const { arrays, base } = await explain(model, tableFromColumns(columns), { rows: [0, 1] });
    expect(
      [base, [...arrays.margin], [...arrays.values], arrays.halfWidth?.[0]]
        .flat()
        .map((one) => one?.toPrecision(8)),
    ).toMatchSnapshot();
  });

  test("is refused in words once it is damaged or newer", async () => {
    const text = await readFile("test/fixtures/stored/ruleshap-1.json", "utf8");
    const read = (changed: string) => () => readModel(Buffer.from(changed), "rules.json");
    expect(read(text.replace("rules/1", "rules/2"))).toThrow(/later release/);
    expect(read(text.replace(/"slope":[^}]*/, '"slope":9'))).toThrow(/draws do not fit/);
    expect(read(text.replace(/\[\{"feature":\d(?=,"missing)/, '[{"feature":77'))).toThrow(
      /does not fit its features/,
    );
    for (let end = 40; end < text.length - 3; end += 97)
      expect(read(text.slice(0, end))).toThrow(InputError);
  });

  test("rejects a missing number where it has seen none", async () => {
    const table = tableFromColumns({ ...columns, age: columns.age.with(1, Number.NaN) });
    await expect(
      explain(await loadModel("test/fixtures/stored/sirus-1.json"), table),
    ).rejects.toThrow(/fitted without any/);
  });
});

test.for([
  [{}, /needs the outcome/],
  [{ target: "same" }, /same/],
  [{ target, rows: "0:9" }, /9 rows cannot teach/],
  [{ target, draws: 100 }, /--draws does not apply to "sirus"/],
  [{ target: "colour", method: "ruleshap" }, /Choose one of .* with --class/],
])("rules with %j are refused", async ([options, message]) => {
  const { columns, y } = shop(100);
  await expect(rules(tableFromColumns({ ...columns, y }), options)).rejects.toThrow(message);
});

test.for(["sirus", "ruleshap"])("%s makes no rule of constant features", async (method) => {
  const { columns, y } = shop(100);
  const result = await rules(tableFromColumns({ ...columns, y }), {
    target,
    method,
    features: ["same", "empty"],
  });
  expect(result.rules).toEqual([]);
  expect(result.intercept[0]).toBeCloseTo(mean(y), 1);
  expect(JSON.stringify(result)).not.toMatch(/null|arrays/);
});

test.for([
  [[0], true, false, "colour is not red"],
  [[0], true, true, "(colour is not red, or is missing)"],
  [[0], false, true, "colour is neither red nor missing"],
  [[0, 1], true, false, "colour is neither red nor blue"],
])("barred categories %j say where missing cells go", ([except, missing, takesMissing, words]) => {
  const feature = { name: "colour", labels: ["red", "blue", "green"] };
  expect(describeCondition({ feature: 0, except, missing }, feature, takesMissing)).toBe(words);
});
