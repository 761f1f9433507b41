import { formatCount } from "../extension/engine/format.js";
import type { Method } from "../extension/engine/questions/results.js";
import type { Sample, Subject } from "../extension/engine/views/data.js";

export function describeSample({ count, of, seed }: Sample): string {
  if (count === of) return of === 1 ? "the only row" : `all ${formatCount(of, "row")}`;
  return `a random sample of ${count.toLocaleString("en-US")} of ${formatCount(of, "row")} (seed ${seed})`;
}

/** Such as "Exact path-dependent Shapley values for Gentoo". */
export function describeValues(noun: string, method: Method, subject: Subject, output: number) {
  const whose = subject.outputs.length > 1 ? ` for ${subject.outputs[output]}` : "";
  return `${method.exact ? "Exact" : "Approximate"} ${method.game} ${noun}${whose}`;
}
