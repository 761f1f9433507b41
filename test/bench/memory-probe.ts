// Prints the peak memory of one explanation beyond its model, input and output. It runs as a process
// of its own, where no memory that earlier work freed can hide what this call takes. Linux only.
import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { shaplens } from "./library.js";

function statusBytes(field: string): number {
  const status = readFileSync("/proc/self/status", "utf8");
  return 1024 * Number(status.match(new RegExp(`^${field}:\\s*(\\d+) kB`, "m"))?.[1]);
}

const [modelPath, tablePath, threads] = process.argv.slice(2);
const model = await shaplens.loadModel(modelPath);
const table = await shaplens.loadTable(tablePath);

// Buffers are freed in the background, after the collection that finds them dead.
for (let pass = 0; pass < 3; pass++) {
  globalThis.gc?.();
  await sleep(200);
}
// Forgets the peak that reading the files reached; see proc_pid_clear_refs(5).
writeFileSync("/proc/self/clear_refs", "5");
const before = statusBytes("VmRSS");
const { arrays } = await shaplens.explain(model, table, { threads: Number(threads) });
const outputBytes = Object.values(arrays).reduce((sum, array) => sum + (array?.byteLength ?? 0), 0);
const extraBytes = Math.max(0, statusBytes("VmHWM") - before - outputBytes);
console.log(JSON.stringify({ extraBytes }));
