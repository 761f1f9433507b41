// The clock: warm up, take turns, and keep every run.
import { setTimeout as sleep } from "node:timers/promises";

export interface Timed {
  /** The mean seconds of one call, over this many. */
  time(calls: number): Promise<number>;
}

const SHORTEST_RUN_SECONDS = 0.1;
/** OpenMP's threads spin for a moment after their work, and would slow whoever ran next. */
const SETTLE_MS = 20;

/** Runs a side until one run is long enough to time: so many calls, of so many seconds each. */
export async function warmUp(side: Timed): Promise<{ calls: number; seconds: number }> {
  let calls = 1;
  for (;;) {
    const seconds = await side.time(calls);
    if (seconds * calls >= SHORTEST_RUN_SECONDS) return { calls, seconds };
    calls = Math.ceil((1.2 * SHORTEST_RUN_SECONDS) / seconds);
  }
}

/** Seconds per call, as [side][run]. Taking turns spreads the machine's drift over all sides. */
export async function alternate(
  sides: readonly { readonly side: Timed; readonly calls: number }[],
  runs: number,
): Promise<number[][]> {
  const seconds = sides.map((): number[] => []);
  for (let run = 0; run < runs; run++) {
    for (const [position, { side, calls }] of sides.entries()) {
      globalThis.gc?.();
      await sleep(SETTLE_MS);
      seconds[position].push(await side.time(calls));
    }
  }
  return seconds;
}
