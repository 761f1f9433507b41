// Compares two long CSV files with the built command line, for its time and its peak memory.
import assert from "node:assert/strict";
import { readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Drift } from "../../extension/engine/index.js";
import { seeded } from "../support/toy-models.js";
import { costOfCli } from "./cli-cost.js";
import type { Conditions } from "./files.js";
import { median, type Report } from "./results.js";

const SIZES = [25_000, 50_000, 100_000];
const NAMES = Array.from({ length: 10 }, (_, at) => `x${at}`);
const MOVED = ["x2", "x7"];

function tableOf(rows: number, seed: number, shift: number): string {
  const random = seeded(seed);
  const cellOf = (name: string) => (random() + (MOVED.includes(name) ? shift : 0)).toFixed(5);
  const lines = Array.from({ length: rows }, () => NAMES.map(cellOf).join());
  return `${[NAMES.join(), ...lines].join("\n")}\n`;
}

export async function drift({ runs, scratch }: Conditions): Promise<Report> {
  const files = ["before.csv", "after.csv", "drift.json"].map((name) => join(scratch, name));
  const [before, after, output] = files;
  const rows = [];
  for (const size of SIZES) {
    await writeFile(before, tableOf(size, 1, 0));
    await writeFile(after, tableOf(size, 2, 0.05));
    const costs = Array.from({ length: runs }, () =>
      costOfCli(["drift", before, after, "-o", output]),
    );
    for (const { status, stderr } of costs) assert.equal(status, 0, stderr);
    const { ranking, drifted }: Drift = JSON.parse(await readFile(output, "utf8"));
    assert.deepEqual([drifted, ranking?.order.slice(0, 2).sort()], [true, MOVED]);
    rows.push([
      size.toLocaleString("en-US"),
      String(runs),
      `${median(costs.map(({ seconds }) => seconds)).toFixed(2)} s`,
      `${Math.round(Math.max(...costs.map(({ peakBytes }) => peakBytes)) / 1e6)} MB`,
    ]);
  }
  for (const file of files) await rm(file);
  return {
    title: `Drift between two CSV files of ${NAMES.length} numeric columns: the whole command, with its test`,
    header: ["rows in each", "runs", "time", "peak memory"],
    rows,
  };
}
