// A model that adds up rules and straight lines.

import type { BandKind } from "../../questions/results.js";
import type { RowRange } from "../../tables/table.js";
import { type Condition, passes } from "./conditions.js";

export const RULE_METHODS = ["sirus", "ruleshap"] as const;
export type RuleMethod = (typeof RULE_METHODS)[number];
export const MOST_CONDITIONS = 3;

export interface Rule {
  /** Each is of another feature. */
  readonly conditions: readonly Condition[];
  /** By a set of conditions, the first being the lowest bit: the share of training rows that pass them all. */
  readonly shares: readonly number[];
  /** [output]: what it adds where it holds. */
  readonly effect: readonly number[];
  /** For SIRUS: the share of trees that have it, its weight, and the mean outcomes on its two sides. */
  readonly frequency?: number;
  readonly weight?: number;
  readonly inside?: readonly number[];
  readonly outside?: readonly number[];
}

/** It adds `slope` times the cell less `mean`, the cell being held between `low` and `high`. A missing one adds nothing. */
export interface Line {
  readonly feature: number;
  readonly low: number;
  readonly high: number;
  readonly mean: number;
  /** The standard deviation of the cells so held. */
  readonly spread: number;
  readonly slope: number;
}

/** Draws of the one output's coefficients, whose means the rules and lines have. Zeros are left out. */
export interface Posterior {
  readonly count: number;
  /** Term t has the entries from `start[t]` up to `start[t + 1]`. The lines come first. */
  readonly start: Int32Array;
  readonly draw: Int32Array;
  readonly value: Float32Array;
}

export interface RuleSet {
  readonly kind: "rules";
  readonly method: RuleMethod;
  /** The column that it learnt, or the model whose predictions it did. */
  readonly target: string;
  readonly rowCount: number;
  readonly lines: readonly Line[];
  readonly rules: readonly Rule[];
  readonly posterior?: Posterior;
  /** The features that had missing cells. A missing number in any other is rejected. */
  readonly incomplete: readonly number[];
}

export function cellOnLine({ low, high, mean }: Line, cell: number): number {
  return Number.isNaN(cell) ? 0 : Math.min(high, Math.max(low, cell)) - mean;
}

/** Which conditions the row passes, the first being the lowest bit. */
export function patternOf(
  conditions: readonly Condition[],
  { values, rowCount }: RowRange,
  row: number,
): number {
  let pattern = 0;
  for (let at = 0; at < conditions.length; at++) {
    if (passes(conditions[at], values[conditions[at].feature * rowCount + row])) pattern |= 1 << at;
  }
  return pattern;
}

export function sharesAmong(conditions: readonly Condition[], rows: RowRange): number[] {
  const counts = new Float64Array(2 ** conditions.length);
  for (let row = 0; row < rows.count; row++) counts[patternOf(conditions, rows, row)]++;
  return Array.from(
    counts,
    (_, set) =>
      counts.reduce((sum, count, pattern) => sum + ((pattern & set) === set ? count : 0), 0) /
      rows.count,
  );
}

/** [output][row], without the intercept. */
export function ruleMargins(
  { lines, rules }: Pick<RuleSet, "lines" | "rules">,
  rows: RowRange,
  outputs: number,
): Float64Array {
  const { values, rowCount, count } = rows;
  const margins = new Float64Array(outputs * count);
  for (const line of lines) {
    for (let row = 0; row < count; row++)
      margins[row] += line.slope * cellOnLine(line, values[line.feature * rowCount + row]);
  }
  for (const { conditions, effect } of rules) {
    const all = 2 ** conditions.length - 1;
    for (let row = 0; row < count; row++) {
      if (patternOf(conditions, rows, row) !== all) continue;
      for (let output = 0; output < outputs; output++)
        margins[output * count + row] += effect[output];
    }
  }
  return margins;
}

/** A term's coefficient in every draw. */
export function drawsOf({ count, start, draw, value }: Posterior, term: number): Float64Array {
  const draws = new Float64Array(count);
  for (let at = start[term]; at < start[term + 1]; at++) draws[draw[at]] = value[at];
  return draws;
}

/** How far the narrowest interval around the mean reaches that holds `level` of the draws. It reorders them. */
export function credibleReach(draws: Float64Array, mean: number, level: number): number {
  for (let at = 0; at < draws.length; at++) draws[at] = Math.abs(draws[at] - mean);
  return draws.sort()[Math.min(draws.length, Math.ceil(level * (draws.length + 1))) - 1];
}

export function posteriorBand(level: number): BandKind {
  const approximate = "the prior pulls effects towards 0, and steps only come near a smooth curve";
  return { level, source: "posterior", approximate };
}
