// The job behind docs/scale.md. peers/spark.py does the timing, and checks the values.
import { ensureJava } from "../../scripts/java.mjs";
import type { Conditions } from "./files.js";
import type { Report } from "./results.js";

/** So many rows that each run takes several seconds. */
const CASES = [
  { shape: "small", rows: 2_000_000 },
  { shape: "typical", rows: 400_000 },
];
const CORES = 2;

interface Measured {
  readonly version: string;
  readonly seconds: readonly Record<"alone" | "explain" | "importance" | "few", number>[];
}

const rounded = (number: number) => Number(number.toPrecision(3)).toLocaleString("en-US");

export async function spark({ worker, table, runs }: Conditions): Promise<Report> {
  ensureJava();
  const models = [];
  for (const { shape, rows } of CASES) {
    models.push([(await worker.model(table, shape, undefined)).path, rows]);
  }
  const { version, seconds } = await worker.call<Measured>("spark", { table, models, runs });
  return {
    title: `Spark ${version} on two executors of one core: rows a second for each core, from Parquet`,
    header: ["case", "rows", "engine alone", "explain to Parquet", "importance", "1,000 rows"],
    rows: CASES.map(({ shape, rows }, at) => [
      `${table}-${shape}`,
      rounded(rows),
      rounded(rows / seconds[at].alone),
      rounded(rows / seconds[at].explain / CORES),
      rounded(rows / seconds[at].importance / CORES),
      `${seconds[at].few.toFixed(1)} s`,
    ]),
  };
}
