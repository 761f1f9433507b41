import type { SourceLinearLeaf } from "../builder.js";
import type { Section } from "./section.js";

/**
 * The formula of each leaf, or nothing for an ordinary tree. LightGBM returns `leaf_const` even
 * from a leaf without regressors, and keeps `leaf_value` for rows in which one of them is missing.
 */
export function readLinearLeaves(tree: Section, divisor: number): SourceLinearLeaf[] {
  // Files from before linear trees have no such line.
  if (!tree.has("is_linear") || tree.count("is_linear") === 0) return [];
  const leafCount = tree.count("num_leaves");
  const constants = tree.numbers("leaf_const", leafCount);
  const counts = tree.numbers("num_features", leafCount);
  if (counts.some((count) => !Number.isInteger(count) || count < 0)) {
    throw tree.fault("num_features", "is not a list of whole numbers");
  }
  const total = counts.reduce((sum, count) => sum + count, 0);
  const features = tree.numbers("leaf_features", total);
  const weights = tree.numbers("leaf_coeff", total).map((weight) => weight / divisor);
  let end = 0;
  return Array.from(counts, (count, leaf) => {
    end += count;
    return {
      constant: constants[leaf] / divisor,
      features: Array.from(features.subarray(end - count, end)),
      weights: Array.from(weights.subarray(end - count, end)),
    };
  });
}
