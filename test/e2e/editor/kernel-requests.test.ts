// The host's requests to a real ipykernel that lacks the Python package. No editor is needed.
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { CancellationToken } from "vscode-jsonrpc/node";
import { EngineClient } from "../../../extension/engine/protocol/client.js";
import type { Layout } from "../../../extension/engine/protocol/panel.js";
import { Copies } from "../../../extension/host/kernels/copies.js";
import { NotebookKernel } from "../../../extension/host/kernels/notebook-kernel.js";
import { Visitor } from "../../../extension/host/kernels/visitor.js";
import { root } from "../../../scripts/shell.mjs";
import { kernelApi } from "./jupyter/api.js";
import type { KernelMessage } from "./jupyter/outputs.js";
import { type Deed, Session } from "./jupyter/session.js";
import { launchOf } from "./jupyter/stand-in.js";

const BY_NAME: Layout = { header: true };
const VARIABLES = `
import time, warnings
import catboost, lightgbm, numpy as np, pandas as pd, polars as pl, scipy.sparse, xgboost
from sklearn.linear_model import LinearRegression
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

random = np.random.default_rng(0)
numbers = pd.DataFrame(random.normal(size=(200, 3)), columns=["a", "größe", 'say "c"'])
X = numbers.set_axis(list("abc"), axis=1).assign(kind=pd.Categorical(random.choice([7, 3, 5], 200)))
y = X.a * X.b + X.c + (X.kind == 3)
labelled = pd.concat([y.rename("y"), X], axis=1).set_axis(list("vwxyz"), axis=1)
array, polars = numbers.to_numpy(copy=True), pl.from_pandas(numbers)
sparse = scipy.sparse.csr_matrix(np.where(array > 0, array, 0))

xgb = xgboost.XGBRegressor(n_estimators=8, n_jobs=1).fit(numbers, y)
nameless = xgboost.XGBRegressor(n_estimators=8, n_jobs=1).fit(sparse, y)
lgb = lightgbm.LGBMRegressor(n_estimators=8, min_data_per_group=5, n_jobs=1, verbose=-1).fit(X, y)
cat = catboost.CatBoostRegressor(8, thread_count=1, verbose=0, allow_writing_files=False).fit(array.copy(), y)
unfitted = xgboost.XGBRegressor()
near = KNeighborsRegressor(algorithm="brute").fit(numbers, y)

def double_in_place(cells):
    if "own" in globals():
        warnings.warn("A step may warn")
    cells *= 2
    return cells

scaled = make_pipeline(StandardScaler(), LinearRegression()).fit(numbers, y)
own = make_pipeline(FunctionTransformer(double_in_place), LinearRegression()).fit(array.copy(), y)

def by_xgboost(model, rows):
    return model.get_booster().predict(xgboost.DMatrix(rows), pred_contribs=True)[:, :-1]
`;

const deeds: Deed[] = [];
const session = new Session(launchOf(), (deed) => deeds.push(deed));
const engine = new EngineClient(join(root, "dist", "engine.js"), { info() {}, error() {} });
const visitor = new Visitor(join(root, "extension", "kernel", "shaplens"));
let isAllowed = true;
const api = kernelApi(session, async () => isAllowed);
const onConsent = vi.fn();
const kernel = new NotebookKernel({ visitor, engine, findKernel: async () => api, onConsent });

const count = (did: Deed["did"]) => deeds.filter((deed) => deed.did === did).length;
const evaluate = async (code: string) =>
  JSON.parse(await session.runCell(`print(__import__("json").dumps(${code}))`));
const testimony = async () => JSON.parse(await session.runCell("witness.report()"));

/** Keeps the kernel busy until it is interrupted or restarted. */
function occupy(): Promise<void> {
  const code = "print(flush=True)\nwhile True: time.sleep(0.01)";
  return new Promise((begun) => {
    const onMessage = ({ kind }: KernelMessage) => kind === "stream" && begun();
    session.execute({ code, isCell: true, onMessage }).catch(() => {});
  });
}

afterAll(async () => {
  engine.dispose();
  await session.stop();
});

test("a kernel without NumPy is not made to load it", async () => {
  await session.runCell("import sys");
  expect(await kernel.refresh()).toEqual({ models: [], tables: [] });
  expect(await evaluate('"numpy" in sys.modules')).toBe(false);
  expect(await evaluate('__import__("importlib.util").util.find_spec("shaplens")')).toBe(null);
});

