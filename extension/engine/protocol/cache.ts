import { stat } from "node:fs/promises";

export interface Loaded<Value> {
  readonly value: Value;
  /** Changes whenever the file does. */
  readonly revision: string;
}

async function revisionOf(path: string): Promise<string | undefined> {
  const file = await stat(path, { bigint: true }).catch(() => undefined);
  return file && [file.ino, file.size, file.mtimeNs, file.ctimeNs].join("-");
}

/** What was last read from a few files, for as long as they stay unchanged. */
export class FileCache<Source extends { path: string }, Value> {
  /** From the least recently used to the most. */
  readonly #entries = new Map<string, { revision: string; value: Promise<Value> }>();

  constructor(
    private readonly read: (source: Source) => Promise<Value>,
    private readonly capacity: number,
    private readonly keyOf: (source: Source) => string = JSON.stringify,
  ) {}

  async get(source: Source): Promise<Loaded<Value>> {
    const key = this.keyOf(source);
    const revision = await revisionOf(source.path);
    // The reader has the words for a file that is not there.
    if (revision === undefined) return { value: await this.read(source), revision: "" };

    const known = this.#entries.get(key);
    const entry = known?.revision === revision ? known : { revision, value: this.read(source) };
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    for (const oldest of [...this.#entries.keys()].slice(0, -this.capacity)) {
      this.#entries.delete(oldest);
    }
    try {
      return { value: await entry.value, revision };
    } catch (error) {
      if (this.#entries.get(key) === entry) this.#entries.delete(key);
      throw error;
    }
  }
}
