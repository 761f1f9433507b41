// Exact methods for models that are no trees, against enumeration and closed forms.
import { describe, expect, test } from "vitest";
import {
  type Explanation,
  explain,
  explainBatches,
  importance,
  instructionSets,
  interactions,
  type Model,
  modelFromFunction,
  tableFromColumns,
} from "../../extension/engine/index.js";
import { noTrees } from "../../extension/engine/models/scorer.js";
import {
  banzhafIndex,
  faithfulScores,
  grouped,
  interventionalGame,
  kSiiIndex,
  mixingGame,
  pathDependentGame,
  shapleyIndex,
} from "../support/enumeration.js";
import { largestGap, modelOf, normalRows, randomNetwork, valuesIn } from "../support/functions.js";
import { randomForest, seeded, toyModel, toyTable } from "../support/toy-models.js";

const INDICES = ["shapley", "banzhaf", "beta"] as const;
const valuesOf = (result: Explanation, row = 0) => result.values[row].map(([value]) => value);
const setOf = (features: string[]) =>
  features.reduce((set, name) => set | (1 << Number(name.slice(1))), 0);

function kernelModel(stored: number[][], weights: number[], gamma: number, gap = 0): Model {
  const { length: width } = stored[0];
  const kernel = {
    scales: new Float64Array(width).fill(gamma),
    gaps: new Uint8Array(width).fill(gap),
    weights: Float64Array.from(weights),
  };
  const cells = Float64Array.from(stored[0].flatMap((_, at) => stored.map((row) => row[at])));
  return {
    ...modelOf(() => 0, width),
    forest: noTrees("f", width, 1),
    scorer: { kind: "kernels", stored: cells, storedCount: stored.length, kernels: [kernel] },
  };
}

