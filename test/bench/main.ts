// `npm run bench`: ShapLens beside its peers, in one run on one machine.
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { checkWritable, writeAtomically } from "../../extension/engine/writers/file.js";
import { pythonCommand } from "../../scripts/python.mjs";
import { root, StepFailed } from "../../scripts/shell.mjs";
import { compare } from "./compare.js";
import { FILE_JOBS } from "./files.js";
import { PEERS, type PeerId } from "./jobs.js";
import { shaplens } from "./library.js";
import { measureMemory } from "./memory.js";
import { type Plan, type PlannedSeries, readPlan } from "./plan.js";
import { fails, type Results, type Series, type Setting, summarise } from "./results.js";
import { ensureFashionMnist, ensureFasttreeshap } from "./setup.js";
import {
  comparisonRow,
  MEMORY_HEADER,
  MEMORY_TITLE,
  memoryRow,
  seriesHeader,
  seriesNotes,
  seriesTitle,
  settingLines,
} from "./tables.js";
import { Worker } from "./worker.js";

interface Workers {
  readonly main: Worker;
  /** Only where the job is planned and the package installs. */
  fasttreeshap?: Worker;
}

/** Rows are printed as they are measured, so the columns' widths are fixed beforehand. */
function rowPrinter(header: readonly string[]): (cells: readonly string[]) => void {
  const usual: Record<string, number> = {
    case: 25,
    file: 60,
    rounds: 11,
    runs: 4,
    ratio: 19,
    error: 5,
  };
  const widths = header.map((name) => usual[name] ?? Math.max(10, name.length));
  const print = (cells: readonly string[]) => {
    const padded = cells.map((cell, at) => cell[at === 0 ? "padEnd" : "padStart"](widths[at]));
    console.log(padded.join(" ").trimEnd());
  };
  print(header);
  return print;
}

async function instructionSet(): Promise<string> {
  const example = join(root, "examples", "penguins");
  const model = await shaplens.loadModel(join(example, "model.json"));
  const table = await shaplens.loadTable(join(example, "penguins.csv"));
  return (await shaplens.explain(model, table, { rows: [0] })).method.isa;
}

async function describeSetting(plan: Plan, workers: Workers): Promise<Setting> {
  const peers = [];
  for (const id of new Set(plan.series.map(({ job }) => job.baseline))) {
    if (typeof id !== "string") continue;
    const { name, algorithm } = PEERS[id];
    const version = await workerOf(id, workers)?.call<string>("version", {
      package: PEERS[id].package,
    });
    peers.push({ name, version: version ?? "(did not install, so is not measured)", algorithm });
  }
  return {
    processor: cpus()[0]?.model.trim() ?? "unknown",
    cores: availableParallelism(),
    isa: await instructionSet(),
    node: process.versions.node,
    data: plan.data.description,
    peers,
  };
}

function workerOf(baseline: PeerId | object, workers: Workers): Worker | undefined {
  return baseline === "fasttreeshap" ? workers.fasttreeshap : workers.main;
}

async function runSeries(
  { job, cases, rows, threads }: PlannedSeries,
  { runs, thrifty }: Plan,
  worker: Worker,
  peerWorker: Worker,
): Promise<Series> {
  const { baseline } = job;
  const head = {
    job: job.name,
    title: job.title,
    baseline: typeof baseline === "string" ? PEERS[baseline].name : baseline.label,
    againstPeer: typeof baseline === "string",
    labels: job.contenders.map(({ label }) => label),
    rows,
    backgroundRows: job.backgroundRows,
    threads,
  };
  console.log(`\n${seriesTitle(head)}`);
  const print = rowPrinter(seriesHeader(head));
  const conditions = { rows, threads, runs, thrifty, worker, peerWorker };
  const comparisons = [];
  for (const name of cases) {
    const comparison = await compare(job, name, conditions);
    comparisons.push(comparison);
    print(comparisonRow(head, comparison));
  }
  const series = { ...head, comparisons, summaries: summarise(head.labels, comparisons) };
  for (const note of seriesNotes(series)) console.log(`  ${note}`);
  return series;
}

async function runPlan(plan: Plan, workers: Workers, scratch: string): Promise<Results> {
  const results: Results = {
    setting: await describeSetting(plan, workers),
    series: [],
    memory: [],
    reports: [],
  };
  // Saved after each step, so that an interrupted run keeps what it measured.
  const save = async () =>
    plan.json && writeAtomically(plan.json, [`${JSON.stringify(results, null, 2)}\n`]);
  console.log(settingLines(results.setting).join("\n"));
  for (const planned of plan.series) {
    const peerWorker = workerOf(planned.job.baseline, workers);
    if (!peerWorker) continue;
    results.series.push(await runSeries(planned, plan, workers.main, peerWorker));
    await save();
  }
  const table = plan.data.folder ? "adult" : "digits";
  for (const job of plan.fileJobs) {
    const report = await FILE_JOBS[job]({ worker: workers.main, table, runs: plan.runs, scratch });
    results.reports.push(report);
    console.log(`\n${report.title}`);
    const print = rowPrinter(report.header);
    for (const row of report.rows) print(row);
    await save();
  }
  if (plan.memoryCases.length === 0) return results;
  console.log(`\n${MEMORY_TITLE}`);
  if (process.platform !== "linux") {
    console.log("  Not measured: only Linux can reset a process's peak.");
    return results;
  }
  const print = rowPrinter(MEMORY_HEADER);
  for (const name of plan.memoryCases) {
    const use = await measureMemory(name, plan.memoryThreads, workers.main);
    results.memory.push(use);
    print(memoryRow(use));
    await save();
  }
  return results;
}

async function main(): Promise<void> {
  const plan = readPlan();
  if (plan.json) await checkWritable(plan.json, []);
  const cases = [...plan.series.flatMap((series) => series.cases), ...plan.memoryCases];
  if (cases.some((name) => name.startsWith("fashion"))) ensureFashionMnist();

  const scratch = mkdtempSync(join(tmpdir(), "shaplens-bench-"));
  const workers: Workers = { main: new Worker(pythonCommand("python"), scratch, plan.data.folder) };
  process.on("exit", () => {
    for (const worker of Object.values(workers)) worker.stop();
    rmSync(scratch, { recursive: true, force: true });
  });
  process.on("SIGINT", () => process.exit(130));
  if (plan.series.some(({ job }) => job.baseline === "fasttreeshap")) {
    try {
      workers.fasttreeshap = new Worker(await ensureFasttreeshap(), scratch, plan.data.folder);
    } catch (error) {
      if (!(error instanceof StepFailed)) throw error;
      console.error(error.message);
    }
  }

  const { series } = await runPlan(plan, workers, scratch);
  for (const worker of Object.values(workers)) worker.stop();
  const comparisons = series.flatMap((each) => each.comparisons);
  const failures = comparisons.flatMap(({ contenders }) => contenders).filter(fails).length;
  if (failures > 0) throw new StepFailed(`\nFailed: ${failures} answers differ or were refused.`);
}

try {
  await main();
} catch (error) {
  if (!(error instanceof StepFailed)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
