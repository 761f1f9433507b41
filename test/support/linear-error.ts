import { explain } from "../../extension/engine/index.js";
import {
  chainTree,
  leaf,
  oneTree,
  seeded,
  split,
  type ToyNode,
  toyModel,
  toyTable,
} from "./toy-models.js";

/** One path with a new feature at every level, and uneven covers. */
function randomSpine(random: () => number, features: number) {
  const randomLeaf = () => leaf(random() * 2 - 1, Math.ceil(1000 * random() ** 4));
  let node: ToyNode = randomLeaf();
  for (let feature = 0; feature < features; feature++)
    node = split(feature, 0.5, randomLeaf(), node);
  return oneTree(features, node);
}

/**
 * The worst difference between Linear TreeSHAP and quadrature in double precision, as a share of the
 * largest value, on trees whose longest path holds this many distinct features.
 */
export async function linearError(features: number, precision: "double" | "single") {
  const random = seeded(features);
  const forests = [
    chainTree(features),
    ...Array.from({ length: 30 }, () => randomSpine(random, features)),
  ];
  // From rows that pass no test to rows that pass all.
  const rows = Array.from({ length: 33 }, (_, row) =>
    Array.from({ length: features }, () => (random() < row / 32 ? 1 : 0)),
  );
  const table = toyTable(rows);
  let worst = 0;
  for (const model of forests.map(toyModel)) {
    const truth = (await explain(model, table, { method: "quadrature" })).arrays.values;
    const linear = (await explain(model, table, { method: "linear", precision })).arrays.values;
    const errors = linear.map((value, at) => Math.abs(value - truth[at]));
    worst = Math.max(worst, Math.max(...errors) / Math.max(...truth.map(Math.abs)));
  }
  return worst;
}
