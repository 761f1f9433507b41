import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { splitCase } from "./jobs.js";
import type { MemoryUse } from "./results.js";
import type { Worker } from "./worker.js";

const ROWS = 1000;
const PROBE = fileURLToPath(new URL("memory-probe.ts", import.meta.url));

/** Always of the whole model. */
export async function measureMemory(
  name: string,
  threads: number,
  worker: Worker,
): Promise<MemoryUse> {
  const { table, shape } = splitCase(name);
  const { path, nodes } = await worker.model(table, shape, undefined);
  const args = [PROBE, path, await worker.rows(table, ROWS), String(threads)];
  const { stdout } = await promisify(execFile)(process.execPath, [...process.execArgv, ...args]);
  return { case: name, nodes, rows: ROWS, threads, ...JSON.parse(stdout) };
}
