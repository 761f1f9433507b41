// The jobs that measure reading and writing: large models, long tables and files past a limit.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "../../scripts/shell.mjs";
import { pastLimits } from "../support/past-limits/sample.js";
import { anyModel } from "./any-model.js";
import { costOfCli } from "./cli-cost.js";
import { drift } from "./drift.js";
import { editor } from "./editor.js";
import { importance } from "./importance.js";
import { python } from "./python-call.js";
import { median, type Report } from "./results.js";
import { rules } from "./rules.js";
import { spark } from "./spark.js";
import { measureStreaming } from "./streaming.js";
import { alternate } from "./timing.js";
import type { Worker } from "./worker.js";

export interface Conditions {
  readonly worker: Worker;
  readonly table: string;
  readonly runs: number;
  readonly scratch: string;
}

const megabytes = (bytes: number) => `${Math.round(bytes / 1e6)} MB`;
const inSeconds = (seconds: number) => `${seconds.toFixed(2)} s`;

const LARGE_MODELS = [
  { suffix: "ubj", size: 100e6 },
  { suffix: "json", size: 100e6 },
  // Longer than the longest string that V8 can hold. XGBoost needs gigabytes and up to a minute.
  { suffix: "json", size: 560e6, mostRuns: 1 },
];

const OPEN = `
  import { loadModel } from ${JSON.stringify(pathToFileURL(join(root, "dist", "index.js")))};
  const started = performance.now();
  const nodes = (await loadModel(process.argv[1])).forest.left.length;
  console.log(JSON.stringify({ nodes, seconds: (performance.now() - started) / 1000 }));`;

/** Each run is a new process on both sides, as a user's is. Imports are not timed. */
async function opening({ worker, table, runs }: Conditions): Promise<Report> {
  const source = await worker.model(table, "sparse", undefined);
  const rows = [];
  for (const { suffix, size, mostRuns = runs } of LARGE_MODELS) {
    const path = await worker.call<string>("large_model", { source: source.path, size, suffix });
    let [rounds, nodes] = [0, 0];
    const theirs = async () => {
      worker.stop();
      const opened = await worker.call<{ seconds: number; rounds: number }>("open_model", { path });
      rounds = opened.rounds;
      return opened.seconds;
    };
    const ours = async () => {
      const printed = execFileSync(process.execPath, ["--input-type=module", "-e", OPEN, path]);
      const opened = JSON.parse(printed.toString());
      nodes = opened.nodes;
      return opened.seconds;
    };
    const sides = [theirs, ours].map((time) => ({ side: { time }, calls: 1 }));
    const [peer, own] = (await alternate(sides, mostRuns)).map(median);
    assert.equal(nodes, (source.nodes * rounds) / source.rounds);
    const file = `${suffix === "ubj" ? "UBJSON" : "JSON"}, ${megabytes(statSync(path).size)}`;
    rows.push([
      file,
      nodes.toLocaleString("en-US"),
      String(mostRuns),
      inSeconds(peer),
      inSeconds(own),
      `${(peer / own).toFixed(2)}×`,
    ]);
    rmSync(path);
  }
  return {
    title: `Opening a model in a new process: the trees of ${table}-sparse, repeated, with XGBoost on every core`,
    header: ["file", "nodes", "runs", "XGBoost", "ShapLens", "ratio"],
    rows,
  };
}

async function streaming({ worker, table }: Conditions): Promise<Report> {
  const model = await worker.model(table, "small", undefined);
  const runs = await measureStreaming(model.path, await worker.rows(table, 10_000));
  return {
    title: `Streaming from CSV to Parquet: the whole command, with ${table}-small`,
    header: ["rows", "time", "peak memory"],
    rows: runs.map(({ rows, seconds, peakBytes }) => [
      rows.toLocaleString("en-US"),
      inSeconds(seconds),
      megabytes(peakBytes),
    ]),
  };
}

async function limits({ scratch }: Conditions): Promise<Report> {
  const path = join(scratch, "past-a-limit");
  const example = join(root, "examples", "penguins", "model.json");
  const rows = (await pastLimits()).map(({ name, role, make }) => {
    writeFileSync(path, make());
    const args = role === "model" ? ["inspect", path] : ["explain", example, path];
    const { status, stderr, seconds, peakBytes } = costOfCli(args, 1e9);
    assert.equal(status, 2, `${name}: ${stderr}`);
    return [name, inSeconds(seconds), megabytes(peakBytes)];
  });
  return {
    title: "Refusing a file past a limit: the whole command, under a cap of 1 GB",
    header: ["file", "time", "peak memory"],
    rows,
  };
}

export const FILE_JOBS = {
  opening,
  streaming,
  limits,
  python,
  spark,
  editor,
  importance,
  drift,
  rules,
  "any-model": anyModel,
};
export type FileJob = keyof typeof FILE_JOBS;
