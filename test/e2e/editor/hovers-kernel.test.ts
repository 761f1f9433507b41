// What hovers take from a real ipykernel. No editor is needed.
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import type { HoverCard } from "../../../extension/engine/hovers/data.js";
import { EngineClient } from "../../../extension/engine/protocol/client.js";
import { Glances, KernelBusy } from "../../../extension/host/kernels/glances.js";
import type { Glimpse } from "../../../extension/host/kernels/messages.js";
import { NotebookKernel } from "../../../extension/host/kernels/notebook-kernel.js";
import { Visitor } from "../../../extension/host/kernels/visitor.js";
import { root } from "../../../scripts/shell.mjs";
import { expectFigure } from "./figures.js";
import { kernelApi } from "./jupyter/api.js";
import { type Deed, Session } from "./jupyter/session.js";
import { launchOf } from "./jupyter/stand-in.js";

const VARIABLES = `
import json, time, numpy as np, xgboost
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

X = np.random.default_rng(0).normal(size=(200, 3)).astype("float32")
kinds = xgboost.XGBClassifier(n_estimators=8, n_jobs=1).fit(X, X.argmax(axis=1))
calls = []
own = make_pipeline(FunctionTransformer(lambda it: calls.append(1) or it), LinearRegression()).fit(X, X[:, 0])
calls.clear()

def answers(row):
    chances = kinds.predict_proba(X[[row]])[0]
    values = kinds.get_booster().predict(xgboost.DMatrix(X[[row]]), pred_contribs=True)[0]
    best = int(chances.argmax())
    print(json.dumps([best, float(chances[best]), values[best, :-1].tolist()]))
`;

const deeds: Deed[] = [];
const session = new Session(launchOf(), (deed) => deeds.push(deed));
const engine = new EngineClient(join(root, "dist", "engine.js"), { info() {}, error() {} });
const visitor = new Visitor(join(root, "extension", "kernel", "shaplens"));
const api = kernelApi(session, async () => true);
const glances = new Glances(
  new NotebookKernel({ visitor, engine, findKernel: async () => api, onConsent() {} }),
);
const visits = () => deeds.filter(({ did }) => did === "runCode").length;
const said = ({ lines }: HoverCard) =>
  lines
    .flat()
    .map((part) => (typeof part === "string" ? part : part.strong))
    .join("");

async function expectRow(row: number): Promise<number> {
  const [best, chance, values] = JSON.parse(await session.runCell(`answers(${row})`));
  const { model, table } = (await glances.copy("kinds", "X")) as Required<Glimpse>;
  const card = (await engine.request("hover/row", {
    model,
    table,
    row,
    theme: "light",
  })) as HoverCard;
  const [words, figure] = said(card).split(" is ");
  expect(words).toContain(`probability of class ${best} (the likeliest)`);
  expectFigure(figure, chance);
  const lanes = [...(card.picture?.summary ?? "").matchAll(/f(\d) = \S+: (\S+)/g)];
  expect(lanes).toHaveLength(3);
  for (const [, feature, value] of lanes) expectFigure(value, values[feature]);
  return best;
}

beforeAll(() => session.runCell(VARIABLES));

afterAll(async () => {
  engine.dispose();
  await session.stop();
});

test("an array's row is explained for its likeliest class, as XGBoost does", async () => {
  const classes = [await expectRow(0), await expectRow(2), await expectRow(-1)];
  expect(new Set(classes).size).toBeGreaterThan(1);
});

test("a copy serves until any cell has run, even one that changes the table in place", async () => {
  const before = visits();
  await glances.copy("kinds", "X");
  expect(visits()).toBe(before);
  await session.runCell("X *= -1");
  expect(glances.isCurrent).toBe(false);
  await expectRow(0);
});

test("a model without a table is ranked by its splits, and says so", async () => {
  const { model } = (await glances.copy("kinds")) as Glimpse;
  const card = await engine.request("hover/model", { model, theme: "light", rowLimit: 1000 });
  expect(said(card)).toMatch(/24 trees.*3 outputs.*Importance needs a table/);
  expect(card.picture?.summary).toMatch(/^Splits on the feature/);
});

test("a pipeline's own steps are never run", async () => {
  await expect(glances.copy("own", "X")).rejects.toThrow("a hover runs no code");
  expect(await session.runCell("print(calls, end='')")).toBe("[]");
});

test("a busy kernel is neither asked nor waited for", async () => {
  await glances.copy("kinds", "X");
  await new Promise<void>((begun) => {
    const code = "print(flush=True)\nwhile True: time.sleep(0.01)";
    session
      .execute({ code, isCell: true, onMessage: ({ kind }) => kind === "stream" && begun() })
      .catch(() => {});
  });
  const before = visits();
  await expect(glances.copy("kinds", "X")).rejects.toThrow(KernelBusy);
  await expect(glances.inventory()).rejects.toThrow(KernelBusy);
  expect(visits()).toBe(before);
});
