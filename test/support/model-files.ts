// Small model files written by hand, to be read as they are or damaged first.
import { expect } from "vitest";
import { InputError, type InputErrorCode } from "../../extension/engine/errors.js";
import { readModel } from "../../extension/engine/models/load.js";
import type { Model } from "../../extension/engine/models/model.js";

/** One tree: `a < 0.1`, then `b < 2` on the right. */
export function xgboostDocument() {
  const tree = {
    id: 0,
    left_children: [1, -1, 3, -1, -1],
    right_children: [2, -1, 4, -1, -1],
    split_indices: [0, 0, 1, 0, 0],
    split_conditions: [0.1, -1, 2, 3, 5],
    default_left: [1, 0, 0, 0, 0],
    sum_hessian: [10, 4, 6, 1, 5],
    tree_param: { num_nodes: "5", size_leaf_vector: "1" },
  };
  return {
    learner: {
      attributes: {} as Record<string, string>,
      feature_names: ["a", "b"],
      gradient_booster: {
        name: "gbtree",
        model: { gbtree_model_param: { num_trees: "1" }, tree_info: [0], trees: [tree] },
      },
      learner_model_param: { base_score: "[5E-1]", num_class: "0", num_feature: "2" },
      objective: { name: "reg:squarederror" },
    },
    version: [3, 4, 1],
  };
}

/** The lines of a model with one tree, with any of them replaced. It splits on features 0 and 1. */
export function lightgbmText(changes: Record<string, string> = {}, pandas = "null"): string {
  const lines = (entries: Record<string, string>) =>
    Object.entries(entries).map(([key, value]) => `${key}=${changes[key] ?? value}`);
  return [
    "tree",
    ...lines({
      version: "v4",
      num_tree_per_iteration: "1",
      max_feature_idx: "1",
      objective: "regression",
      feature_names: "a b",
      feature_infos: "[-1.5:1.5] [-3.5:3.5]",
      tree_sizes: "300",
    }),
    "",
    "Tree=0",
    ...lines({
      num_leaves: "3",
      num_cat: "0",
      split_feature: "0 1",
      threshold: "0.5 2",
      decision_type: "2 2",
      left_child: "-1 -2",
      right_child: "1 -3",
      leaf_value: "-1 3 5",
      leaf_count: "4 1 5",
      internal_count: "10 6",
      is_linear: "0",
    }),
    "",
    "end of trees",
    "",
    "parameters:",
    "[boosting: gbdt]",
    "end of parameters",
    "",
    `pandas_categorical:${pandas}`,
    "",
  ].join("\n");
}

export function modelFrom(content: string | Uint8Array | object): Model {
  if (content instanceof Uint8Array) return readModel(content, "my-model");
  const text = typeof content === "string" ? content : JSON.stringify(content);
  return readModel(Buffer.from(text), "my-model");
}

export async function expectRefusal(
  action: () => unknown,
  code: InputErrorCode,
  message: string | RegExp,
): Promise<void> {
  const outcome = (async () => action())();
  await expect(outcome).rejects.toBeInstanceOf(InputError);
  await expect(outcome).rejects.toThrow(message);
  await expect(outcome).rejects.toHaveProperty("code", code);
}
