// Runs the built command line as a process of its own, for its time and its peak memory.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { root } from "../../scripts/shell.mjs";

export interface CliCost {
  readonly status: number | null;
  readonly stderr: string;
  /** Of the whole process, from its start to its exit. */
  readonly seconds: number;
  readonly peakBytes: number;
}

/** On Linux, `maxRSS` starts at the size of the process that forked this one, and `VmHWM` does not. */
const PEAK_PROBE = `
  import { existsSync, readFileSync, writeSync } from "node:fs";
  process.on("exit", () => {
    const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
    const kilobytes = /^VmHWM:\\s*(\\d+)/m.exec(status)?.[1] ?? process.resourceUsage().maxRSS;
    writeSync(3, String(1024 * kilobytes));
  });`;

/** @param mostBytes Caps the memory that the process may map for writing. Linux only. */
export function costOfCli(args: readonly string[], mostBytes?: number): CliCost {
  const probe = `--import=data:text/javascript,${encodeURIComponent(PEAK_PROBE)}`;
  const cap = mostBytes && process.platform === "linux" ? ["prlimit", `--data=${mostBytes}`] : [];
  const [command, ...rest] = [
    ...cap,
    process.execPath,
    probe,
    join(root, "dist", "cli.js"),
    ...args,
  ];
  const started = performance.now();
  const { status, output, error } = spawnSync(command, rest, {
    stdio: ["ignore", "ignore", "pipe", "pipe"],
    encoding: "utf8",
  });
  if (error) throw error;
  const seconds = (performance.now() - started) / 1000;
  return { status, stderr: output[2] ?? "", seconds, peakBytes: Number(output[3]) };
}
