import { formatCount } from "../extension/engine/format.js";
import type { Method } from "../extension/engine/questions/results.js";
import type { Sample, Subject } from "../extension/engine/views/data.js";

export function describeSample({ count, of, seed }: Sample): string {
  if (count === of) return of === 1 ? "the only row" : `all ${formatCount(of, "row")}`;
  return `a random sample of ${count.toLocaleString("en-US")} of ${formatCount(of, "row")} (seed ${seed})`;
}

/** Such as "Exact path-dependent Shapley values for Gentoo". */
export function describeValues(noun: string, method: Method, subject: Subject, output: number) {
  const whose = ofOutput("for", subject, output);
  return `${method.exact ? "Exact" : "Approximate"} ${method.game} ${noun}${whose}`;
}

/** The panel takes no background, so any rows that the method counts are the table's. */
export function describeAverage({ backgroundRows, countedRows }: Method): string {
  const rows = backgroundRows ?? countedRows;
  return rows === undefined
    ? "its training rows, weighted as in the trees"
    : `this table\u2019s ${formatCount(rows, "row")}`;
}

/** Such as " for class sold". Empty for a lone output that is no class, whose name says nothing. */
export function ofOutput(preposition: string, { outputs }: Subject, output: number): string {
  const name = outputs[output];
  return outputs.length > 1 || name.startsWith("class ") ? ` ${preposition} ${name}` : "";
}
