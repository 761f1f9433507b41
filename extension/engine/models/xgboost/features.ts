import { isAscii, isUtf8 } from "node:buffer";
import { formatCount } from "../../format.js";
import type { Fields } from "../fields.js";
import { type Forest, SplitFlag } from "../forest.js";
import type { Feature } from "../model.js";
import { isAtLeast, type Version } from "./objective.js";

const LABELS_LOST =
  "XGBoost before 3.4 garbles a feature's labels when any is not ASCII, as here. Give the integer " +
  "codes used in training (in pandas, column.cat.codes), or train again with XGBoost 3.4 or later.";

export function readFeatures(
  learner: Fields,
  trees: Fields,
  forest: Forest,
  version: Version,
): { features: Feature[]; hasFeatureNames: boolean; warnings: string[] } {
  const count = forest.featureCount;
  const perFeature = <T>(owner: Fields, key: string, items: T[]): T[] => {
    if (items.length === 0 || items.length === count) return items;
    throw owner.fault(key, `has ${items.length} entries for ${count} features`);
  };
  const strings = (key: string) =>
    learner.has(key) ? perFeature(learner, key, learner.strings(key)) : [];
  const names = strings("feature_names");
  const types = strings("feature_types");
  const cats = trees.optionalObject("cats");
  const encodings = cats ? perFeature(cats, "enc", cats.objects("enc")) : [];

  // Files that kept no feature types still show them in their splits.
  const splitFlags = new Uint8Array(count);
  const { flags, feature } = forest;
  for (let node = 0; node < flags.length; node++) {
    splitFlags[Math.max(0, feature[node])] |= flags[node];
  }

  const features = Array.from({ length: count }, (_, f): Feature => {
    const list = encodings[f] && readLabels(encodings[f], version);
    const categorical = list || types[f] === "c" || splitFlags[f] & SplitFlag.categorical;
    return { name: names[f] ?? `f${f}`, kind: categorical ? "categorical" : "numeric", ...list };
  });

  // Integer labels would pass for codes unnoticed. Names suggest a data frame, which had labels.
  const coded = features.filter(({ kind, labels }) => kind === "categorical" && !labels);
  const warnings: string[] = [];
  if (coded.length > 0 && names.length > 0) {
    warnings.push(
      `The model has no usable labels for ${formatCount(coded.length, "categorical feature")}, such ` +
        `as "${coded[0].name}", so cells are read as codes (in pandas, column.cat.codes), not as ` +
        "labels that are numbers.",
    );
  }
  return { features, hasFeatureNames: names.length > 0, warnings };
}

function readLabels(
  encoding: Fields,
  version: Version,
): Pick<Feature, "labels" | "labelType" | "labelsLost"> | undefined {
  if (!encoding.has("offsets")) {
    const labels = Array.from(encoding.list("values"), (label) =>
      typeof label === "object" ? "" : String(label),
    );
    if (!labels.every((label) => /^-?\d+$/.test(label))) {
      throw encoding.fault("values", "is not a list of integers");
    }
    if (labels.length === 0) return undefined;
    // As doubles, neighbouring 64-bit labels would be equal.
    const fitDoubles = labels.every((label) => Number.isSafeInteger(Number(label)));
    return { labels, labelType: fitDoubles ? "number" : "text" };
  }

  const offsets = Array.from(encoding.numbers("offsets"));
  if (offsets.length < 2) return undefined;
  // The bytes are stored signed, and wrap around here.
  const bytes = Buffer.from(new Uint8Array(encoding.numbers("values")));
  const pieces = offsets.slice(1).map((end, code) => {
    if (!(offsets[code] >= 0 && offsets[code] <= end && end <= bytes.length)) {
      throw encoding.fault("offsets", "points outside the labels");
    }
    return bytes.subarray(offsets[code], end);
  });
  // Earlier releases counted a label's characters as its bytes. That shifts the labels after it and
  // cuts off the last, and what is left may pass for other labels.
  const isIntact = isAtLeast(version, [3, 4]) ? pieces.every(isUtf8) : isAscii(bytes);
  if (!isIntact) return { labelsLost: LABELS_LOST };
  return { labels: pieces.map((piece) => piece.toString()), labelType: "text" };
}