describe("with models in the kernel", () => {
  beforeAll(async () => {
    await session.runCell(`${VARIABLES}\nimport witness`);
    await session.runCell("6 * 7");
    await expect(session.runCell("1 / 0")).rejects.toThrow("ZeroDivisionError");
  });

  afterEach(async () => {
    expect((await testimony()).traces).toEqual([]);
    expect(await evaluate("_")).toBe(42);
    expect([count("start"), count("interrupt")]).toEqual([1, 0]);
  });

  test("the witness of these tests notices what careless code leaves", async () => {
    const careless = "left = open('kernel.json').close(); y.iloc[0] += 1; seed = np.random.rand()";
    for await (const _ of api.executeCode(careless, CancellationToken.None));
    const { visits, traces } = await testimony();
    expect(visits).toBe(1);
    expect(traces).toEqual(
      expect.arrayContaining(["open kernel.json", "name left", "name y", "random state"]),
    );
  });

  test("fitted models are listed with the tables that fit them", async () => {
    const { models, tables } = await kernel.refresh();
    expect(models.map(({ name }) => name)).toEqual(
      "xgb nameless lgb cat near scaled own".split(" "),
    );
    expect(models[0]).toMatchObject({ library: "XGBoost", tables: ["numbers", "polars"] });
    expect(tables.find(({ name }) => name === "X")).toMatchObject({
      rowCount: 200,
      columns: ["a", "b", "c", "kind"],
    });
  });

  async function expectValues(pair: string, oracle: string, layout = BY_NAME) {
    const [model, table] = pair.split(" ");
    const reading = await kernel.read({ model, table }, layout);
    const expected: number[][] = await evaluate(`np.asarray(${oracle}).tolist()`);
    const options = { target: reading.target ?? undefined };
    const about = { model: reading.model, table: reading.table, options };
    const { arrays } = await engine.request("explain", about);
    const values = expected[0].flatMap((_, feature) => expected.map((row) => row[feature]));
    expect(arrays.values).toHaveLength(values.length);
    // XGBoost computes in single precision.
    const tolerance = oracle.includes("xgboost") ? 1e-5 : 1e-9;
    const errors = values.map((value, at) => Math.abs(value - arrays.values[at]));
    expect(Math.max(...errors)).toBeLessThan(tolerance);
    return reading;
  }

  test.each([
    ["xgb numbers", "by_xgboost(xgb, numbers)"],
    ["xgb polars", "by_xgboost(xgb, numbers)"],
    ["nameless sparse", "by_xgboost(nameless, sparse)"],
    ["lgb X", "lgb.predict(X, pred_contrib=True)[:, :-1]"],
    [
      "cat array",
      "cat.get_feature_importance(catboost.Pool(array.copy()), type='ShapValues')[:, :-1]",
    ],
    ["scaled numbers", "scaled[0].transform(numbers) * scaled[1].coef_"],
  ])("%s has the library's own values", async (pair, oracle) => {
    expect((await expectValues(pair, oracle)).warnings).toEqual([]);
  });

  test("a layout by position leaves out the outcome and still finds the categories", async () => {
    const oracle = "lgb.predict(X, pred_contrib=True)[:, :-1]";
    await expectValues("lgb labelled", oracle, { header: false, target: "0" });
  });

  test("a step of the user's own is run in the kernel, on a copy, and that is said", async () => {
    const oracle = "2 * (array - array.mean(axis=0)) * own[1].coef_";
    const { warnings } = await expectValues("own array", oracle);
    expect(warnings).toEqual([expect.stringContaining("The steps of own were run in Python")]);
  });

  test("a model that only Python can run is called in the kernel, until it changes", async () => {
    const { model, table } = await kernel.read({ model: "near", table: "numbers" }, BY_NAME);
    const ask = () =>
      engine.request("explain", { model, table, options: { rows: [0, 1], background: table } });
    const { method, arrays } = await ask();
    const predicted = JSON.parse(
      await session.runCell("print(near.predict(numbers[:2]).tolist())"),
    );
    expect([method.name, [...arrays.margin]]).toEqual(["enumeration", predicted]);
    await session.runCell("near = near.fit(numbers, -y)");
    await expect(ask()).rejects.toThrow("near or numbers has changed in the kernel");
  });

  test("a table of many chunks arrives bit for bit, with progress", async () => {
    await session.runCell("long = np.arange(900_000.0).reshape(-1, 3) / 7");
    const onProgress = vi.fn();
    const { table } = await kernel.read({ model: "cat", table: "long" }, BY_NAME, { onProgress });
    await session.runCell("del long");
    const last = Float64Array.from({ length: 300_000 }, (_, row) => (3 * row + 2) / 7);
    const { values } = (table.content as { columns: { values: Float64Array }[] }).columns[2];
    expect(values.length).toBe(last.length);
    expect(values.findIndex((value, row) => value !== last[row])).toBe(-1);
    expect(onProgress.mock.calls.length).toBeGreaterThan(5);
    expect(onProgress).toHaveBeenLastCalledWith(1);
  });

  test.each([
    ["unfitted", "X", "no fitted model named unfitted"],
    ['"); x = ("', "X", 'no fitted model named "); x = ("'],
    ["xgb", "y", "no table named y"],
  ])("%s on %s is refused by name", async (model, table, words) => {
    await expect(kernel.read({ model, table }, BY_NAME)).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringContaining(words),
    });
  });

  test("a table too large to copy is refused before a cell is read", async () => {
    // A class of its own keeps the witness from pickling it.
    await session.runCell(
      "huge = np.broadcast_to(0.0, (10**10, 3)).view(type('Unpicklable', (np.ndarray,), {'__reduce_ex__': None}))",
    );
    const reading = kernel.read({ model: "cat", table: "huge" }, BY_NAME);
    await expect(reading).rejects.toThrow(/10,000,000,000 rows.*at most 256 MiB.*%explain/);
    await session.runCell("del huge");
  });

  test("a panel's copies are said to be out of date only when they are", async () => {
    await session.runCell(
      "model, rows = xgboost.XGBRegressor(n_estimators=2, n_jobs=1).fit(array, y), array.copy()",
    );
    const copies = new Copies(kernel, { model: "model", table: "rows" }, BY_NAME);
    const following = copies.follow(
      () => true,
      () => {},
    );
    await copies.get({});
    async function noticeAfter(code: string) {
      await session.runCell(code);
      kernel.cellsRan();
      // Requests are answered in order, so the comparison is over when this one is.
      await kernel.refresh();
      return copies.notice?.text;
    }
    expect(await noticeAfter("model.predict(rows); rows = rows.copy()")).toBe(undefined);
    expect(await noticeAfter("rows[5, 1] += 1")).toMatch(/^rows has changed/);
    expect(await noticeAfter("model.fit(array, -y);")).toMatch(/^model and rows have changed/);
    expect(await noticeAfter("del model")).toMatch(/^model is no longer in the kernel/);
    following.dispose();
  });

  test("using a model does not count as changing it", async () => {
    const pairs = ["lgb X", "cat array", "scaled numbers", "xgb polars"].map((it) => it.split(" "));
    const stamps = () =>
      Promise.all(pairs.map(([model, table]) => kernel.stamps({ model, table })));
    const before = await stamps();
    await session.runCell(pairs.map(([model, table]) => `${model}.predict(${table});`).join("\n"));
    expect(await stamps()).toEqual(before);
  });

  test("a refusal of consent is reported, and so is its end", async () => {
    isAllowed = false;
    await expect(kernel.refresh()).rejects.toMatchObject({ reason: "refused" });
    expect(onConsent).toHaveBeenLastCalledWith(false);
    isAllowed = true;
    await kernel.refresh();
    expect(onConsent).toHaveBeenLastCalledWith(true);
  });

  test("giving up on a request that is running does not interrupt the kernel", async () => {
    const giving = new AbortController();
    const listener = session.onDidChangeStatus(() => giving.abort());
    const reading = kernel.read({ model: "xgb", table: "numbers" }, BY_NAME, giving);
    await expect(reading).rejects.toMatchObject({ name: "AbortError" });
    listener.dispose();
    expect((await testimony()).visits).toBe(1);
  });
});

