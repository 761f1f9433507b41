// Which rows a brush takes in, and how to say so.

import { isolated } from "../charts/text.js";
import { formatInput, formatNumber, listSome } from "../format.js";
import { passes } from "../models/rules/conditions.js";
import type { Brush } from "../protocol/panel.js";
import type { ListedRule, RuleList } from "../questions/rules/types.js";
import { valuesOf } from "../questions/values.js";
import type { Explained } from "./data.js";
import { seriesAt } from "./series.js";

/** JSON has no infinity. */
export const OPEN_END = Number.MAX_VALUE;

export interface Cohort {
  readonly name: string;
  /** For each of the explained rows, 1 if it belongs. */
  readonly chosen: Uint8Array;
  readonly count: number;
}

const boundsOf = (range: readonly number[]) =>
  range.map((end) => (Math.abs(end) === OPEN_END ? end * 2 : end));

function describeRange(
  name: string,
  [low, high]: readonly number[],
  spell: (end: number) => string,
) {
  if (low === -OPEN_END)
    return high === OPEN_END ? `${name} is present` : `${name} \u2264 ${spell(high)}`;
  if (high === OPEN_END) return `${name} \u2265 ${spell(low)}`;
  return low === high ? `${name} = ${spell(low)}` : `${name} is ${spell(low)} to ${spell(high)}`;
}

export function describeBrush(brush: Brush, outputs: readonly string[]): string {
  const { inputs, labels, missing, values, output = 0 } = brush;
  const feature = isolated(brush.feature);
  const cells = [
    ...(inputs ? [describeRange(feature, inputs, (end) => formatInput({}, end))] : []),
    ...(labels?.length ? [`${feature} = ${listSome(labels.map(isolated))}`] : []),
  ];
  if (missing) cells.push(cells.length > 0 ? "missing" : `${feature} is missing`);
  const whose = cells.length > 0 ? "its attribution" : `${feature}\u2019s attribution`;
  const name = outputs.length > 1 ? `${whose} to ${outputs[output]}` : whose;
  const parts = [cells.join(" or "), values && describeRange(name, values, formatNumber)];
  return parts.filter(Boolean).join(", with ");
}

function cellTest(explained: Explained, feature: number, { inputs, labels, missing }: Brush) {
  if (!inputs && !labels && !missing) return () => true;
  const [low, high] = inputs ? boundsOf(inputs) : [1, 0];
  const verdicts = new Map<number, boolean>();
  return (cell: number): boolean => {
    if (Number.isNaN(cell)) return missing === true;
    if (!labels) return cell >= low && cell <= high;
    if (!verdicts.has(cell)) {
      verdicts.set(cell, labels.includes(formatInput(explained.features[feature], cell)));
    }
    return verdicts.get(cell) === true;
  };
}

/** Where each condition's feature is among the explained. A group or a stored result may lack its cells. */
export function placesOfRule(explained: Explained, rule: ListedRule): number[] | undefined {
  const { features, featureCount } = explained;
  // A model without names is shown with its columns' names.
  const isWhole = features.length === featureCount && !features.some(({ isGroup }) => isGroup);
  const places = rule.conditions.map(({ feature }, at) => {
    const named = features.findIndex(({ name, isGroup }) => !isGroup && name === rule.features[at]);
    return named < 0 && isWhole ? feature : named;
  });
  return places.includes(-1) ? undefined : places;
}

function cohortOfRule(explained: Explained, rule: ListedRule | undefined): Cohort | undefined {
  const places = rule && placesOfRule(explained, rule);
  if (!rule || !places) return undefined;
  const { length } = explained.rows;
  const cells = places.map((place) => seriesAt(explained.arrays.inputs, place, length));
  const chosen = Uint8Array.from({ length }, (_, row) =>
    Number(rule.conditions.every((one, at) => passes(one, cells[at][row]))),
  );
  return { name: rule.text, chosen, count: chosen.reduce((sum, is) => sum + is, 0) };
}

/** Undefined where the brush is of another model's feature, output or rule. */
export function cohortOf(
  explained: Explained,
  brush: Brush,
  outputs: readonly string[],
  ruleList?: RuleList,
): Cohort | undefined {
  if (brush.rule !== undefined) {
    return cohortOfRule(
      explained,
      ruleList?.rules.find(({ text }) => text === brush.rule),
    );
  }
  const { features, rows, arrays } = explained;
  const feature = features.findIndex(({ name }) => name === brush.feature);
  if (feature < 0 || (brush.output ?? 0) >= outputs.length) return undefined;
  const cells = seriesAt(arrays.inputs, feature, rows.length);
  const values = valuesOf(explained, feature, brush.output);
  const [low, high] = boundsOf(brush.values ?? [-OPEN_END, OPEN_END]);
  const takes = cellTest(explained, feature, brush);
  const chosen = new Uint8Array(rows.length);
  let count = 0;
  for (let row = 0; row < rows.length; row++) {
    if (values[row] >= low && values[row] <= high && takes(cells[row])) {
      chosen[row] = 1;
      count++;
    }
  }
  return { name: describeBrush(brush, outputs), chosen, count };
}

export function othersThan({ chosen, count }: Cohort): Cohort {
  return {
    name: "the other rows",
    chosen: chosen.map((is) => 1 - is),
    count: chosen.length - count,
  };
}

/** Rounds a pointer's place to what a pixel tells apart, so that a brush is exactly what it says. */
export function roundedTo(value: number, perPixel: number): number {
  const step = 10 ** Math.floor(Math.log10(Math.abs(perPixel)));
  return Number((Math.round(value / step) * step).toPrecision(12));
}
