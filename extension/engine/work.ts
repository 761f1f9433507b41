/** How the caller of anything long follows it and stops it. */
export interface WorkOptions {
  /** Aborting rejects the call with the signal's reason. */
  signal?: AbortSignal;
  /** Called now and then with the share of the work that is done, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

/** The options for a step that makes up the whole's progress from `start` to `end`. */
export function partOf(
  { signal, onProgress }: WorkOptions,
  start: number,
  end: number,
): WorkOptions {
  return { signal, onProgress: onProgress && ((done) => onProgress(start + done * (end - start))) };
}
