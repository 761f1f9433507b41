// What every view of a result shares: headings, notes, the footer and the choice of an output.

import { cautionsAbout, describeMethod, formatCount } from "../../engine/format.js";
import type { Confirmation, RowsResult } from "../../engine/questions/results.js";
import type { Rules } from "../../engine/questions/rules/types.js";
import { describeGroups } from "../../engine/views/players.js";
import type { Screen } from "./screen.js";
import { formatDuration, printable, wrap } from "./text.js";

export interface ViewOptions {
  readonly screen: Screen;
  /** How many bars a chart has at most. */
  readonly top?: number;
  /** The position of the one output to chart. */
  readonly output?: number;
}

export function heading(text: string, screen: Screen): string[] {
  return wrap(printable(text), screen.width).map((line) => screen.paint("strong", line));
}

export function note(text: string, screen: Screen): string[] {
  return wrap(printable(text), screen.width).map((line) => screen.paint("faint", line));
}

export function footer(
  { method, seconds }: Pick<RowsResult | Confirmation | Rules, "method" | "seconds">,
  rowCount: number,
  screen: Screen,
): string[] {
  const work = `${formatCount(rowCount, "row")} in ${formatDuration(seconds)}`;
  return note("game" in method ? `${work}: ${describeMethod(method)}.` : `${work}.`, screen);
}

/** The last sections of a page: what a reader must not miss, how to read it, and the footer. */
export function closing(
  result: Omit<RowsResult, "rows">,
  rowCount: number,
  remarks: readonly string[],
  screen: Screen,
): string[][] {
  return [
    cautionsAbout(result.method).flatMap((caution) => heading(caution, screen)),
    [...describeGroups(result), ...remarks].flatMap((remark) => note(remark, screen)),
    footer(result, rowCount, screen),
  ];
}

/** What a heading says beside the index's name, such as "path-dependent, log-odds". */
export function describeUnit({ method, scale }: Pick<RowsResult, "method" | "scale">): string {
  return [
    ...(method.exact ? [] : [method.calls === undefined ? "NOT EXACT" : "estimated"]),
    ...(method.beta ? [method.beta.join(" and ")] : []),
    ...(method.weight === undefined ? [] : [`weight ${method.weight}`]),
    method.game,
    scale,
  ].join(", ");
}

/** Sections with an empty line between them. */
export function page(sections: readonly (readonly string[])[]): string {
  const filled = sections.filter((lines) => lines.length > 0);
  return `${filled.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

/** Positions, from the largest magnitude to the smallest. */
export function rankByMagnitude(values: readonly number[]): number[] {
  return [...values.keys()].sort((a, b) => Math.abs(values[b]) - Math.abs(values[a]));
}

/** Such as " for Adelie", ", added over 3 outputs", or nothing where there is only one. */
export function describeOutput(outputs: readonly string[], output: number | undefined): string {
  if (outputs.length === 1) return "";
  return output === undefined
    ? `, added over ${outputs.length} outputs`
    : ` for ${outputs[output]}`;
}