describe("product kernels", () => {
  const [stored, [weights], rows, others] = [
    normalRows(1, 37, 6),
    normalRows(2, 1, 37),
    normalRows(3, 3, 6),
    normalRows(4, 11, 6),
  ];
  const scoreBy =
    (power: number) =>
    (row: number[], known = -1) =>
      stored.reduce(
        (sum, own, at) =>
          sum +
          weights[at] *
            Math.exp(
              -0.3 *
                own.reduce(
                  (all, cell, f) => all + (known & (1 << f) ? Math.abs(cell - row[f]) ** power : 0),
                  0,
                ),
            ),
        0,
      );

  test("give the values of a worked example in both games", async () => {
    const model = kernelModel(
      [
        [0, 0, 0],
        [1, 2, 0],
        [2, 1, 1],
      ],
      [2, -1, 0.5],
      Math.LN2,
    );
    const own = await explain(model, toyTable([[1, 0, 2]]));
    expect(own).toMatchObject({
      base: [1.5],
      method: { name: "pkex", exact: true, game: "functional" },
    });
    expect(largestGap(valuesOf(own), [-0.6770833333, 0.3522135417, -1.0540364583])).toBeLessThan(
      1e-9,
    );
    const mixed = await explain(model, toyTable([[1, 0, 2]]), {
      background: toyTable([[0, 1, 1]]),
    });
    expect(mixed.base[0]).toBeCloseTo(0.40625, 12);
    expect(largestGap(valuesOf(mixed), [-0.1126302083, 0.2652994792, -0.4378255208])).toBeLessThan(
      1e-9,
    );
  });

  test.for(instructionSets().flatMap((isa) => INDICES.map((index) => ({ isa, index }))))(
    "match enumeration: $index on $isa",
    async (options) => {
      for (const [gap, power] of [2, 1].entries()) {
        const model = kernelModel(stored, weights, 0.3, gap);
        const own = await explain(model, toyTable(rows), options);
        const mixed = await explain(model, toyTable(rows), {
          ...options,
          background: toyTable(others),
        });
        for (const [at, row] of rows.entries()) {
          const functional = Float64Array.from({ length: 64 }, (_, known) =>
            scoreBy(power)(row, known),
          );
          expect(largestGap(valuesOf(own, at), valuesIn(functional, options.index))).toBeLessThan(
            1e-11,
          );
          const game = mixingGame((one) => scoreBy(power)(one), row, others);
          expect(largestGap(valuesOf(mixed, at), valuesIn(game, options.index))).toBeLessThan(
            1e-11,
          );
        }
      }
    },
  );

  test("give groups, pairs and the background's band that enumeration gives", async () => {
    const [model, table] = [kernelModel(stored, weights, 0.3), toyTable(rows)];
    const options = { background: toyTable(others), groups: { both: ["x1", "x4"] } };
    const game = mixingGame((one) => scoreBy(2)(one), rows[1], others);
    const [direct, called] = await Promise.all(
      (["pkex", "enumeration"] as const).map((method) =>
        explain(model, table, { ...options, method }),
      ),
    );
    expect(
      largestGap(valuesOf(direct, 1), valuesIn(grouped(game, [[0], [1, 4], [2], [3], [5]]))),
    ).toBeLessThan(1e-11);
    expect(direct.band?.source).toBe("background");
    expect(largestGap(direct.arrays.halfWidth, called.arrays.halfWidth)).toBeLessThan(1e-11);
    const faithful = faithfulScores(game, 2);
    const oracles = {
      shapley: shapleyIndex,
      banzhaf: banzhafIndex,
      "k-sii": (_, set) => kSiiIndex(game, set, 2),
      fsi: (_, set) => faithful.get(set),
    };
    for (const [index, oracle] of Object.entries(oracles)) {
      const {
        terms,
        lowerTerms = [],
        method,
      } = await interactions(model, table, { background: options.background, index });
      expect([method.name, terms.length]).toEqual(["pkex", 15]);
      for (const { features, values } of [...terms, ...lowerTerms])
        expect(values[1][0]).toBeCloseTo(oracle(game, setOf(features)), 10);
    }
  });

  test.for([1 / 500, 0.02, 0.1, 1e6])(
    "stay accurate at 500 features with a gamma of %f",
    async (gamma) => {
      const [[own], [row]] = [normalRows(5, 1, 500), normalRows(6, 1, 500)];
      const factors = row.map((cell, at) => Math.exp(-gamma * (cell - own[at]) ** 2));
      const found = valuesOf(await explain(kernelModel([own], [1], gamma), toyTable([row])));
      for (const player of [0, 17, 499]) {
        // The mean product over coalitions of each size, by a recursion of convex steps alone.
        let means = [1];
        for (const factor of factors.toSpliced(player, 1)) {
          const count = means.length;
          means = [...means, 0].map(
            (mean, size) =>
              ((count - size) * mean + size * factor * (means[size - 1] ?? 0)) / count,
          );
        }
        const expected = ((factors[player] - 1) * means.reduce((sum, mean) => sum + mean)) / 500;
        expect(Math.abs(found[player] - expected)).toBeLessThan(1e-13);
      }
    },
  );
});

