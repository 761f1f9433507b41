// The addon must refuse whatever could make it read or write out of bounds.
import { describe, expect, test } from "vitest";
import { explain, interactions } from "../../extension/engine/index.js";
import { addon } from "../../extension/engine/kernels/addon.js";
import { gaussLegendre } from "../../extension/engine/stats/gauss-legendre.js";
import {
  leaf,
  oneTree,
  randomForest,
  randomRows,
  seeded,
  split,
  toyModel,
  toyTable,
} from "../support/toy-models.js";

const control = new Int32Array(2);
const { forest } = toyModel(
  oneTree(
    2,
    split(0, 0, leaf(1, 1), { ...split(1, 0, leaf(2, 1), leaf(3, 1)), categories: [1, 4] }),
  ),
);
const prepare = async (changes = {}, players = Int32Array.of(0, 1)) =>
  addon().prepare({ forest: { ...forest, ...changes }, players, threads: 2, control });
const edit = (name, at, value) => ({ [name]: forest[name].with(at, value) });

describe("preparing", () => {
  test.each([
    ["a cycle", edit("left", 2, 0), /must follow its parent/],
    ["a child past the tree", edit("right", 2, 5), /must follow its parent/],
    ["a shared child", edit("right", 2, 3), /two parents/],
    ["an unknown feature", edit("feature", 0, 2), /feature is out of range/],
    ["an unknown output", edit("treeOutput", 0, 1), /output is out of range/],
    ["an unknown flag", edit("flags", 0, 8), /unknown flag/],
    ["a negative cover", edit("cover", 1, -1), /cover must be finite/],
    ["an infinite leaf", edit("value", 1, Number.POSITIVE_INFINITY), /must be finite/],
    ["a NaN threshold", edit("value", 0, Number.NaN), /threshold must be a number/],
    ["categories past their array", edit("categoryStart", 3, 9), /categories are out of range/],
    ["a negative category", edit("categories", 0, -1), /must ascend/],
    ["a tree past the nodes", edit("treeStart", 1, 9), /must span/],
    ["a short array", { cover: new Float64Array(1) }, /one length/],
    ["an array of another type", { left: [...forest.left] }, /left must be an Int32Array/],
    ["a fractional count", { featureCount: 1.5 }, /featureCount must be an integer/],
  ])("refuses %s", async (_, changes, message) => {
    await expect(prepare(changes)).rejects.toThrow(message);
  });

  test("refuses an unknown player", async () => {
    await expect(prepare({}, Int32Array.of(0, 2))).rejects.toThrow(/player is out of range/);
  });
});

describe("running", async () => {
  const { handle } = await prepare();
  const other = await prepare();
  const terms = await addon().listTerms({
    forest: other.handle,
    order: 2,
    mostBytes: 1e6,
    control,
  });
  const rows = { values: Float64Array.of(1, 4), rowCount: 1, first: 0, count: 1 };
  const run = async (changes = {}) => {
    const job = {
      forest: handle,
      rows,
      rules: [{ players: 2, ...gaussLegendre(1) }],
      method: "quadrature",
      precision: "double",
      isa: "baseline",
      threads: 1,
      values: new Float64Array(2),
      margin: new Float64Array(1),
      total: new Float64Array(1),
      control,
      ...changes,
    };
    await addon().run(job);
    return job;
  };

  const withBackground = (...groups) => ({
    method: "interventional",
    background: rows,
    bandReach: 2,
    backgroundGroups: Uint8Array.from(groups),
  });

  test("accepts the job that the cases below spoil", async () => {
    expect((await run()).margin[0]).toBe(2);
  });

  test.each([
    ["short values", { values: new Float64Array(1) }, /values need a cell/],
    ["short margins", { margin: new Float64Array(0) }, /margins and totals/],
    ["a short matrix", { rows: { ...rows, rowCount: 2 } }, /a cell for each feature/],
    ["rows past the matrix", { rows: { ...rows, first: 1 } }, /outside the matrix/],
    ["an unknown method", { method: "guess" }, /method must be one of/],
    ["a background with no groups", withBackground(), /each with a group/],
    ["a group past the last", withBackground(8), /group is out of range/],
    ["no room for standard errors", withBackground(0), /values need a cell/],
    ["a missing rule", { rules: [] }, /needs a rule/],
    ["terms as a forest", { forest: terms.handle }, /must be a prepared forest/],
    ["another forest's terms", { terms: terms.handle }, /another forest/],
    ["an unknown instruction set", { isa: "vax" }, /does not run/],
    ["no threads", { threads: 0 }, /threads must be an integer/],
  ])("refuses %s", async (_, changes, message) => {
    await expect(run(changes)).rejects.toThrow(message);
  });
});

describe("long work", () => {
  const random = seeded(1);
  const shape = { features: 12, depth: 12, trees: 200, bushiness: 0.9 };
  const model = toyModel(randomForest(random, shape));
  const table = toyTable(randomRows(random, 50_000, 12));

  test.each([explain, interactions])("reports from the main thread and stops: %o", async (ask) => {
    const stop = new AbortController();
    const reason = new Error("enough");
    const seen = [];
    const onProgress = (fraction) => {
      seen.push(fraction);
      if (fraction > 0) stop.abort(reason);
    };
    const options = { signal: stop.signal, onProgress, isa: "baseline", threads: 2 };
    await expect(ask(model, table, options)).rejects.toBe(reason);
    expect(seen.at(-1)).toBeGreaterThan(0);
    expect(seen.at(-1)).toBeLessThan(1);
    expect((await ask(model, table, { rows: [7] })).rows).toEqual([7]);
  });

  test("the addon itself gives up when it is cancelled", async () => {
    const players = Int32Array.from(model.features.keys());
    const request = { forest: model.forest, players, threads: 2, control: Int32Array.of(1, 0) };
    await expect(addon().prepare(request)).rejects.toMatchObject({ code: "cancelled" });
  });
});
