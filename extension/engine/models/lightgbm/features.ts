// LightGBM keeps one list of labels per pandas category column, in column order, without saying
// which columns those were. Ordered categories have a list but are split as numbers, and integer
// columns declared categorical have none. So lists are matched to what the file says of each feature.
import { parseNumber } from "../../numbers.js";
import { damagedModel } from "../faults.js";
import { parseJson } from "../json.js";
import type { Feature, LabelList } from "../model.js";
import { bestPlacements, IMPOSSIBLE, NO_LIST } from "./placement.js";
import type { Sections } from "./sections.js";

/** What training saw of a feature. */
interface Seen {
  readonly categorical: boolean;
  /** The fewest labels that would explain its values as codes; infinite if they are not codes. */
  readonly labelsNeeded: number;
}

export function readFeatures(
  sections: Sections,
  count: number,
): { features: Feature[]; hasFeatureNames: boolean; warnings: string[] } {
  const { header } = sections;
  const names = header.words("feature_names", count);
  const declared = new Set(sections.parameters.get("categorical_feature")?.split(","));
  const seen = header
    .words("feature_infos", count)
    .map((info, f) => readInfo(info, declared.has(String(f))));
  const lists = readLabelLists(sections);

  const fits = (f: number, list: number) => seen[f].labelsNeeded <= lists[list].labels.length;
  const fills = (f: number, list: number) => seen[f].labelsNeeded === lists[list].labels.length;
  // Giving a list to a categorical feature outranks any number of ranges that fill their list.
  const choices = bestPlacements(count, lists.length, (f, list) => {
    if (!fits(f, list)) return IMPOSSIBLE;
    return (seen[f].categorical ? lists.length + 1 : 0) + Number(fills(f, list));
  });
  const conceivable = bestPlacements(count, lists.length, (f, list) =>
    fits(f, list) ? 0 : IMPOSSIBLE,
  );
  if (!choices || !conceivable) {
    throw damagedModel(header.file, "the labels in pandas_categorical do not fit its features");
  }

  const warnings: string[] = [];
  const lacksTail = sections.parameters.size === 0 && sections.pandasCategorical === undefined;
  if (lacksTail && seen.some(({ categorical }) => categorical)) {
    warnings.push(
      `${header.file} ends before the place for category labels, so cells are read as codes. ` +
        "If the model was trained on pandas categories, the file is truncated: copy it again.",
    );
  }
  const features = names.map((name, f): Feature => {
    const kind = seen[f].categorical ? "categorical" : "numeric";
    if (choices[f].length > 1) {
      return { name, kind, possibleLabels: choices[f].map((list) => lists[list] ?? null) };
    }
    const [list] = choices[f];
    if (list === NO_LIST) return { name, kind };

    // Misplaced text would show as a word in a numeric column. Misplaced numbers would not.
    const rival = conceivable.findIndex(
      (options, g) => g !== f && options.includes(list) && (kind === "numeric" || fills(g, list)),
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

/** @param info "none" for a constant, "[low:high]" for a number, or codes such as "-1:2:0". */
function readInfo(info: string, declaredCategorical: boolean): Seen {
  if (info === "none") return { categorical: declaredCategorical, labelsNeeded: 0 };
  const categorical = !info.startsWith("[");
  const values = (categorical ? info : info.slice(1, -1)).split(":").map(Number);
  const areCodes = values.every((value) => Number.isInteger(value) && (categorical || value >= 0));
  const largest = values.reduce((a, b) => Math.max(a, b));
  return { categorical, labelsNeeded: areCodes ? largest + 1 : Number.POSITIVE_INFINITY };
}

function readLabelLists({ header: { file }, pandasCategorical }: Sections): LabelList[] {
  const lists = parseJson(pandasCategorical ?? "null", file, "pandas_categorical") ?? [];
  if (!Array.isArray(lists) || !lists.every(Array.isArray)) {
    throw damagedModel(file, "pandas_categorical is not a list of lists of labels");
  }
  return lists.map((list: unknown[]): LabelList => {
    const labels = list.map(String);
    if (list.every((label) => typeof label === "boolean")) return { labels, labelType: "boolean" };
    const areNumbers = list.every((label) => typeof label === "number");
    return { labels, labelType: areNumbers ? "number" : "text" };
  });
}
