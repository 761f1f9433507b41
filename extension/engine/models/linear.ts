import { ForestBuilder } from "./builder.js";
import type { Forest } from "./forest.js";

/**
 * A linear model as trees of one linear leaf each, so that every question works on it as it is. A
 * missing cell adds nothing. The model that holds this forest lacks "means".
 * @param weightOf Zero leaves the term out.
 */
export function linearForest(
  file: string,
  shape: { readonly featureCount: number; readonly outputCount: number },
  weightOf: (feature: number, output: number) => number,
): Forest {
  const { featureCount, outputCount } = shape;
  const nodeCapacity = featureCount * outputCount;
  const builder = new ForestBuilder(file, { featureCount, outputCount, nodeCapacity });
  const leaf = { left: [-1], right: [-1], feature: [-1], flags: [0], value: [0], cover: [1] };
  const categories = new Map();
  for (let output = 0; output < outputCount; output++) {
    for (let feature = 0; feature < featureCount; feature++) {
      const weight = weightOf(feature, output);
      if (weight === 0) continue;
      const formula = { constant: 0, features: [feature], weights: [weight] };
      builder.add({ ...leaf, output, categories, linear: new Map([[0, formula]]) });
    }
  }
  return builder.finish();
}
