// One comparison: the baseline and its contenders on one case, with their answers checked.
import { relativeError } from "./answers.js";
import { type Job, PEERS, splitCase, TOLERANCE, type Variant } from "./jobs.js";
import { shaplens } from "./library.js";
import { type Comparison, type Refused, ratioOf } from "./results.js";
import { ourSide, peerSide, type Side, type Trial } from "./sides.js";
import { alternate, warmUp } from "./timing.js";
import { CannotRun, type Worker } from "./worker.js";

export interface Conditions {
  readonly rows: number;
  readonly threads: number;
  readonly runs: number;
  /** Cuts large models to their first rounds. */
  readonly thrifty: boolean;
  /** Supplies models and rows. */
  readonly worker: Worker;
  readonly peerWorker: Worker;
}

type Outcome = Pick<Comparison, "baselineSeconds" | "contenders">;

async function race(trial: Trial, conditions: Conditions): Promise<Outcome> {
  const { worker, peerWorker, runs } = conditions;
  const { baseline, contenders } = trial.job;
  const ours: { variant: Variant; side: Side; calls: number }[] = [];
  const refused: Refused[] = [];
  for (const variant of contenders) {
    try {
      const side = await ourSide(variant, trial, worker);
      ours.push({ variant, side, calls: (await warmUp(side)).calls });
    } catch (error) {
      if (!(error instanceof CannotRun)) throw error;
      const allowed = variant.method !== undefined && variant.method !== "auto";
      refused.push({ label: variant.label, refusal: error.message, allowed });
    }
  }

  const isPeer = typeof baseline === "string";
  const side = await (isPeer
    ? peerSide(baseline, trial, peerWorker)
    : ourSide(baseline, trial, worker));
  const { calls } = await warmUp(side);
  const [baselineSeconds, ...ourSeconds] = await alternate([{ side, calls }, ...ours], runs);

  const expected = await side.answer();
  const baselineTolerance = TOLERANCE[(isPeer ? PEERS[baseline] : baseline).precision];
  const measured = [];
  for (const [position, { variant, side }] of ours.entries()) {
    const error = relativeError(expected, await side.answer(), trial.rows);
    measured.push({
      label: variant.label,
      seconds: ourSeconds[position],
      ratio: ratioOf(baselineSeconds, ourSeconds[position]),
      error,
      agrees: error <= Math.max(baselineTolerance, TOLERANCE[variant.precision]),
    });
  }
  return { baselineSeconds, contenders: [...measured, ...refused] };
}

export async function compare(job: Job, name: string, conditions: Conditions): Promise<Comparison> {
  const { table, shape } = splitCase(name);
  const { rows, threads, worker, thrifty } = conditions;
  const { path, ...size } = await worker.model(table, shape, thrifty ? job.maxNodes : undefined);
  const model = await shaplens.loadModel(path);
  try {
    const outcome = await race({ job, table, modelPath: path, model, rows, threads }, conditions);
    return { case: name, ...size, ...outcome };
  } catch (error) {
    if (!(error instanceof CannotRun) || typeof job.baseline !== "string") throw error;
    return {
      case: name,
      ...size,
      baselineSeconds: [],
      baselineProblem: error.message,
      contenders: [],
    };
  }
}