describe("enumeration", () => {
  const score = randomNetwork(1, 6);
  // Equal cells make players drop out of single background rows' games.
  const [rows, others] = [2, 3].map((seed) =>
    normalRows(seed, 5, 6).map((row) => row.map(Math.round)),
  );
  const [model, table, background] = [
    modelOf(score, 6),
    toyTable(rows),
    toyTable([...others, rows[0]]),
  ];
  const games = rows.map((row) => mixingGame(score, row, [...others, rows[0]]));

  test.for(INDICES)("is chosen for few features, and gives %s values", async (index) => {
    const result = await explain(model, table, { background, index });
    expect(result.method).toMatchObject({
      name: "enumeration",
      exact: true,
      game: "interventional",
      reason: expect.stringContaining("6 features"),
    });
    expect(result.base[0]).toBeCloseTo(games[0][0], 12);
    for (const [at, game] of games.entries())
      expect(largestGap(valuesOf(result, at), valuesIn(game, index))).toBeLessThan(1e-12);
  });

  test.for([1, 2, 3, 4, 6])("gives every interaction index of order %i", async (order) => {
    for (const at of [0, 3]) {
      const game = games[at];
      const faithful = faithfulScores(game, order);
      const oracles = {
        shapley: shapleyIndex,
        banzhaf: banzhafIndex,
        "k-sii": (_, set) => kSiiIndex(game, set, order),
        fsi: (_, set) => faithful.get(set),
      };
      for (const [index, oracle] of Object.entries(oracles)) {
        const { terms, lowerTerms = [] } = await interactions(model, table, {
          background,
          index,
          order,
        });
        expect(terms).toHaveLength([6, 15, 20, 15, 6, 1][order - 1]);
        for (const { features, values } of [...terms, ...lowerTerms])
          expect(values[at][0]).toBeCloseTo(oracle(game, setOf(features)), 9);
      }
    }
  });

  test("finds the one term of a product of 20 features' first three", async () => {
    const wide = modelOf((row) => row[0] * row[1] * row[19], 20);
    const [ones, zeros] = [1, 0].map((cell) => toyTable([Array(20).fill(cell)]));
    const { terms } = await interactions(wide, ones, {
      background: zeros,
      index: "fsi",
      order: 3,
      top: 2,
    });
    expect(terms[0]).toMatchObject({
      features: ["x0", "x1", "x19"],
      values: [[expect.closeTo(1, 9)]],
    });
    expect(terms[1].strength).toBeLessThan(1e-9);
  });

  test("agrees with the tree kernels, which have Beta values too", async () => {
    const forest = randomForest(seeded(4), { features: 6, depth: 5, outputs: 2, trees: 6 });
    const trees = toyModel(forest);
    for (const method of ["auto", "enumeration", "fourier"] as const) {
      const { values } = await explain(trees, table, {
        background: toyTable(others),
        index: "beta",
        method,
      });
      const expected = valuesIn(interventionalGame(forest, rows[2], others, 1), "beta");
      expect(
        largestGap(
          values[2].map((own) => own[1]),
          expected,
        ),
      ).toBeLessThan(1e-12);
    }
    for (const method of ["auto", "table"] as const) {
      const own = await explain(trees, table, { index: "beta", method });
      expect(
        largestGap(valuesOf(own), valuesIn(pathDependentGame(forest, rows[0]), "beta")),
      ).toBeLessThan(1e-12);
    }
  });
});

describe("a bounded order", () => {
  const score = (x: ArrayLike<number>) => x[0] + 2 * x[0] * x[1] + x[1] * x[2] * x[3];
  const width = 24;
  const [row, zeros, ones] = [(at) => at + 1, () => 0, () => 1].map((cell) =>
    Array.from({ length: width }, (_, at) => cell(at)),
  );
  const [table, background] = [toyTable([row]), toyTable([zeros, ones])];

  test.for([{}, { order: 3 }, { method: "star" as const }])("is exact with %j", async (options) => {
    const result = await explain(modelOf(score, width), table, { background, ...options });
    expect(result.method).toMatchObject({ name: "star", exact: "order" in options });
    expect(result.method.calls).toBeLessThan(20_000);
    expect(largestGap(valuesOf(result), [1.5, 8.75, 8, 8.75, ...zeros.slice(4)])).toBeLessThan(
      1e-9,
    );
  });

  test.for(INDICES)(
    "matches enumeration for %s values of a polynomial of order 4",
    async (index) => {
      const polynomial = (x) =>
        Math.sin(x[0] * x[3]) * x[5] * x[8] + x[1] ** 3 * x[2] - Math.exp(x[4] * x[6] - x[7]);
      const [[own], others] = [normalRows(1, 1, 9), normalRows(2, 4, 9)];
      const result = await explain(modelOf(polynomial, 9), toyTable([own]), {
        background: toyTable(others),
        order: 4,
        index,
      });
      expect(
        largestGap(valuesOf(result), valuesIn(mixingGame(polynomial, own, others), index)),
      ).toBeLessThan(1e-10);
    },
  );

  test("is not assumed of a rule that only coalitions of a middle size set off", async () => {
    const rule = modelOf((x) => 50 * Number(x[0] > 0 && x[1] > 0 && x[2] > 0 && x[3] > 0), width);
    const [own, other] = [1, -1].map((sign) =>
      toyTable([row.map((cell, at) => (at < 2 ? sign : -sign) * cell)]),
    );
    await expect(explain(rule, own, { background: other, order: 2 })).rejects.toThrow(
      /More than 2/,
    );
  });

  test("that is too low is refused", async () => {
    await expect(explain(modelOf(score, width), table, { background, order: 2 })).rejects.toThrow(
      /More than 2 features interact/,
    );
  });

  test("that only one row exceeds leaves that row to sampling, and says so", async () => {
    const rare = (x) => x[0] * x[1] + (x[2] > 50 ? x[3] * x[4] * x[5] * x[6] : 0);
    const rows = [...normalRows(1, 3000, 14), Array(14).fill(60)];
    const table = tableFromColumns(
      Object.fromEntries(rows[0].map((_, at) => [`x${at}`, rows.map((own) => own[at])])),
    );
    const result = await explain(modelOf(rare, 14), table, {
      background: toyTable([Array(14).fill(0)]),
      calls: 2000,
    });
    expect(result.method).toMatchObject({ name: "star", exact: false });
    expect(result.warnings.join()).toMatch(/in 1 row, so those were sampled/);
    expect(valuesOf(result, 3000)[2] / (60 ** 4 / 5)).toBeCloseTo(1, 1);
  });
});

