// Fitting rule models, beside the forest that SIRUS's own resembles.
import { availableParallelism } from "node:os";
import { drawFriedman } from "../study/friedman.js";
import { askPeer } from "../support/importance-peers.js";
import type { Conditions } from "./files.js";
import { shaplens } from "./library.js";
import { median, type Report } from "./results.js";

async function secondsFor(runs: number, ...[table, options]: Parameters<typeof shaplens.rules>) {
  const times = [];
  for (let seed = 0; seed < runs; seed++)
    times.push((await shaplens.rules(table, { ...options, target: "y", seed })).seconds);
  return median(times);
}

const inSeconds = (seconds: number) => `${seconds.toPrecision(3)} s`;

async function sirus(runs: number, width: number) {
  const { table } = drawFriedman(1, 20_000, width);
  const train = Object.fromEntries(table.columns.map(({ name, values }) => [name, [...values]]));
  const settings = { n_estimators: 1000, max_depth: 2, max_features: 1 / 3 };
  const peer = await askPeer({
    job: "scikit-learn",
    threads: availableParallelism(),
    settings,
    train,
    test: train,
  });
  const seconds = await secondsFor(runs, table);
  return [
    `SIRUS, 20,000 rows by ${width}`,
    inSeconds(peer.seconds),
    inSeconds(seconds),
    `${(peer.seconds / seconds).toFixed(1)}\u00d7`,
  ];
}

async function ruleshap(runs: number, isBinary: boolean) {
  const seconds = await secondsFor(runs, drawFriedman(1, 1000, 30, isBinary).table, {
    method: "ruleshap",
  });
  return [`RuleSHAP, 1,000 rows by 30${isBinary ? ", classes" : ""}`, "", inSeconds(seconds), ""];
}

export async function rules({ runs }: Conditions): Promise<Report> {
  return {
    title:
      "Rule models with their tuning, beside scikit-learn's forest of 1,000 trees of depth 2, on every core",
    header: ["case", "forest", "ShapLens", "ratio"],
    rows: [
      await sirus(runs, 10),
      await sirus(runs, 30),
      await ruleshap(runs, false),
      await ruleshap(runs, true),
    ],
  };
}
