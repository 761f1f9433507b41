// From the command line to the list of what to measure.
import { Command, InvalidArgumentError } from "commander";
import { StepFailed } from "../../scripts/shell.mjs";
import { FILE_JOBS, type FileJob } from "./files.js";
import { caseMatches, JOBS, type Job, MEMORY_CASES, QUICK_CASES } from "./jobs.js";
import { availableCases, type Data, findData } from "./setup.js";

const JOB_NAMES = [...JOBS.map(({ name }) => name), "memory", ...Object.keys(FILE_JOBS)];

export interface PlannedSeries {
  readonly job: Job;
  readonly cases: readonly string[];
  readonly rows: number;
  readonly threads: number;
}

export interface Plan {
  readonly data: Data;
  readonly series: readonly PlannedSeries[];
  readonly memoryCases: readonly string[];
  readonly memoryThreads: number;
  readonly fileJobs: readonly FileJob[];
  readonly runs: number;
  readonly thrifty: boolean;
  readonly json?: string;
}

interface Flags {
  job?: string[];
  case?: string[];
  threads?: number[];
  runs: number;
  full?: boolean;
  whole?: boolean;
  data?: string;
  json?: string;
}

function parseCount(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number of 1 or more.");
  return Number(text);
}

function parseJobs(text: string): string[] {
  const names = text.split(",");
  if (names.every((name) => JOB_NAMES.includes(name))) return names;
  throw new InvalidArgumentError(`Choose from ${JOB_NAMES.join(", ")}.`);
}

function readFlags(): Flags {
  return new Command("npm run bench --")
    .description("Without options: Shapley values on the small and sparse Adult and housing cases.")
    .option("--full", "every job on all its cases")
    .option("--job <names>", `some of ${JOB_NAMES.join(", ")}`, parseJobs)
    .option("--case <patterns>", "such as adult-sparse or typical,fashion", (text) =>
      text.split(","),
    )
    .option("--threads <counts>", "such as 1 or 1,2", (text) => text.split(",").map(parseCount))
    .option("--runs <count>", "timed runs of each side; publish no fewer than 5", parseCount, 5)
    .option("--whole", "whole models, however slow the peer; can take hours")
    .option(
      "--data <folder>",
      "holds adult.csv and housing.csv (default: SHAPLENS_DATA, ../shared/data, or else the digits table)",
    )
    .option("--json <file>", "also save the results, for test/bench/publish.ts")
    .parse()
    .opts<Flags>();
}

/** A job that runs on one thread only does so because its peer can use no more. */
function threadCounts(job: Job, requested: readonly number[] | undefined): readonly number[] {
  if (!requested) return job.threads;
  return job.threads.length > 1 ? requested : requested.filter((count) => count === 1);
}

export function readPlan(): Plan {
  const flags = readFlags();
  const data = findData(flags.data);
  const names = flags.job ?? (flags.full ? JOB_NAMES : ["values"]);
  const isQuick = !flags.full && !flags.job && !flags.case;
  const select = (cases: readonly string[]) =>
    availableCases(isQuick ? QUICK_CASES : cases, data).filter(
      (name) => flags.case?.some((pattern) => caseMatches(name, pattern)) ?? true,
    );

  const series = JOBS.filter((job) => names.includes(job.name))
    .flatMap((job) =>
      threadCounts(job, flags.threads).flatMap((threads) =>
        job.rows.map((rows) => ({ job, cases: select(job.cases), rows, threads })),
      ),
    )
    .filter(({ cases }) => cases.length > 0);
  const memoryCases = names.includes("memory") ? select(MEMORY_CASES) : [];
  const fileJobs = names.filter((name): name is FileJob => name in FILE_JOBS);
  if (series.length + memoryCases.length + fileJobs.length === 0) {
    throw new StepFailed("No job has such a case at such a count of threads. See jobs.ts.");
  }
  return {
    data,
    series,
    memoryCases,
    memoryThreads: Math.max(...(flags.threads ?? [2])),
    fileJobs,
    runs: flags.runs,
    thrifty: !isQuick && !flags.whole,
    json: flags.json,
  };
}
