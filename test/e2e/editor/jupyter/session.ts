// A real ipykernel, kept as the Jupyter extension keeps one. Needs no editor.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { KernelStatus } from "@vscode/jupyter-extension";
import { Emitter } from "vscode-jsonrpc/node";
import { type KernelMessage, type Output, summarise, toOutput } from "./outputs.js";

export interface Launch {
  readonly python: string;
  readonly bridge: string;
  /** The kernel's PYTHONPATH. Nothing else gives it the shaplens package. */
  readonly paths: readonly string[];
}

/** What was done to a kernel, and by whom. */
export type Deed =
  | { did: "start" | "interrupt" | "askConsent" }
  | { did: "runCode"; status: KernelStatus }
  | { did: "runCell"; index: number; error?: string; stdout: string };

interface Execution {
  readonly code: string;
  /** Only cells are counted and kept in the history. */
  readonly isCell: boolean;
  /** Called when its turn comes. False takes it out of the queue. */
  onTurn?(): boolean;
  onMessage(message: KernelMessage): void;
}

interface Life {
  readonly bridge: ChildProcessWithoutNullStreams;
  readonly ready: Promise<void>;
  readonly ended: Promise<void>;
}

export class Session {
  status: KernelStatus = "unknown";
  /** Since the last start. */
  cellCount = 0;
  readonly #changed = new Emitter<KernelStatus>();
  readonly onDidChangeStatus = this.#changed.event;
  #life?: Life;
  #queue: Promise<unknown> = Promise.resolve();
  #listener?: (message: KernelMessage) => void;
  #lastId = 0;

  constructor(
    private readonly launch: Launch,
    readonly record: (deed: Deed) => void,
  ) {}

  /** Starts the kernel if it is not running. Rejects if it ends first. */
  execute({ code, isCell, onTurn, onMessage }: Execution): Promise<void> {
    const life = this.#life ?? this.#start("starting");
    const gone = life.ended.then(() => Promise.reject(new Error("The kernel was disposed.")));
    const turn = Promise.all([this.#queue, life.ready]).then(async () => {
      if (life !== this.#life) return gone;
      if (onTurn?.() === false) return;
      if (isCell) this.cellCount++;
      const id = ++this.#lastId;
      await new Promise<void>((resolve) => {
        this.#listener = (message) => {
          if (message.parent !== id) return;
          if (message.kind !== "status") return onMessage(message);
          this.#setStatus(message.content.execution_state);
          if (this.status === "idle") resolve();
        };
        life.bridge.stdin.write(`${JSON.stringify({ do: "execute", id, code, isCell })}\n`);
      });
    });
    const done = Promise.race([turn, gone]);
    this.#queue = done.catch(() => undefined);
    return done;
  }

  /** Runs a cell for a test that has no notebook, and gives what it printed. */
  async runCell(code: string): Promise<string> {
    const outputs: Output[] = [];
    const onMessage = (message: KernelMessage) => outputs.push(...toOutput(message));
    await this.execute({ code, isCell: true, onMessage });
    const { error, stdout } = summarise(outputs);
    if (error) throw new Error(error);
    return stdout;
  }

  interrupt(): void {
    this.record({ did: "interrupt" });
    this.#life?.bridge.stdin.write('{"do": "interrupt"}\n');
  }

  async restart(): Promise<void> {
    const old = this.#life;
    const { ready } = this.#start("restarting");
    old?.bridge.stdin.end();
    await Promise.all([old?.ended, ready]);
  }

  async stop(): Promise<void> {
    this.#life?.bridge.stdin.end();
    await this.#life?.ended;
  }

  #start(status: KernelStatus): Life {
    this.record({ did: "start" });
    this.cellCount = 0;
    this.#listener = undefined;
    // Short, as a socket's path must be, and neither the notebook's folder nor the extension's.
    const home = mkdtempSync(join(tmpdir(), "k-"));
    const { python, paths } = this.launch;
    const env = {
      ...process.env,
      PYTHONPATH: paths.join(":"),
      IPYTHONDIR: join(home, "ipython"),
      // Without bytecode, every kernel spends many seconds compiling the libraries it imports.
      PYTHONDONTWRITEBYTECODE: "",
      // On small tables, a library's threads only wait for each other.
      OMP_NUM_THREADS: "1",
    };
    const bridge = spawn(python, [this.launch.bridge], { cwd: home, env });
    let complaints = "";
    bridge.stderr.on("data", (text) => {
      complaints += text;
    });
    // Writing to a bridge that has just ended is reported by `ended`.
    bridge.stdin.on("error", () => {});
    const ended = once(bridge, "exit").then(([code]) => {
      if (code) console.error(complaints);
      rmSync(home, { recursive: true, force: true });
      if (this.#life !== life) return;
      this.#life = undefined;
      this.#setStatus("dead");
    });
    const ready = new Promise<void>((resolve) => {
      createInterface(bridge.stdout).on("line", (line) => {
        if (this.#life !== life) return;
        const message: KernelMessage = JSON.parse(line);
        if (message.kind !== "ready") return this.#listener?.(message);
        this.#setStatus("idle");
        resolve();
      });
    });
    const life = { bridge, ready, ended };
    this.#life = life;
    this.#setStatus(status);
    return life;
  }

  #setStatus(status: KernelStatus): void {
    this.status = status;
    this.#changed.fire(status);
  }
}