describe("removal", () => {
  const rows = normalRows(1, 4000, 3).map(([a, b, c]) => [a, b, 0.8 * b + 0.6 * c]);
  const [model, table] = [modelOf((x) => x[0] + 2 * x[1], 3), toyTable(rows)];

  test("at a baseline takes medians and the most frequent labels", async () => {
    const columns = tableFromColumns({
      size: [9, 1, 2, 100, 3],
      colour: ["red", "blue", "green", "green", "red"].with(4, "green"),
    });
    const priced = modelFromFunction((all) => all.map(([size, colour]) => size + 10 * colour), {
      features: ["size", { name: "colour", labels: ["red", "blue", "green"] }],
    });
    const result = await explain(priced, columns, { removal: "baseline", rows: [0] });
    expect([result.method.game, result.base, valuesOf(result), result.band]).toEqual([
      "baseline",
      [23],
      [6, -20],
      undefined,
    ]);
    await expect(explain(priced, columns, { removal: "conditional" })).rejects.toThrow(
      /"colour" holds categories/,
    );
  });

  test("that is conditional credits a feature that the model never reads", async () => {
    const own = toyTable([[1, 1, 2]]);
    const result = await explain(model, own, { removal: "conditional", background: table });
    // Knowing x2 alone moves x1 by 0.8 x2.
    expect(largestGap(valuesOf(result), [1, 2 - 1.6, 1.6])).toBeLessThan(0.06);
    expect(valuesOf(await explain(model, own, { background: table }))[2]).toBe(0);
  });

  test.for([
    ["marginal", [1, 4, 0]],
    ["conditional", [1, 2.72, 1.28]],
  ] as const)(
    "that is %s gives the known Shapley effects and SAGE values",
    async ([removal, expected]) => {
      const withOutcome = tableFromColumns({
        ...Object.fromEntries([0, 1, 2].map((at) => [`x${at}`, rows.map((row) => row[at])])),
        y: rows.map((x) => x[0] + 2 * x[1]),
      });
      const background = { background: table, backgroundRows: "0:400" };
      const effects = await importance(model, withOutcome, {
        method: "shapley-effects",
        removal,
        rows: "0:2000",
        ...background,
      });
      expect(largestGap(effects.values, expected)).toBeLessThan(0.25);
      const sage = await importance(model, withOutcome, {
        method: "sage",
        target: "y",
        removal,
        rows: "0:2000",
        ...background,
      });
      expect(largestGap(sage.values, effects.values)).toBeLessThan(1e-9);
    },
  );

  test("draws a background from the whole table, however it is read", async () => {
    const whole = await explain(model, table, { rows: "0:20" });
    expect(whole.method.backgroundRows).toBe(100);
    expect(whole.warnings.join()).toMatch(/No background was given, so 100 random rows/);
    const stream = {
      file: "table",
      close: async () => {},
      async *batches() {
        yield table;
      },
    };
    const inBatches = [];
    for await (const { values } of explainBatches(model, stream, { rows: "0:20", batchRows: 8 }))
      inBatches.push(...values);
    expect(inBatches).toEqual(whole.values);
    await expect(explain(model, toyTable([[1, 2, 3]]))).rejects.toThrow(/has only one row/);
  });
});

