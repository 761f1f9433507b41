// What the Python package adds to the engine's own time.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { pythonCommand } from "../../scripts/python.mjs";
import type { Conditions } from "./files.js";
import { median, type Report } from "./results.js";

const ROWS = 100_000;
const SHAPES = ["small", "typical"];

interface Call {
  /** From the objects to `.values`. The first also imports the package and starts the engine. */
  readonly call: number;
  readonly engine: number;
}

const inSeconds = (seconds: number) => `${seconds.toFixed(3)} s`;

export async function python({ worker, table, runs }: Conditions): Promise<Report> {
  const script = join(import.meta.dirname, "peers", "python_call.py");
  const frame = await worker.call<string>("frame", { table, count: ROWS });
  const rows = [];
  for (const shape of SHAPES) {
    const { path } = await worker.model(table, shape, undefined);
    const processes = Array.from({ length: runs }, (): Call[] =>
      JSON.parse(execFileSync(pythonCommand("python"), [script, path, frame]).toString()),
    );
    const warm = processes.flatMap((calls) => calls.slice(1));
    const added = processes.map(
      ([first, ...rest]) => first.call - median(rest.map(({ call }) => call)),
    );
    rows.push([
      `${table}-${shape}`,
      inSeconds(median(warm.map(({ engine }) => engine))),
      inSeconds(median(warm.map(({ call }) => call))),
      `${median(warm.map(({ call, engine }) => call / engine)).toFixed(2)}×`,
      inSeconds(median(added)),
    ]);
  }
  return {
    title: `A call from Python: ${ROWS.toLocaleString("en-US")} rows of a data frame, on every core`,
    header: ["case", "engine alone", "warm call", "ratio", "first call adds"],
    rows,
  };
}
