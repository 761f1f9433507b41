export interface Loaded<Value> {
  readonly value: Value;
  /** Changes whenever the source does. */
  readonly revision: string;
}

/** The last few things that were read, for as long as their revisions stay the same. */
export class Cache<Value> {
  /** From the least recently used to the most. */
  readonly #entries = new Map<string, { revision: string; value: Promise<Value> }>();

  constructor(private readonly capacity: number) {}

  has(key: string): boolean {
    return this.#entries.has(key);
  }

  async get(key: string, revision: string, read: () => Promise<Value>): Promise<Loaded<Value>> {
    const known = this.#entries.get(key);
    const entry = known?.revision === revision ? known : { revision, value: read() };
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
