import type { CORRECTIONS } from "../questions/options.js";

/** P-values adjusted for being so many, in the order given. */
export function adjust(ps: readonly number[], correction: (typeof CORRECTIONS)[number]): number[] {
  const count = ps.length;
  if (correction === "none") return [...ps];
  if (correction === "bonferroni") return ps.map((p) => Math.min(1, count * p));
  const order = [...ps.keys()].sort((a, b) => ps[a] - ps[b]);
  const adjusted = new Array<number>(count);
  if (correction === "holm") {
    let most = 0;
    for (const [place, at] of order.entries()) {
      most = Math.max(most, Math.min(1, (count - place) * ps[at]));
      adjusted[at] = most;
    }
    return adjusted;
  }
  let least = 1;
  for (const [place, at] of [...order.entries()].reverse()) {
    least = Math.min(least, (count * ps[at]) / (place + 1));
    adjusted[at] = least;
  }
  return adjusted;
}
