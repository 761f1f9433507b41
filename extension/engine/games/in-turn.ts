/** Runs so many at once, and hands over their results in order, so that sums round alike each time. */
export async function inTurn<Result>(
  count: number,
  atOnce: number,
  start: (at: number) => Promise<Result>,
  finish: (result: Result, at: number) => void,
): Promise<void> {
  const running: Promise<Result>[] = [];
  for (let at = 0, next = 0; at < count; at++) {
    for (; next < Math.min(count, at + atOnce); next++) {
      const started = start(next);
      // A failure is heard when its turn comes, or never if an earlier one ends the run.
      started.catch(() => {});
      running.push(started);
    }
    finish(await (running.shift() as Promise<Result>), at);
  }
}
