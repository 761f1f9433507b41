// LightGBM keeps one list of labels per pandas category column, in column order, without saying
// which columns those were. Ordered categories have a list but are split as numbers, and integer
// columns declared categorical have none. So lists are matched to what the file says of each feature.

import { pastLimit } from "../../limits.js";
import { parseNumber } from "../../numbers.js";
import { damagedModel } from "../faults.js";
import { isList } from "../json.js";
import type { Feature, LabelList } from "../model.js";
import { bestPlacements, IMPOSSIBLE, NO_LIST } from "./placement.js";
import type { LightgbmSource, Seen } from "./source.js";

/** Of the grid in which lists are matched to features. */
const MOST_PLACEMENTS = 50_000_000;

export function readFeatures(
  { file, featureNames: names, labelLists }: LightgbmSource,
  seen: readonly Seen[],
): { features: Feature[]; hasFeatureNames: boolean; warnings: string[] } {
  const count = names.length;
  const lists = readLabelLists(labelLists ?? [], file);
  const placements = lists.length * (count - lists.length);
  if (placements > MOST_PLACEMENTS) {
    throw pastLimit(file, "possible places for lists of labels", placements, MOST_PLACEMENTS);
  }

  const fits = (f: number, list: number) => seen[f].labelsNeeded <= lists[list].labels.length;
  const fills = (f: number, list: number) =>
    !seen[f].isPartial && seen[f].labelsNeeded === lists[list].labels.length;
  // Giving a list to a categorical feature outranks any number of ranges that fill their list.
  const choices = bestPlacements(count, lists.length, (f, list) => {
    if (!fits(f, list)) return IMPOSSIBLE;
    return (seen[f].categorical ? lists.length + 1 : 0) + Number(fills(f, list));
  });
  const conceivable = bestPlacements(count, lists.length, (f, list) =>
    fits(f, list) ? 0 : IMPOSSIBLE,
  );
  if (!choices || !conceivable) {
    throw damagedModel(file, "the labels in pandas_categorical do not fit its features");
  }

  const warnings: string[] = [];
  const features = names.map((name, f): Feature => {
    const kind = seen[f].categorical ? "categorical" : "numeric";
    if (choices[f].length > 1) {
      return { name, kind, possibleLabels: choices[f].map((list) => lists[list] ?? null) };
    }
    const [list] = choices[f];
    if (list === NO_LIST) return { name, kind };

    // Misplaced text would show as a word in a numeric column. Misplaced numbers would not.
    const rival = conceivable.findIndex(
      (options, g) =>
        g !== f &&
        options.includes(list) &&
        (kind === "numeric" || seen[g].isPartial || fills(g, list)),
    );
    if (rival >= 0 && renumbers(lists[list])) {
      warnings.push(
        `The model does not record which column has the category labels ` +
          `${lists[list].labels.slice(0, 5).join(", ")}. They are taken to belong to "${name}", ` +
          `which fits best. If they belong to "${names[rival]}", the values are wrong: ` +
          "train with text labels instead.",
      );
    }
    return { name, kind: "categorical", ...lists[list] };
  });
  return { features, hasFeatureNames: names.some((name, f) => name !== `Column_${f}`), warnings };
}

function renumbers({ labels }: LabelList): boolean {
  return labels.some((label, code) => (parseNumber(label) ?? code) !== code);
}

function readLabelLists(lists: unknown, file: string): LabelList[] {
  const fault = () => damagedModel(file, "pandas_categorical is not a list of lists of labels");
  if (!Array.isArray(lists) || !lists.every(isList)) throw fault();
  return lists.map((stored): LabelList => {
    const list = Array.from(stored);
    // A tuple is saved as a list.
    const parts = list.flatMap((label) => (isList(label) ? Array.from(label) : [label]));
    if (parts.some((part) => typeof part === "object" && part !== null)) throw fault();
    const labels = list.map(String);
    if (list.every((label) => typeof label === "boolean")) return { labels, labelType: "boolean" };
    const areNumbers = list.every((label) => typeof label === "number");
    return { labels, labelType: areNumbers ? "number" : "text" };
  });
}
