import {
  input,
  integer,
  ladder,
  node,
  onnxFile,
  output,
  PORTS,
  sized,
  stored,
  stump,
} from "../onnx-files.js";
import type { PastLimit } from "./sample.js";

const repeated = (bytes: Buffer, count: number) => Buffer.alloc(bytes.length * count, bytes);

/** Each operator takes the output of the one before, and a tree takes the last one's. */
function chain(length: number, link: (from: string, to: string) => Buffer): Buffer[] {
  const links = Array.from({ length }, (_, at) => link(at ? `t${at}` : "x", `t${at + 1}`));
  return [PORTS, ...links, stump(`t${length} > y`)];
}

const GRAPHS: Record<string, () => Buffer[]> = {
  features: () => [input("x", [0, 2 ** 40]), output("y"), stump()],
  outputs: () => [PORTS, stump("x > y", { n_targets: 2 ** 31 })],
  operators: () => [PORTS, repeated(sized(1), 200_001)],
  "entries in a list": () => [PORTS, stump(), repeated(sized(5), 1_000_001)],
  "numbers in a list": () => [
    PORTS,
    stump("x > y", { nodes_treeids: sized(8, Buffer.alloc(100_000_001)) }),
  ],
  "string length": () => [
    PORTS,
    stump("x > y", { post_transform: sized(4, Buffer.alloc(2 ** 26 + 1)) }),
  ],
  dimensions: () => [input("x", Array(33).fill(1)), output("y"), stump()],
  "doubling columns": () =>
    chain(40, (from, to) => node("Concat", `${from} ${from} > ${to}`, { axis: 1 })),
  "wide arithmetic": () => {
    const [, ...nodes] = chain(400, (from, to) => node("Add", `${from} c > ${to}`));
    return [input("x", [0, 50_000]), output("y"), stored("c", [], [1]), ...nodes];
  },
  "chained operators": () => chain(501, (from, to) => node("Neg", `${from} > ${to}`)),
  "doubling work": () => chain(60, (from, to) => node("Add", `${from} ${from} > ${to}`)),
  "shared branches": () => [PORTS, ladder(60)],
  trees: () => {
    const roots = repeated(integer(8, 0), 5_000_001);
    return [PORTS, node("TreeEnsemble", "x > y", { n_targets: 1, tree_roots: roots })];
  },
};

export const PAST_LIMITS: PastLimit[] = Object.entries(GRAPHS).map(([name, graph]) => ({
  name: `ONNX: ${name}`,
  role: "model",
  make: () => onnxFile(graph()),
}));
