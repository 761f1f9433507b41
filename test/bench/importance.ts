// The methods of importance beside their authors' packages, and the learner beside scikit-learn.
import assert from "node:assert/strict";
import { availableParallelism } from "node:os";
import { type Table, tableFromColumns } from "../../extension/engine/index.js";
import { mean, repeat } from "../study/finding.js";
import {
  asClasses,
  draw,
  PROXY_TRUTH,
  shaffPaper,
  spvimPaper,
  withProxy,
} from "../study/simulations.js";
import { growForest } from "../study/training.js";
import {
  askPeer,
  heldOutError,
  type PeerAnswer,
  sameBackground,
  squaredError,
} from "../support/importance-peers.js";
import type { Conditions } from "./files.js";
import { shaplens } from "./library.js";
import { median, type Report } from "./results.js";

const [target, threads] = ["y", availableParallelism()];
const gap = (one: readonly number[], other: readonly number[]) =>
  Math.sqrt(mean(one.map((value, at) => (value - other[at]) ** 2)));

async function timed<Found>(runs: number, work: (seed: number) => Promise<Found>) {
  const times: number[] = [];
  const results = await repeat(runs, async (seed) => {
    const started = performance.now();
    const found = await work(seed);
    times.push((performance.now() - started) / 1000);
    return found;
  });
  return { seconds: median(times), results };
}

/** @param errors The peer's, and then ours. */
function row(name: string, peerName: string, peer: PeerAnswer, seconds: number, errors: string[]) {
  const times = [peer.seconds, seconds].map((one) => `${one.toPrecision(3)} s`);
  return [
    name,
    `${peerName} ${peer.version}`,
    ...times,
    `${(peer.seconds / seconds).toFixed(1)}×`,
    ...errors,
  ];
}

async function r2(runs: number, depth: number, count: number) {
  const [train, test] = [draw(shaffPaper, 10_000, 1), draw(shaffPaper, count, 2)];
  const settings = { n_estimators: 100, max_depth: depth };
  const peer = await askPeer({
    job: "qshap",
    threads: 1,
    library: "xgboost",
    settings,
    train,
    test,
  });
  const table = tableFromColumns(test);
  const { seconds, results } = await timed(runs, () =>
    shaplens.importance(peer.model, table, { method: "r2", target, threads: 1 }),
  );
  assert.ok(gap(results[0].values, peer.values) < 1e-5, "The shares of R² differ from qshap's.");
  return row(`r2, depth ${depth}, ${count} rows`, "qshap", peer, seconds, ["exact", "exact"]);
}

async function sage(runs: number, hasClasses: boolean) {
  // On an outcome with heavy tails, the peer samples for longer than it is given.
  const population = hasClasses ? asClasses(spvimPaper) : spvimPaper;
  const [train, test] = [draw(population, 10_000, 1), draw(population, 5000, 2)];
  const settings = { n_estimators: 100, max_depth: 4 };
  const peer = await askPeer({
    job: "sage-importance",
    threads,
    library: "xgboost",
    settings,
    train,
    test,
    hasClasses,
    tolerance: 0.02,
  });
  const table = tableFromColumns(test);
  const ask = (seed: number, tolerance: number) =>
    shaplens.importance(peer.model, table, {
      method: "sage",
      target,
      seed,
      tolerance,
      ...sameBackground(test),
    });
  const { seconds, results } = await timed(runs, (seed) => ask(seed, 0.02));
  const truth = (await ask(0, 0.002)).values;
  const errors = [gap(peer.values, truth), mean(results.map(({ values }) => gap(values, truth)))];
  return row(
    `sage, ${hasClasses ? "classes" : "regression"}`,
    "sage-importance",
    peer,
    seconds,
    errors.map((one) => one.toPrecision(2)),
  );
}

async function spvim(runs: number) {
  const train = draw(withProxy, 2000, 1);
  const settings = { n_estimators: 100, max_depth: 1, learning_rate: 0.2 };
  const peer = await askPeer({ job: "vimpy", threads, settings, train });
  const table = tableFromColumns(train);
  const { seconds, results } = await timed(runs, (seed) =>
    shaplens.importance(table, { method: "spvim", target, seed }),
  );
  const errors = [peer, results[0]].map(({ values }) =>
    gap(values, PROXY_TRUTH.shared).toPrecision(2),
  );
  return row("spvim, 4 features", "vimpy", peer, seconds, errors);
}

async function forest(runs: number, hasClasses: boolean) {
  const population = hasClasses ? asClasses(shaffPaper) : shaffPaper;
  const [train, test] = [draw(population, 20_000, 1), draw(population, 5000, 2)];
  const settings = { n_estimators: 100, max_features: 5, min_samples_leaf: 5 };
  const peer = await askPeer({ job: "scikit-learn", threads, settings, train, test, hasClasses });
  const table: Table = tableFromColumns(train);
  const { seconds, results } = await timed(runs, (seed) =>
    growForest(table, { trees: 100, tried: 5, leafRows: 5 }, seed, threads),
  );
  const errors = [squaredError(peer.values, test), await heldOutError(results[0], test)];
  return row(
    `forest, ${hasClasses ? "classes" : "regression"}`,
    "scikit-learn",
    peer,
    seconds,
    errors.map((one) => one.toPrecision(4)),
  );
}

export async function importance({ runs }: Conditions): Promise<Report> {
  return {
    title:
      "Importance and the learner, on simulated rows: r2 on one thread, and the rest on every core",
    header: [
      "case",
      "peer",
      "peer's time",
      "ShapLens",
      "ratio",
      "peer's error",
      "ShapLens's error",
    ],
    rows: [
      await r2(runs, 3, 10_000),
      await r2(runs, 6, 2000),
      await sage(runs, false),
      await sage(runs, true),
      await spvim(runs),
      await forest(runs, false),
      await forest(runs, true),
    ],
  };
}
