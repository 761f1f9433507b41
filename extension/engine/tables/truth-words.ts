// Yes and no, and what spreadsheets write for true and false in other languages.
import type { Feature } from "../models/model.js";
import type { Column } from "./table.js";

const PAIRS = [
  ...["yes no", "wahr falsch", "vrai faux", "verdadero falso", "verdadeiro falso", "vero falso"],
  ...["waar onwaar", "sant falskt", "sand falsk", "sann usann", "tosi epätosi", "prawda fałsz"],
  ...["pravda nepravda", "igaz hamis", "doğru yanliş", "истина ложь"],
];
const TRUTH = new Map(
  PAIRS.flatMap((pair) =>
    pair.split(" ").map((word, at) => [word, at ? "false" : "true"] as const),
  ),
);

/**
 * Only for a feature that takes numbers or truth values: to any other, "no" may be a label.
 * @returns Undefined where the column has no such word.
 */
export function withTruthWords(column: Column, feature: Feature): Column | undefined {
  const { kind, labels, labelType, possibleLabels, otherLabels } = feature;
  const takesNumbers = kind === "numeric" && !labels && !possibleLabels && !otherLabels;
  if (column.kind !== "text" || !(takesNumbers || labelType === "boolean")) return undefined;
  const truthOf = (label: string) => TRUTH.get(label.trim().toLowerCase());
  if (!column.labels.some(truthOf)) return undefined;
  return { ...column, labels: column.labels.map((label) => truthOf(label) ?? label) };
}
