/** The paths of each kind of event. One path may have had several. */
export type Burst = Record<"created" | "changed" | "deleted", Set<string>>;

const noEvents = (): Burst => ({ created: new Set(), changed: new Set(), deleted: new Set() });

/** Gathers file events until they pause. */
export class Bursts {
  #burst = noEvents();
  #pause?: NodeJS.Timeout;
  #deadline?: NodeJS.Timeout;

  /** @param longestMs Without it, events that never pause are never reported. */
  constructor(
    readonly onBurst: (burst: Burst) => void,
    private readonly quietMs: number,
    private readonly longestMs?: number,
  ) {}

  note(what: keyof Burst, path: string): void {
    this.#burst[what].add(path);
    clearTimeout(this.#pause);
    this.#pause = setTimeout(() => this.#report(), this.quietMs);
    if (this.longestMs) this.#deadline ??= setTimeout(() => this.#report(), this.longestMs);
  }

  #report(): void {
    const burst = this.#burst;
    this.dispose();
    this.onBurst(burst);
  }

  dispose(): void {
    clearTimeout(this.#pause);
    clearTimeout(this.#deadline);
    this.#deadline = undefined;
    this.#burst = noEvents();
  }
}
