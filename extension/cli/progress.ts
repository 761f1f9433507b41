// Progress on standard error: a bar on a terminal, a line now and then in a log, nothing if quick.
import { formatDuration } from "./views/text.js";

const BAR_CELLS = 24;
const CLEAR_LINE = "\r\x1b[K";
const ON_TERMINAL = { quietMs: 400, everyMs: 100 };
const IN_LOG = { quietMs: 3000, everyMs: 10_000 };

export interface ProgressStream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

function bar(fraction: number): string {
  const filled = Math.floor(fraction * BAR_CELLS);
  return "█".repeat(filled) + "░".repeat(BAR_CELLS - filled);
}

/** The stream on which a bar is showing. */
let showing: ProgressStream | undefined;

/** Makes way for a message. The bar comes back with the next report. */
export function clearProgress(): void {
  showing?.write(CLEAR_LINE);
  showing = undefined;
}

/** Shows the progress that `work` reports, and takes the bar away however it ends. */
export async function withProgress<Result>(
  label: string,
  work: (onProgress: (fraction: number) => void) => Promise<Result>,
  stream: ProgressStream = process.stderr,
): Promise<Result> {
  const redraws = stream.isTTY && process.env.TERM !== "dumb";
  const { quietMs, everyMs } = redraws ? ON_TERMINAL : IN_LOG;
  const start = performance.now();
  let nextMs = quietMs;

  function show(fraction: number): void {
    const elapsedMs = performance.now() - start;
    if (elapsedMs < nextMs || fraction <= 0 || fraction >= 1) return;
    nextMs = elapsedMs + everyMs;
    const secondsLeft = Math.max(1, Math.round((elapsedMs / fraction - elapsedMs) / 1000));
    const status = `${Math.floor(fraction * 100)}%, about ${formatDuration(secondsLeft)} left`;
    if (redraws) {
      // A line that wrapped could not be drawn over.
      const room = (stream.columns || 80) - 1;
      stream.write(CLEAR_LINE + `${label} ${bar(fraction)} ${status}`.slice(0, room));
      showing = stream;
    } else {
      stream.write(`${label}: ${status}\n`);
    }
  }

  try {
    return await work(show);
  } finally {
    clearProgress();
  }
}
