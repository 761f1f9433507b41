// The Python process that trains the models and runs the peers.
import { type ChildProcess, spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { cacheFolder, root } from "../../scripts/shell.mjs";

/** A side cannot run a case. That is neither a win nor a loss. */
export class CannotRun extends Error {}

export interface SavedModel {
  readonly path: string;
  readonly rounds: number;
  readonly trainedRounds: number;
  readonly nodes: number;
}

export class Worker {
  #running?: { child: ChildProcess; replies: AsyncIterator<string> };

  constructor(
    private readonly python: string,
    private readonly scratch: string,
    private readonly dataFolder: string | undefined,
  ) {}

  #start() {
    // Where these two are set to protect old builds of OpenBLAS, they slow the peers' NumPy.
    const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = process.env;
    const script = join(root, "test", "bench", "peers", "worker.py");
    const folders = [join(cacheFolder, "bench"), this.scratch];
    if (this.dataFolder) folders.push(this.dataFolder);
    const child = spawn(this.python, [script, ...folders], {
      env,
      stdio: ["pipe", "pipe", "inherit"],
    });
    // A worker that has died shows as the end of its replies.
    child.stdin.on("error", () => {});
    return { child, replies: createInterface(child.stdout)[Symbol.asyncIterator]() };
  }

  /** A worker that passes the limit is ended, and the next call starts another. */
  async call<Result>(method: string, args: object, limitSeconds?: number): Promise<Result> {
    this.#running ??= this.#start();
    const { child, replies } = this.#running;
    child.stdin?.write(`${JSON.stringify({ method, arguments: args })}\n`);
    const timer = limitSeconds && setTimeout(() => child.kill("SIGKILL"), limitSeconds * 1000);
    const line = await replies.next();
    clearTimeout(timer);
    if (line.done || child.killed) {
      this.#running = undefined;
      throw new CannotRun(child.killed ? `it passed the limit of ${limitSeconds} s` : "it crashed");
    }
    const reply = JSON.parse(line.value);
    if ("error" in reply) throw new CannotRun(reply.error);
    return reply.result;
  }

  model(table: string, shape: string, maxNodes: number | undefined): Promise<SavedModel> {
    return this.call("model", { table, shape, max_nodes: maxNodes ?? null });
  }

  /** The path of a CSV file with these rows. */
  rows(table: string, count: number, start = 0): Promise<string> {
    return this.call("rows", { table, count, start });
  }

  stop(): void {
    this.#running?.child.kill();
    this.#running = undefined;
  }
}
