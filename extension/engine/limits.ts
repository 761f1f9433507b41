// How much a file may hold. Each limit is far above real use: a damaged count must not be taken as
// an order to allocate. docs/formats.md lists them.
import { InputError } from "./errors.js";

export const LIMITS = {
  features: 5_000_000,
  outputs: 100_000,
  nodes: 100_000_000,
  "category codes": 50_000_000,
  "levels of nesting": 10_000,
} as const;

export function checkLimit(file: string, what: keyof typeof LIMITS, count: number): void {
  if (count > LIMITS[what]) throw pastLimit(file, what, count, LIMITS[what]);
}

/** For limits that belong to one format. */
export function pastLimit(file: string, what: string, count: number, limit: number): InputError {
  return new InputError(
    "too-large",
    `${file} declares ${count} ${what}, and ShapLens reads at most ${limit}. ` +
      "Check that the file is intact, or use a smaller one.",
  );
}

/** A file within the limits may still need more than the machine, or a cap, allows. */
export function explainIfOutOfMemory(error: unknown, file: string): unknown {
  const { code, message } = error as Error & { code?: string };
  const isAllocation = error instanceof RangeError && /allocation failed/i.test(message);
  if (!isAllocation && code !== "ERR_MEMORY_ALLOCATION_FAILED") return error;
  return new InputError(
    "too-large",
    `${file} does not fit in the memory that is free. Check that it is intact, or free some memory.`,
  );
}
