// V8 frees dead buffers when it sees fit, so a long run's peak memory would be its unluckiest moment,
// and grow with its length. The command line owns its process, and collects between batches.
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** Less than a batch usually holds. Smaller batches share a collection. */
const NUMBERS_PER_COLLECTION = 2 ** 17;
/** Buffers are outside the heap. With more than this inside, a collection costs more than a batch. */
const MOST_HEAP_BYTES = 2 ** 26;

let collect: (() => void) | undefined;
let numbers = 0;
let isCheap = true;

/** Call it once a batch that held about this many numbers is no longer needed. */
export function releaseBatch(count: number): void {
  numbers += count;
  if (numbers < NUMBERS_PER_COLLECTION || !isCheap) return;
  numbers = 0;
  if (!collect) {
    // Freed on another thread, the buffers would still be there when the next batch is allocated.
    setFlagsFromString("--no-concurrent-array-buffer-sweeping");
    // The space for young objects would double by steps, to 32 MB, for as long as the run lasts.
    setFlagsFromString("--semi-space-growth-factor=1");
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
  }
  collect();
  isCheap = getHeapStatistics().used_heap_size <= MOST_HEAP_BYTES;
}
