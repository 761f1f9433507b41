import { linked } from "../outputs.js";
import type { Pickled } from "../pickle/pickled.js";
import {
  countFeatures,
  type Family,
  type Fitted,
  isFromRelease,
  requireRelease,
} from "./fitted.js";
import { addWithLeaves, type Branches, builderFor, readBranches, treesOf } from "./tree.js";

const EULER_GAMMA = 0.5772156649015329;

export const ISOLATION: Family = {
  classNames: ["IsolationForest"],
  fittedSign: "estimators_",
  read: readIsolationForest,
};

/** The mean depth at which a random tree would isolate one of so many rows. */
function typicalLength(rows: number): number {
  if (rows <= 2) return Math.max(0, rows - 1);
  return 2 * (Math.log(rows - 1) + EULER_GAMMA) - (2 * (rows - 1)) / rows;
}

function readIsolationForest(object: Pickled): Fitted {
  requireRelease(object, 0, 22);
  const featureCount = countFeatures(object);
  const drawn = object.get("_max_features").integer();
  const trees = treesOf(object.get("estimators_").items(), drawn);
  if (trees.length === 0) throw object.fault("has no trees");
  // With every feature drawn, trees see them in their own order, whatever this attribute says.
  const draws =
    drawn === featureCount ? [] : object.get("estimators_features_").items(trees.length);
  const nodeArrays = trees.map((tree) => tree.get("nodes"));
  const builder = builderFor(object, nodeArrays, { featureCount, outputCount: 1 });
  for (const [at, tree] of trees.entries()) {
    const branches = readBranches(tree);
    const features = draws[at]?.integers(drawn);
    if (features) branches.feature.set(branches.feature.map((feature) => features[feature] ?? -1));
    const depths = depthsOf(tree, branches);
    const rows = branches.nodes.column("n_node_samples");
    addWithLeaves(
      builder,
      branches,
      0,
      (node) => (depths[node] + typicalLength(rows[node])) / trees.length,
    );
  }
  return {
    algorithm: "isolation forest",
    objective: "anomaly detection",
    outputs: ["normality"],
    ...linked("path length", "score_samples", {
      kind: "isolation",
      typicalLength: typicalLength(object.get("max_samples_").integer()),
    }),
    intercept: [0],
    forest: builder.finish(),
    takesMissing: isFromRelease(object, 1, 6),
    warnings: [
      "Values add up to a row's mean path length. Anomalies have short paths, so a negative value " +
        "makes a row more anomalous.",
    ],
  };
}

function depthsOf(tree: Pickled, { left, right }: Branches): Float64Array {
  const depths = new Float64Array(left.length);
  for (let node = 0; node < left.length; node++) {
    if (left[node] < 0) continue;
    if (left[node] <= node || right[node] <= node) throw tree.fault("has its nodes out of order");
    depths[left[node]] = depths[right[node]] = depths[node] + 1;
  }
  return depths;
}
