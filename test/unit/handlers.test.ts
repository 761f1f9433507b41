// What the engine does with a request, without the process around it.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { TreeKernels } from "../../extension/engine/kernels/trees.js";
import { createHandlers } from "../../extension/engine/protocol/handlers.js";
import { lightgbmText } from "../support/model-files.js";

const folder = mkdtempSync(join(tmpdir(), "shaplens-handlers-"));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.restoreAllMocks());

function source(name: string, content: string) {
  writeFileSync(join(folder, name), content);
  return { path: join(folder, name) };
}

const table = source("rows.csv", "a,b\n0,0\n1,3\n");

test("a model is prepared once for any number of one-row requests", async () => {
  const opened = vi.spyOn(TreeKernels, "of");
  const handlers = createHandlers();
  const about = { model: source("plain.txt", lightgbmText()), table };
  await handlers["view/waterfall"]({ ...about, row: 0 }, {});
  await handlers["view/waterfall"]({ ...about, row: 1 }, {});
  await handlers.explain({ ...about, options: { rows: [1] } }, {});
  const prepared = opened.mock.settledResults.map(({ value }) => value.prepared);
  expect([prepared.length, new Set(prepared).size]).toEqual([3, 1]);
});

test("a view holds a model with linear leaves against the table's own rows", async () => {
  const is_linear = "1\nleaf_const=10 20 30\nnum_features=1 0 0\nleaf_features=0\nleaf_coeff=2";
  const about = { model: source("linear.txt", lightgbmText({ is_linear })), table };
  const handlers = createHandlers();
  expect((await handlers["view/subject"](about, {})).games).toEqual(["interventional"]);
  const shown = await handlers["view/row"]({ ...about, row: 1 }, {});
  const asked = await handlers.explain({ ...about, options: { rows: [1], background: table } }, {});
  expect(shown.arrays.values).toEqual(asked.arrays.values);
});

test("a source's options reach its reader", async () => {
  const text = lightgbmText({ tree_sizes: "300 300" }).replace(
    /Tree=0.*(?=end of trees)/s,
    (tree) => tree + tree.replace("Tree=0", "Tree=1"),
  );
  const [model, gaps] = [source("two.txt", text), source("gaps.csv", "a,b\n,\n1,3\n")];
  const handlers = createHandlers();
  const whole = await handlers.explain({ model, table: gaps }, {});
  const part = await handlers.explain(
    { model: { ...model, rounds: 1 }, table: { ...gaps, emptyRows: "skip" } },
    {},
  );
  expect([[...whole.arrays.margin], [...part.arrays.margin]]).toEqual([[-2, 10], [5]]);
});
