import { describe, expect, test } from "vitest";
import { explain, inspect, tableFromColumns } from "../../extension/engine/index.js";
import { expectRefusal, lightgbmText, modelFrom } from "../support/model-files.js";
import { leaf, oneTree, split, toyModel, toyTable } from "../support/toy-models.js";

/** The leaves' values are -1, 3 and 5. Their formulas are 10 + 2a, 20, and 30 + 4a - 8b. */
function linearText(changes: Record<string, string | undefined> = {}): string {
  const lines = Object.entries({
    leaf_const: "10 20 30",
    num_features: "1 0 2",
    leaf_features: "0  0 1 ",
    leaf_coeff: "2  4 -8 ",
    ...changes,
  }).flatMap(([key, value]) => (value === undefined ? [] : `${key}=${value}`));
  return lightgbmText({ is_linear: ["1", ...lines].join("\n"), decision_type: "10 8" });
}

const table = tableFromColumns({
  a: Float64Array.of(-2, Number.NaN, 1, 1, 1),
  b: Float64Array.of(Number.NaN, 0, 0, 3, Number.NaN),
});

test("a leaf follows its formula unless one of its own regressors is missing", async () => {
  const { margin } = await explain(modelFrom(linearText()), table, { background: table });
  expect(margin.flat()).toEqual([6, -1, 20, 10, 5]);
});

test("inspect counts the leaves that have regressors", () => {
  expect(inspect(modelFrom(linearText()))).toMatchObject({
    algorithm: "gradient boosting with linear leaves",
    leaves: 3,
    linearLeaves: 2,
  });
});

test("regressors need a background", () =>
  expectRefusal(() => explain(modelFrom(linearText()), table), "bad-option", "--background"));

test("without regressors the constants are the leaves, and need no background", async () => {
  const model = modelFrom(linearText({ num_features: "0 0 0", leaf_features: "", leaf_coeff: "" }));
  const { margin, method } = await explain(model, table);
  expect(margin.flat()).toEqual([10, 10, 20, 30, 30]);
  expect(method.game).toBe("path-dependent");
});

test("an infinite regressor is refused, among the rows or in the background", async () => {
  const model = modelFrom(linearText());
  const wild = tableFromColumns({ a: Float64Array.of(0, -Infinity), b: Float64Array.of(0, 0) });
  for (const [rows, background] of [
    [wild, table],
    [table, wild],
  ]) {
    await expectRefusal(() => explain(model, rows, { background }), "bad-value", "row 1");
  }
});

describe("a cell that only a mixture of two rows brings to a linear leaf", () => {
  const sloped = { ...leaf(0, 1), linear: { constant: 0.1, terms: [[1, 0.7]] } };
  const model = toyModel(oneTree(2, split(0, 0.5, leaf(0.3, 1), sloped)));
  const background = toyTable([[1, 1]]);

  test("may be far larger than any margin", async () => {
    const { values } = await explain(model, toyTable([[0, 99_999_999]]), { background });
    const half = (0.7 * (99_999_999 - 1)) / 2;
    expect(values[0].flat()).toEqual([expect.closeTo(-0.5 - half, 6), expect.closeTo(half, 6)]);
  });

  test("may not be infinite", () =>
    expectRefusal(
      () => explain(model, toyTable([[0, Infinity]]), { background }),
      "bad-value",
      'row 0: "x1" is Infinity',
    ));
});

test.each([
  [{ leaf_const: undefined }, 'tree 0 has no line "leaf_const="'],
  [{ leaf_const: "1 2" }, "has 2 entries where 3 are expected"],
  [{ leaf_const: "1 inf 3" }, "formula holds Infinity"],
  [{ num_features: "2 -1 2" }, "is not a list of whole numbers"],
  [{ num_features: "1 1 2" }, "has 3 entries where 4 are expected"],
  [{ leaf_features: "0 0 2" }, "has the regressor 2, but the model has 2 features"],
  [{ leaf_features: "0 1 1" }, "lists a regressor twice"],
  [{ leaf_coeff: "2 4" }, "has 2 entries where 3 are expected"],
  [{ leaf_coeff: "2 -inf 1" }, "formula holds -Infinity"],
])("%j is damage", (changes, message) =>
  expectRefusal(() => modelFrom(linearText(changes)), "damaged-model", message),
);
