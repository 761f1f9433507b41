// A peer and ShapLens behind one interface.
import { readFile } from "node:fs/promises";
import type { Model } from "../../extension/engine/models/model.js";
import type { ExplainOptions } from "../../extension/engine/questions/options.js";
import { type Answer, answerFrom, answerOf } from "./answers.js";
import type { Job, PeerId, Variant } from "./jobs.js";
import { shaplens } from "./library.js";
import type { Timed } from "./timing.js";
import { CannotRun, type Worker } from "./worker.js";

const PEER_LIMIT_SECONDS = 60;

export interface Side extends Timed {
  answer(): Promise<Answer>;
}

/** What both sides of one comparison are given. */
export interface Trial {
  readonly job: Job;
  readonly table: string;
  readonly modelPath: string;
  readonly model: Model;
  readonly rows: number;
  readonly threads: number;
}

export async function peerSide(peer: PeerId, trial: Trial, worker: Worker): Promise<Side> {
  const { job, table, modelPath, rows, threads } = trial;
  const task = {
    peer,
    model: modelPath,
    table,
    rows,
    background: job.backgroundRows ?? null,
    order: job.order ?? 1,
    threads,
    prepared: job.prepared ?? false,
  };
  await worker.call("set_up", task, PEER_LIMIT_SECONDS);
  return {
    time: (calls) => worker.call("time", { calls }, PEER_LIMIT_SECONDS),
    async answer() {
      const { keys, path } = await worker.call<{ keys: string[]; path: string }>("answer", {});
      return answerFrom(keys, new Float64Array(new Uint8Array(await readFile(path)).buffer));
    },
  };
}

export async function ourSide(variant: Variant, trial: Trial, worker: Worker): Promise<Side> {
  const { job, model, rows } = trial;
  const load = async (count: number, start: number) =>
    shaplens.loadTable(await worker.rows(trial.table, count, start));
  const table = await load(rows * (variant.rowFactor ?? 1), 0);
  const options = {
    precision: variant.precision,
    threads: variant.threads ?? trial.threads,
    ...(variant.method && { method: variant.method as ExplainOptions["method"] }),
    ...(job.backgroundRows && { background: await load(job.backgroundRows, rows) }),
  };

  function call() {
    // The engine keeps a preparation for each forest object, so a copy has to be prepared anew.
    const given = job.prepared ? model : { ...model, forest: { ...model.forest } };
    return job.order
      ? shaplens.interactions(given, table, { ...options, order: job.order })
      : shaplens.explain(given, table, options);
  }

  try {
    await call();
  } catch (error) {
    throw error instanceof shaplens.InputError ? new CannotRun(error.message) : error;
  }
  return {
    async time(calls) {
      const start = performance.now();
      const { sideBySide = 1 } = variant;
      const repeat = async () => {
        for (let done = 0; done < calls; done++) await call();
      };
      await Promise.all(Array.from({ length: sideBySide }, repeat));
      return (performance.now() - start) / 1000 / calls / sideBySide;
    },
    answer: async () => answerOf(await call()),
  };
}
