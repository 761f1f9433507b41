/** How the caller of anything long follows it and stops it. */
export interface WorkOptions {
  /** Aborting rejects the call with the signal's reason. */
  signal?: AbortSignal;
  /** Called now and then with the share of the work that is done, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}
