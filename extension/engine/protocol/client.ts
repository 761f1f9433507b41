// Runs the engine in a child process, so that long work never blocks the caller and a native crash
// never takes it down.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { createInterface } from "node:readline";
import {
  type CancellationToken,
  CancellationTokenSource,
  ErrorCodes,
  type MessageConnection,
  ProgressType,
  ResponseError,
} from "vscode-jsonrpc/node";
import { InputError } from "../errors.js";
import type { Predict } from "../models/scorer.js";
import type { WorkOptions } from "../work.js";
import { connect } from "./framing.js";
import {
  ErrorCode,
  type ErrorData,
  type Params,
  PREDICT,
  PROTOCOL_VERSION,
  type PredictParams,
  type RequestName,
  type Results,
} from "./messages.js";

export interface EngineLog {
  info(line: string): void;
  error(line: string): void;
}

/** The engine ended before it answered. */
export class EngineStopped extends Error {
  override readonly name = "EngineStopped";
}

/** The engine has let go of a model or table that was sent earlier. */
class NotHeld extends Error {}

/** The same params, less the content of every model and table that has a key. */
function byKeysAlone<Given extends object>(params: Given): Given {
  if ("key" in params && params.key !== undefined) return { ...params, content: undefined };
  const parts = Object.entries(params).map(([name, part]) => {
    if (name === "refits" && part) return [name, part.map(byKeysAlone)];
    const mayBeSent = ["model", "table", "other", "options", "background"].includes(name) && part;
    return [name, mayBeSent ? byKeysAlone(part) : part];
  });
  return Object.fromEntries(parts);
}

const FRACTION_DONE = new ProgressType<number>();

function fromResponse({ code, message, data }: ResponseError<ErrorData | undefined>): Error {
  if (code === ErrorCode.badInput && data?.code) return new InputError(data.code, message);
  if (code === ErrorCode.notHeld) return new NotHeld(message);
  if (code === ErrorCodes.InvalidParams) return new InputError("bad-option", message);
  return Object.assign(new Error(message), data?.stack ? { stack: data.stack } : {});
}

/** One life of the engine. */
class EngineProcess {
  readonly child: ChildProcessWithoutNullStreams;
  readonly ready: Promise<void>;
  hasEnded = false;
  readonly #connection: MessageConnection;
  readonly #ended: Promise<EngineStopped>;
  #nextToken = 0;

  constructor(script: string, log: EngineLog, lent: ReadonlyMap<unknown, Predict>) {
    // In desktop VS Code, `execPath` is Electron, which this variable turns into plain Node.
    const env = { ...process.env, ELECTRON_RUN_AS_NODE: "1" };
    this.child = spawn(process.execPath, [script], { env, windowsHide: true });
    createInterface(this.child.stderr).on("line", (line) => log.error(`Engine: ${line}`));
    this.#connection = connect(this.child.stdout, this.child.stdin);
    this.#connection.onError(([error]) => {
      log.error(`The connection to the engine failed: ${error.message}`);
      this.child.kill();
    });
    this.#connection.onRequest(PREDICT, async (asked: PredictParams, token: CancellationToken) => {
      const controller = new AbortController();
      token.onCancellationRequested(() => controller.abort());
      try {
        const predict = lent.get(asked.function);
        if (!predict) throw new Error("The model is no longer at hand. Open it again.");
        return { scores: await predict(asked.rows, { signal: controller.signal }) };
      } catch (error) {
        // The engine hands this on to whoever asked the question.
        throw new ResponseError(ErrorCode.badInput, (error as Error).message, {
          code: "bad-value",
        });
      }
    });
    this.#connection.listen();

    this.#ended = new Promise<string>((resolve) => {
      this.child.on("error", (error) => resolve(error.message));
      this.child.on("exit", (status, signal) => resolve(signal ?? `exit status ${status}`));
    }).then((cause) => {
      this.hasEnded = true;
      this.#connection.dispose();
      log.info(`Engine stopped (${cause})`);
      return new EngineStopped(
        `The engine stopped before it could answer (${cause}). Try again to start a new one.`,
      );
    });

    this.ready = this.send("initialize", { protocolVersion: PROTOCOL_VERSION }, {}).then(
      ({ node }) => log.info(`Engine started: process ${this.child.pid}, Node ${node}`),
      (error) => {
        this.child.kill();
        throw error;
      },
    );
  }

  async send<Name extends RequestName>(
    name: Name,
    params: Params<Name>,
    { signal, onProgress }: WorkOptions,
  ): Promise<Results[Name]> {
    signal?.throwIfAborted();
    const cancellation = new CancellationTokenSource();
    const cancel = () => cancellation.cancel();
    // An engine that is parsing a large file hears of it late, and the caller need not wait for that.
    const cancelled = new Promise((_, reject) =>
      cancellation.token.onCancellationRequested(reject),
    );
    signal?.addEventListener("abort", cancel);
    const progressToken = this.#nextToken++;
    const following =
      onProgress && this.#connection.onProgress(FRACTION_DONE, progressToken, onProgress);
    try {
      const message = following ? { ...params, progressToken } : params;
      const answer = this.#connection.sendRequest(name, message, cancellation.token);
      return (await Promise.race([answer, cancelled])) as Results[Name];
    } catch (error) {
      signal?.throwIfAborted();
      throw await this.#explainFailure(error);
    } finally {
      signal?.removeEventListener("abort", cancel);
      following?.dispose();
    }
  }

  async #explainFailure(error: unknown): Promise<Error> {
    const neverAnswered: number[] = [
      ErrorCodes.PendingResponseRejected,
      ErrorCodes.MessageWriteError,
    ];
    if (error instanceof ResponseError && !neverAnswered.includes(error.code)) {
      return fromResponse(error);
    }
    // The pipes can break a moment before the exit, which has the cause, is reported.
    this.child.kill();
    return this.#ended;
  }
}

export class EngineClient {
  #current?: EngineProcess;
  readonly #lent = new Map<unknown, Predict>();

  constructor(
    private readonly script: string,
    private readonly log: EngineLog,
  ) {}

  /** The engine's process id, while one runs. */
  get pid(): number | undefined {
    return this.#current?.hasEnded ? undefined : this.#current?.child.pid;
  }

  /**
   * Starts an engine if none runs. Bad input rejects with `InputError`. Content that has a key is
   * only sent when the engine lacks it.
   */
  async request<Name extends RequestName>(
    name: Name,
    params: Params<Name>,
    work: WorkOptions = {},
  ): Promise<Results[Name]> {
    if (!this.#current || this.#current.hasEnded || this.#current.child.killed) {
      this.#current = new EngineProcess(this.script, this.log, this.#lent);
    }
    const engine = this.#current;
    await engine.ready;
    return engine.send(name, byKeysAlone(params), work).catch((error) => {
      if (error instanceof NotHeld) return engine.send(name, params, work);
      throw error;
    });
  }

  /** Lets the engine call a function. `token` is the `function` of a model. */
  lend(predict: Predict): { token: string; dispose(): void } {
    const token = randomUUID();
    this.#lent.set(token, predict);
    return { token, dispose: () => void this.#lent.delete(token) };
  }

  dispose(): void {
    this.#current?.child.kill();
  }
}
