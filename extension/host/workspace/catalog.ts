// The workspace's models and tables. Events only mark what is stale; whoever asks next does the work.
import { dirname, sep } from "node:path";
import type { FoundFile } from "../../engine/views/files.js";
import type { WorkOptions } from "../../engine/work.js";
import { untilAborted } from "../waiting.js";
import type { Burst } from "./bursts.js";
import { isCandidate, lineage } from "./paths.js";

export interface Listing {
  readonly paths: readonly string[];
  /** There were more files than are searched. */
  readonly isCut: boolean;
}

export interface Disk {
  list(): Promise<Listing>;
  survey(paths: string[], signal?: AbortSignal): Promise<FoundFile[]>;
}

const BATCH = 500;

export class Catalog {
  /** Counts the changes to what has been found. */
  version = 0;
  isCut = false;
  readonly #found = new Map<string, FoundFile>();
  #listed = new Set<string>();
  #folders = new Set<string>();
  readonly #unread = new Set<string>();
  #isListed = false;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly disk: Disk) {}

  get isStale(): boolean {
    return !this.#isListed || this.#unread.size > 0;
  }

  get(path: string): FoundFile | undefined {
    return this.#found.get(path);
  }

  all(kind: FoundFile["kind"]): FoundFile[] {
    return [...this.#found.values()].filter((file) => file.kind === kind);
  }

  note({ created, changed, deleted }: Burst): void {
    for (const path of changed) if (this.#listed.has(path)) this.#unread.add(path);
    // A file may have been replaced by a rename, alone or with its folder.
    const moved = new Set([...created, ...deleted].filter(isCandidate));
    const others = new Set([...moved].filter((path) => !this.#listed.has(path)));
    for (const path of moved) if (!others.has(path)) this.#unread.add(path);
    if (others.size === 0) return;
    // Only the search knows whether a new path is excluded, and what a new folder holds.
    this.#isListed = false;
    for (const folder of [...others].filter((path) => this.#folders.has(path))) {
      for (const path of this.#listed) if (path.startsWith(folder + sep)) this.#unread.add(path);
    }
  }

  /** For what the watcher does not see. */
  doubt(what: "names" | "everything"): void {
    this.#isListed = false;
    if (what === "everything") for (const path of this.#listed) this.#unread.add(path);
  }

  /** What a cancelled or failed call leaves undone is left to the next. */
  update(work: WorkOptions = {}): Promise<void> {
    const updated = this.#turn.then(() => this.#update(work));
    this.#turn = updated.catch(() => {});
    return untilAborted(updated, work.signal);
  }

  async #update({ signal, onProgress }: WorkOptions): Promise<void> {
    signal?.throwIfAborted();
    if (!this.#isListed) await this.#list();
    const paths = [...this.#unread];
    for (let start = 0; start < paths.length; start += BATCH) {
      await this.#read(paths.slice(start, start + BATCH), signal);
      onProgress?.(Math.min(1, (start + BATCH) / paths.length));
    }
  }

  async #list(): Promise<void> {
    // Set first, so that an event during the search asks for another.
    this.#isListed = true;
    const { paths, isCut } = await this.disk.list().catch((error) => {
      this.#isListed = false;
      throw error;
    });
    const before = this.#listed;
    this.#listed = new Set(paths);
    this.#folders = new Set([...new Set(paths.map((path) => dirname(path)))].flatMap(lineage));
    this.isCut = isCut;
    for (const path of this.#listed) if (!before.delete(path)) this.#unread.add(path);
    for (const path of before) {
      this.#unread.delete(path);
      this.#record(path, undefined);
    }
  }

  async #read(paths: string[], signal?: AbortSignal): Promise<void> {
    for (const path of paths) this.#unread.delete(path);
    try {
      const found = await this.disk.survey(paths, signal);
      const byPath = new Map(found.map((file) => [file.path, file]));
      for (const path of paths) this.#record(path, byPath.get(path));
    } catch (error) {
      for (const path of paths) this.#unread.add(path);
      throw error;
    }
  }

  #record(path: string, file: FoundFile | undefined): void {
    if (file?.stamp === this.#found.get(path)?.stamp) return;
    this.version++;
    if (file) this.#found.set(path, file);
    else this.#found.delete(path);
  }
}
