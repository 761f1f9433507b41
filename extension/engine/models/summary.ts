import { RESULT_FORMAT } from "../questions/results.js";
import { listRules } from "../questions/rules/list.js";
import type { RuleList } from "../questions/rules/types.js";
import type { Forest, LinearLeaves } from "./forest.js";
import type { Feature, Model, ModelOrigin } from "./model.js";
import type { Scorer, SpectrumFit } from "./scorer.js";

export interface FeatureSummary extends Pick<Feature, "name" | "kind" | "labels"> {
  /** How many nodes split on the feature. For a linear or a rule model: in how many terms it occurs. */
  readonly splits: number;
  /** Cells hold labels, of which the model stores only hashes. */
  readonly hashed?: true;
}

/** The answer to `inspect`, as plain JSON. */
export interface ModelSummary extends ModelOrigin {
  readonly format: typeof RESULT_FORMAT;
  readonly question: "inspect";
  /** Names, in the model's order. */
  readonly features: readonly string[];
  readonly method: { readonly name: "inspect"; readonly exact: true };
  /** False when the names are made up and columns are matched by position. */
  readonly hasFeatureNames: boolean;
  readonly outputs: readonly string[];
  readonly scale: string;
  readonly predictionScale: string;
  readonly trees: number;
  readonly nodes: number;
  readonly leaves: number;
  /** How many leaves are linear in some features. A model that has any needs a background. */
  readonly linearLeaves?: number;
  /** For a linear model, which has no trees: its terms that are not zero. */
  readonly terms?: number;
  /** For a model that is neither trees nor linear. */
  readonly structure?: Scorer["kind"];
  /** For a kernel machine: its support vectors, or its training rows. */
  readonly storedRows?: number;
  /** For a spectrum. */
  readonly fit?: SpectrumFit;
  /** For a rule model. */
  readonly ruleList?: RuleList;
  /** What a background or the explained table has to supply. */
  readonly lacks?: Model["lacks"];
  /** The most splits between a root and a leaf. */
  readonly maxDepth: number;
  readonly featureDetails: readonly FeatureSummary[];
  readonly warnings: readonly string[];
}

/** Undefined unless it is a rule model. */
export function ruleListOf(model: Model, level?: number): RuleList | undefined {
  return model.scorer?.kind === "rules" ? listRules(model, model.scorer, { level }) : undefined;
}

export function inspect(model: Model): ModelSummary {
  const { forest } = model;
  const { splits: byColumn, leaves, maxDepth } = measure(forest);
  const isLinear = model.lacks === "means";
  if (isLinear) for (const column of forest.linear?.feature ?? []) byColumn[column]++;
  const splits = new Int32Array(model.features.length);
  for (const [column, count] of byColumn.entries()) {
    for (const feature of model.derived?.[column].sources ?? [column]) splits[feature] += count;
  }
  if (model.scorer?.kind === "rules") {
    const { lines, rules } = model.scorer;
    for (const { feature } of [...lines, ...rules.flatMap(({ conditions }) => conditions)])
      splits[feature]++;
  }
  const ruleList = ruleListOf(model);
  const size = isLinear
    ? { trees: 0, nodes: 0, leaves: 0, terms: leaves }
    : {
        trees: forest.treeOutput.length,
        nodes: forest.left.length,
        leaves,
        ...(forest.linear && { linearLeaves: countLinearLeaves(forest.linear) }),
      };
  return {
    format: RESULT_FORMAT,
    question: "inspect",
    features: model.features.map(({ name }) => name),
    method: { name: "inspect", exact: true },
    ...model.origin,
    hasFeatureNames: model.hasFeatureNames,
    outputs: model.outputs,
    scale: model.scale,
    predictionScale: model.predictionScale,
    ...size,
    ...(model.scorer && { structure: model.scorer.kind }),
    ...(model.scorer?.kind === "kernels" && { storedRows: model.scorer.storedCount }),
    ...(model.scorer?.kind === "spectrum" && { fit: model.scorer.fit }),
    ...(ruleList && { ruleList }),
    ...(model.lacks && { lacks: model.lacks }),
    maxDepth,
    featureDetails: model.features.map(({ name, kind, labels, otherLabels }, f) => ({
      name,
      kind,
      ...(labels && { labels }),
      ...(otherLabels && !labels && { hashed: true as const }),
      splits: splits[f],
    })),
    warnings: model.warnings,
  };
}

function countLinearLeaves({ start }: LinearLeaves): number {
  return start.subarray(1).filter((end, node) => end > start[node]).length;
}

function measure({ left, right, feature, featureCount }: Forest) {
  const splits = new Int32Array(featureCount);
  const depth = new Int32Array(left.length);
  let leaves = 0;
  let maxDepth = 0;
  for (let node = 0; node < left.length; node++) {
    if (left[node] < 0) {
      leaves++;
      maxDepth = Math.max(maxDepth, depth[node]);
    } else {
      splits[feature[node]]++;
      depth[left[node]] = depth[node] + 1;
      depth[right[node]] = depth[node] + 1;
    }
  }
  return { splits, leaves, maxDepth };
}