describe("robustness", () => {
  const [table, background] = [toyTable([[1, 2, 3]]), toyTable(normalRows(1, 9, 3))];
  const model = modelOf((x) => 3 * x[0] - 4 * x[1], 3);

  test("is a bound with a Lipschitz constant, and else an estimate", async () => {
    const [bound] = (await explain(model, table, { background, radius: 0.1, lipschitz: 5 }))
      .robustness;
    expect(bound).toEqual({
      change: "row",
      isBound: true,
      worth: [0.5],
      value: [1],
      length: [Math.sqrt(3)],
    });
    const rival = modelOf((x) => 3 * x[0] - 4 * x[1] + 0.25, 3);
    expect(
      (await explain(model, table, { background, radius: 0.1, rival })).robustness,
    ).toMatchObject([
      { change: "row", isBound: false, worth: [expect.closeTo(0.5, 9)] },
      { change: "model", isBound: false, value: [expect.closeTo(0.5, 9)] },
    ]);
  });

  test("is refused where the bound does not hold", async () => {
    const trees = toyModel(randomForest(seeded(1), { features: 3, depth: 3 }));
    await expect(explain(trees, table, { radius: 1 })).rejects.toThrow(/Give --background/);
    await expect(explain(trees, table, { background, radius: 1, lipschitz: 1 })).rejects.toThrow(
      /none for trees/,
    );
  });
});

describe("a faulty function", () => {
  const table = toyTable(normalRows(1, 5, 3));
  const ask = (predict, options = {}) =>
    explain(modelFromFunction(predict, { features: 3, name: "f" }), table, options);

  test.for([
    [(rows) => rows.map(() => Number.NaN), /f gave NaN for the row x0 = /],
    [(rows) => rows.slice(1).map(() => 1), /f gave 4 numbers for 5 rows/],
    [(rows) => rows.map(() => [1, 2]), /gave 2 numbers for a row, and not 1/],
    [(rows) => rows.map(() => "1"), /gave string for a row/],
    [() => undefined, /gave undefined/],
  ])("is named: %#", async ([predict, message]) => {
    await expect(ask(predict)).rejects.toThrow(message);
  });

  test("throws its own error, can be cancelled, and is called no more", async () => {
    for (const isCancelled of [false, true]) {
      const [fault, controller] = [new RangeError("mine"), new AbortController()];
      let calls = 0;
      const predict = (rows) => {
        if (++calls === 3 && !isCancelled) throw fault;
        if (calls === 3) controller.abort(fault);
        return rows.map(() => 0);
      };
      await expect(ask(predict, { signal: controller.signal })).rejects.toBe(fault);
      await new Promise((resolve) => setTimeout(resolve, 20));
      expect(calls).toBe(3);
    }
  });

  test("that is random is not called exact", async () => {
    const random = seeded(1);
    const { method, warnings } = await ask((rows) => rows.map(random));
    expect(method.exact).toBe(false);
    expect(warnings.join()).toMatch(/gives other numbers for the same row/);
  });

  test("that looks at the other rows of its batch is not called exact", async () => {
    const centred = (rows) => rows.map((row) => row[0] - rows[0][0]);
    expect((await ask(centred, { rows: [1], removal: "baseline" })).method.exact).toBe(false);
  });

  test("is never taken for trees", async () => {
    const model = modelOf((x) => x[0], 3);
    await expect(explain(model, table, { method: "quadrature" })).rejects.toThrow(/f has no trees/);
    await expect(importance(model, table, { method: "r2", target: "x0" })).rejects.toThrow(
      /has no trees/,
    );
  });
});
