// Importance against the packages of the methods' authors, and the learner against scikit-learn.
import { expect, test } from "vitest";
import { importance, tableFromColumns } from "../../extension/engine/index.js";
import { asClasses, draw, sobolPaper, withProxy } from "../study/simulations.js";
import { growForest } from "../study/training.js";
import {
  askPeer,
  heldOutError,
  sameBackground,
  squaredError,
} from "../support/importance-peers.js";

const [target, threads] = ["y", 1];

test.for(["xgboost", "lightgbm", "boosting"] as const)(
  "shares of R² are qshap's for %s",
  async (library) => {
    const train = draw(sobolPaper, 600, 1);
    // For scikit-learn, qshap starts from the mean of the rows that it is given.
    const rows = library === "boosting" ? train : draw(sobolPaper, 300, 2);
    const settings = { n_estimators: 12, max_depth: 4 };
    const peer = await askPeer({ job: "qshap", threads, library, settings, train, test: rows });
    const { values } = await importance(peer.model, tableFromColumns(rows), {
      method: "r2",
      target,
    });
    expect(values).toEqual(peer.values.map((one) => expect.closeTo(one, 5)));
  },
);

test.for([false, true])(
  "SAGE is within the errors of sage-importance (classes: %s)",
  async (hasClasses) => {
    const population = hasClasses ? asClasses(withProxy) : withProxy;
    const [train, rows] = [draw(population, 1000, 1), draw(population, 1000, 2)];
    const settings = { n_estimators: 10, max_depth: 3 };
    const peer = await askPeer({
      job: "sage-importance",
      threads,
      library: "xgboost",
      settings,
      train,
      test: rows,
      hasClasses,
      tolerance: 0.04,
    });
    const { values } = await importance(peer.model, tableFromColumns(rows), {
      method: "sage",
      target,
      ...sameBackground(rows),
    });
    for (const [at, value] of values.entries()) {
      expect(Math.abs(value - peer.values[at])).toBeLessThan(3.5 * peer.errors[at]);
    }
  },
);

test("SPVIM's bands hold vimpy's values", async () => {
  const train = draw(withProxy, 1500, 1);
  const settings = { n_estimators: 100, max_depth: 1, learning_rate: 0.2 };
  const peer = await askPeer({ job: "vimpy", threads, settings, train });
  const { band, values } = await importance(tableFromColumns(train), { method: "spvim", target });
  for (const at of [0, 1, 2]) {
    expect([band.low[at] < peer.values[at], peer.values[at] < band.high[at]]).toEqual([true, true]);
  }
  // The band of a useless feature is too narrow, as the result says.
  expect(Math.abs(values[3] - peer.values[3])).toBeLessThan(0.01);
});

test.for([false, true])(
  "the forest predicts as well as scikit-learn's (classes: %s)",
  async (hasClasses) => {
    const population = hasClasses ? asClasses(sobolPaper) : sobolPaper;
    const [train, rows] = [draw(population, 2000, 1), draw(population, 2000, 2)];
    const settings = { n_estimators: 100, max_features: 2, min_samples_leaf: 5 };
    const peer = await askPeer({
      job: "scikit-learn",
      threads,
      settings,
      train,
      test: rows,
      hasClasses,
    });
    const model = await growForest(
      tableFromColumns(train),
      { trees: 100, tried: 2, leafRows: 5 },
      0,
    );
    expect(
      Math.abs((await heldOutError(model, rows)) / squaredError(peer.values, rows) - 1),
    ).toBeLessThan(0.05);
  },
);