describe("a kernel that is not at hand", () => {
  test("is sent nothing while it is busy, and nothing that was given up meanwhile", async () => {
    await occupy();
    const sent = count("runCode");
    const giving = new AbortController();
    const givenUp = kernel.stamps({ model: "xgb", table: "X" }, giving);
    const listing = kernel.refresh();
    await new Promise(setImmediate);
    expect(kernel.isBusy).toBe(true);
    giving.abort();
    await expect(givenUp).rejects.toMatchObject({ name: "AbortError" });
    expect([count("runCode"), count("interrupt")]).toEqual([sent, 0]);
    session.interrupt();
    expect((await listing).models).not.toEqual([]);
    expect(count("runCode")).toBe(sent + 1);
  });

  test("fails the requests that wait when it restarts, and is then known to be empty", async () => {
    await occupy();
    const waiting = expect(kernel.read({ model: "xgb", table: "X" }, BY_NAME)).rejects;
    const failed = waiting.toMatchObject({ reason: "stopped" });
    await new Promise(setImmediate);
    await session.restart();
    await failed;
    expect(kernel.inventory).toBe(undefined);
    expect(await kernel.refresh()).toEqual({ models: [], tables: [] });
  });

  test("is not started again once it has died", async () => {
    const starts = count("start");
    await expect(session.runCell("import os; os._exit(1)")).rejects.toThrow("disposed");
    await expect(kernel.refresh()).rejects.toMatchObject({ reason: "stopped" });
    expect(count("start")).toBe(starts);
  });
});
