import { expect, test } from "vitest";
import { explain } from "../../extension/engine/index.js";
import { LINEAR_LIMIT } from "../../extension/engine/questions/tree-kernel.js";
import { linearError } from "../support/linear-error.js";
import { chainTree, toyModel, toyTable } from "../support/toy-models.js";

const onChain = (length: number, options = {}) =>
  explain(toyModel(chainTree(length)), toyTable([Array(length).fill(1)]), {
    method: "linear",
    ...options,
  });

test.each([
  ["double", 1e-10],
  ["single", 1e-5],
] as const)("the limit in %s precision is where the error passes %d", async (precision, bound) => {
  const limit = LINEAR_LIMIT[precision];
  expect(await linearError(limit, precision)).toBeLessThan(bound);
  expect(await linearError(limit + 4, precision)).toBeGreaterThan(bound);

  expect(await onChain(limit, { precision })).toMatchObject({
    method: { name: "linear", exact: true },
    warnings: [],
  });
  expect(await onChain(limit + 1, { precision })).toMatchObject({
    method: { exact: false },
    warnings: [expect.stringMatching(/may be wrong/)],
  });
});

test("it refuses what it cannot do", async () => {
  await expect(onChain(200)).rejects.toThrow(/too many for Linear TreeSHAP/);
  await expect(onChain(3, { index: "banzhaf" })).rejects.toThrow(/Shapley values only/);
});
