import { InputError } from "../errors.js";
import type { WorkOptions } from "../work.js";

const POLL_MILLISECONDS = 50;
const FINISHED = 1_000_000;

const SHORTAGES = new Map<string | undefined, string>([
  ["out-of-memory", "Memory ran out. Ask for fewer rows or a lower order."],
  [
    "too-many-terms",
    "The model's paths hold more sets of that many features than fit in memory. Ask for a lower order.",
  ],
]);

const running = new Set<Int32Array>();
const cancel = (control: Int32Array): void => void Atomics.store(control, 0, 1);

// Node waits for native work before it exits, which could otherwise take minutes.
process.once("exit", () => running.forEach(cancel));

/** Connects one call of the addon to the caller's signal and progress. */
export async function callAddon<T>(
  start: (control: Int32Array) => Promise<T>,
  { signal, onProgress }: WorkOptions,
): Promise<T> {
  signal?.throwIfAborted();
  const control = new Int32Array(new SharedArrayBuffer(8));
  const abort = (): void => cancel(control);
  const poll =
    onProgress &&
    setInterval(() => onProgress(Atomics.load(control, 1) / FINISHED), POLL_MILLISECONDS);
  signal?.addEventListener("abort", abort);
  running.add(control);
  try {
    const result = await start(control);
    signal?.throwIfAborted();
    return result;
  } catch (error) {
    signal?.throwIfAborted();
    const shortage = SHORTAGES.get((error as { code?: string }).code);
    throw shortage ? new InputError("too-large", shortage) : error;
  } finally {
    running.delete(control);
    signal?.removeEventListener("abort", abort);
    clearInterval(poll);
  }
}
