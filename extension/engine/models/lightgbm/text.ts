// LightGBM's text files.
import { checkLimit } from "../../limits.js";
import { checkCount, damagedModel } from "../faults.js";
import { parseJson } from "../json.js";
import { splitSections } from "./sections.js";
import { type LightgbmSource, type Seen, seenIn } from "./source.js";
import { countCodes, countNodes, readTree } from "./tree.js";

export function isLightgbm(head: string): boolean {
  return /^\s*tree[ \t]*[\r\n]\s*(version=|num_class=|$)/.test(head);
}

export function textSource(content: Buffer, file: string): LightgbmSource {
  const sections = splitSections(content, file);
  const { header, treeCount, pandasCategorical } = sections;
  const declared = header.has("tree_sizes") ? header.wordCount("tree_sizes") : treeCount;
  if (treeCount !== declared) {
    throw damagedModel(file, `it has ${treeCount} trees where tree_sizes lists ${declared}`);
  }
  const featureCount = checkCount(file, "features", header.count("max_feature_idx") + 1);
  return {
    file,
    encoding: "text",
    version: header.text("version"),
    featureNames: header.words("feature_names", featureCount),
    outputCount: header.count("num_tree_per_iteration"),
    objective: header.has("objective") ? header.text("objective") : undefined,
    isAveraged: header.has("average_output"),
    isDart: sections.boosting === "dart",
    labelLists: parseJson(pandasCategorical ?? "null", file, "pandas_categorical"),
    treeCount,
    countNodes(trees) {
      let [nodes, codes] = [0, 0];
      for (let t = 0; t < trees; t++) {
        const tree = sections.tree(t);
        nodes += countNodes(tree);
        codes += countCodes(tree);
        checkLimit(file, "category codes", codes);
      }
      return nodes;
    },
    readTree: (index, output, divisor) => readTree(sections.tree(index), output, divisor),
    describe() {
      const listed = new Set(sections.categoricalFeatures?.split(",", featureCount));
      const seen = header
        .words("feature_infos", featureCount)
        .map((info, f) => readInfo(info, listed.has(String(f))));
      const lacksTail = !sections.hasParameters && pandasCategorical === undefined;
      if (!lacksTail || !seen.some(({ categorical }) => categorical)) return { seen, warnings: [] };
      const warning =
        `${file} ends before the place for category labels, so cells are read as codes. ` +
        "If the model was trained on pandas categories, the file is truncated: copy it again.";
      return { seen, warnings: [warning] };
    },
  };
}

/** @param info "none" for a constant, "[low:high]" for a number, or codes such as "-1:2:0". */
function readInfo(info: string, declaredCategorical: boolean): Seen {
  if (info === "none") return { categorical: declaredCategorical, labelsNeeded: 0 };
  const categorical = !info.startsWith("[");
  return seenIn(numbersIn(categorical ? info : info.slice(1, -1), ":"), categorical);
}

export function* numbersIn(text: string, separator: string): Generator<number> {
  for (let start = 0; start <= text.length; ) {
    const found = text.indexOf(separator, start);
    const end = found < 0 ? text.length : found;
    yield end > start ? Number(text.slice(start, end)) : Number.NaN;
    start = end + separator.length;
  }
}
