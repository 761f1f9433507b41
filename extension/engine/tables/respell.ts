// Text that stands for numbers, but only to a feature that takes them: to any other it may be a label.
import type { Feature } from "../models/model.js";
import type { Column } from "./table.js";

/** Yes and no, and what spreadsheets write for true and false in other languages. */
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

/** @returns Undefined where the column is to be read as it is. */
export function respell(
  column: Column,
  { kind, labels, labelType, possibleLabels, otherLabels }: Feature,
): { column: Column; warning: string } | undefined {
  if (column.kind !== "text") return undefined;
  const takesNumbers = kind === "numeric" && !labels && !possibleLabels && !otherLabels;
  if (takesNumbers && column.asNumbers) {
    return {
      column: { kind: "number", name: column.name, values: column.asNumbers() },
      warning: "cells with thousands separators or decimal commas were read as numbers.",
    };
  }
  if (!takesNumbers && labelType !== "boolean") return undefined;
  const truthOf = (label: string) => TRUTH.get(label.trim().toLowerCase());
  if (!column.labels.some(truthOf)) return undefined;
  return {
    column: { ...column, labels: column.labels.map((label) => truthOf(label) ?? label) },
    warning: "words for yes or true were read as 1, and for no or false as 0.",
  };
}
