// What the ONNX reader refuses, and graphs for which onnxruntime has no answer to compare with.
import { describe, expect, test } from "vitest";
import { explain } from "../../extension/engine/index.js";
import { readModel } from "../../extension/engine/models/load.js";
import type { Table } from "../../extension/engine/tables/table.js";
import {
  asFloats,
  asTensor,
  classifierStump,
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
} from "../support/onnx-files.js";

const read = (...args: Parameters<typeof onnxFile>) => readModel(onnxFile(...args), "m.onnx");

/** The margins of rows whose second column holds the cells. */
async function marginsAt(graph: Buffer[], cells: number[]): Promise<number[]> {
  const table: Table = {
    file: "rows.csv",
    hasHeader: false,
    rowCount: cells.length,
    columns: [cells.map(() => 0), cells].map((values, at) => {
      return { kind: "number", name: String(at), values: Float64Array.from(values) };
    }),
  };
  return (await explain(read(graph), table)).margin.flat();
}

function expectRefusal(graph: Buffer[], code: string, message: RegExp): void {
  expect(() => read(graph)).toThrow(
    expect.objectContaining({ code, message: expect.stringMatching(message) }),
  );
}

describe("refusals", () => {
  const beforeTree = (...parts: Buffer[]) => [PORTS, ...parts, stump("z > y")];
  const afterTree = (...parts: Buffer[]) => [PORTS, stump("x > z"), ...parts];
  const matrix = stored("w", [2, 2], [1, 2, 3, 4]);
  const linear = (wiring: string) =>
    node("LinearRegressor", wiring, { coefficients: asFloats(1, 2) });
  const external = sized(
    5,
    sized(8, "c"),
    integer(2, 1),
    integer(14, 1),
    sized(13, sized(1, "location"), sized(2, "c.bin")),
  );
  const layers = (activation: string) => [
    PORTS,
    matrix,
    node("MatMul", "x w > a"),
    node(activation, "a > b"),
    node("MatMul", "b w > y"),
  ];
  const classifier = (changes: Parameters<typeof stump>[1]) => [
    PORTS,
    classifierStump("x > label y", changes),
  ];

  test.each<[string, Buffer[], RegExp]>([
    ["an unknown step", beforeTree(node("Log", "x > z")), /operator Log.*from a notebook/],
    ["an inexact step", beforeTree(node("Exp", "x > z")), /operator Exp applied to a column/],
    [
      "a row's norm",
      beforeTree(node("Normalizer", "x > z")),
      /Normalizer that mixes several columns/,
    ],
    [
      "a projection",
      beforeTree(matrix, node("MatMul", "x w > z")),
      /result of MatMul, which mixes/,
    ],
    [
      "a product of columns",
      beforeTree(
        stored("i", [2], [1, 0], 7),
        node("Gather", "x i > s", { axis: 1 }),
        node("Mul", "x s > z"),
      ),
      /Mul that mixes several columns/,
    ],
    [
      "compared text",
      [input("x", [0, 2], 8), output("y"), node("Equal", "x x > z"), stump("z > y")],
      /Equal on text/,
    ],
    ["a support vector machine", [PORTS, node("SVMRegressor", "x > y")], /operator SVMRegressor/],
    ["a network", layers("Relu"), /neural network.*"Relu".*only trees and linear models/],
    ["a logistic network", layers("Sigmoid"), /neural network.*"Sigmoid"/],
    ["external data", beforeTree(external, node("Add", "x c > z")), /"c" in an external data file/],
    ["MIN", [PORTS, stump("x > y", { aggregate_function: "MIN" })], /by "MIN" and not by a sum/],
    ["MAX", [PORTS, stump("x > y", { aggregate_function: "MAX" })], /by "MAX" and not by a sum/],
    ["an unknown transform", [PORTS, stump("x > y", { post_transform: "TANH" })], /"TANH"/],
    [
      "an unknown mode",
      [PORTS, stump("x > y", { nodes_modes: ["BRANCH_IN", "LEAF", "LEAF"] })],
      /node 0 has an unknown mode/,
    ],
    ["clipped scores", afterTree(node("Clip", "z > y")), /Clip applied to the model's scores/],
    ["squared scores", afterTree(node("Mul", "z z > y")), /Mul that changes the scores/],
    [
      "two links",
      afterTree(node("Exp", "z > e"), node("Sigmoid", "e > y")),
      /Sigmoid that changes/,
    ],
    [
      "a divided probability",
      afterTree(stored("c", [], [100]), node("Sigmoid", "z > p"), node("Div", "p c > y")),
      /Div that changes the scores/,
    ],
    [
      "half a logistic",
      afterTree(stored("c", [], [1]), node("Exp", "z > e"), node("Add", "e c > y")),
      /not one link after all of its scores/,
    ],
    ["rounded scores", afterTree(node("Cast", "z > y", { to: 7 })), /Cast that changes the scores/],
    [
      "trees beside a line",
      afterTree(linear("x > l"), node("Add", "z l > y")),
      /adds trees to a linear/,
    ],
    ["steps alone", [PORTS, node("Neg", "x > y")], /no trees and no linear model/],
    ["labels alone", [input("x", [0, 2]), output("label", 7), classifierStump()], /only labels/],
    [
      "a label as a score",
      [PORTS, classifierStump("x > l p"), node("Cast", "l > y", { to: 1 })],
      /label is used in place of its scores/,
    ],
    [
      "half precision",
      [input("x", [0, 2], 10), output("y"), stump()],
      /"x" has the element type 10/,
    ],
    ["images", [input("x", [0, 3, 8, 8]), output("y"), stump()], /"x" is not a table's rows/],
    ["one class and two bases", classifier({ base_values: asFloats(1, 2) }), /base values for two/],
    ["classes by leaf", classifier({ class_ids: [0, 1] }), /weights for some rows only/],
    ["a lone PROBIT", classifier({ post_transform: "PROBIT" }), /PROBIT to one score/],
  ])("%s is named", (_, graph, message) => expectRefusal(graph, "unsupported-model", message));

  test.each<[Parameters<typeof stump>[1], RegExp]>([
    [{ nodes_truenodeids: [0, 0, 0] }, /tree 0 has a cycle/],
    [{ nodes_truenodeids: [9, 0, 0] }, /tree 0, node 9, which does not exist/],
    [{ nodes_nodeids: [0, 1, 1] }, /tree 0, node 1 twice/],
    [{ nodes_treeids: [0, 1, 0] }, /tree 0 in two places/],
    [{ nodes_featureids: [2, 0, 0] }, /splits on column 2 of 2/],
    [{ nodes_featureids: [0] }, /1 entries in nodes_featureids, where 3 belong/],
    [{ target_ids: [0, -1] }, /weight for output -1 of 1/],
    [{ target_weights: asFloats(1, Number.NaN) }, /leaf whose value is NaN/],
    [{ base_values: asFloats(1, 2) }, /2 base values for 1 outputs/],
  ])("damaged trees are placed: %#", (changes, message) => {
    expectRefusal([PORTS, stump("x > y", changes)], "damaged-model", message);
  });

  test("a damaged graph is placed", () => {
    expectRefusal([PORTS, stump("z > y")], "damaged-model", /nothing gives the tensor "z"/);
    expectRefusal([PORTS, stump("y > y")], "damaged-model", /depends on its own output/);
    const cut = onnxFile([PORTS, stump()]).subarray(0, 90);
    expect(() => readModel(cut, "m.onnx")).toThrow(/m.onnx is damaged: it is truncated/);
  });

  test("onnxruntime's own format is named", () => {
    expect(() => readModel(Buffer.from("\x14\0\0\0ORTM\0\0"), "m.ort")).toThrow(/\.ort format/);
  });
});

describe("features", () => {
  test.each(['["age", "net pay"]', "['age', 'net pay']", "age, net pay"])(
    "metadata: %s",
    (list) => {
      expect(read([PORTS, stump()], { feature_names: list })).toMatchObject({
        features: [{ name: "age" }, { name: "net pay" }],
        hasFeatureNames: true,
      });
    },
  );

  test("names that do not fit are ignored with a warning", () => {
    expect(read([PORTS, stump()], { feature_names: "a,b,c" })).toMatchObject({
      hasFeatureNames: false,
      warnings: [expect.stringMatching(/not 2 different ones/)],
    });
  });

  test("an open width is that which the trees use", () => {
    expect(read([input("x", [0, 0]), output("y"), stump()])).toMatchObject({
      features: [{ name: "f0" }, { name: "f1" }],
      warnings: [expect.stringMatching(/taking the first 2/)],
    });
  });
});

describe("graphs", () => {
  test("operators may come in any order, and those that make labels do not matter", async () => {
    const graph = [
      PORTS,
      output("l", 7),
      node("Neg", "z > y"),
      node("Sign", "z > l"),
      stump("x > z"),
    ];
    expect(await marginsAt(graph, [0, 1])).toEqual([1, -2]);
  });

  test("further outputs and newer opsets come with a warning", () => {
    const graph = [PORTS, output("e"), stump(), node("Exp", "y > e")];
    expect(read(graph).warnings).toEqual([expect.stringMatching(/"y" is explained, and not "e"/)]);
    expect(read([PORTS, stump()], {}, 6).warnings).toEqual([expect.stringMatching(/version 6/)]);
  });

  test("shared branches are copied", async () => {
    expect(read([PORTS, ladder(4)]).forest.left).toHaveLength(31);
    expect(await marginsAt([PORTS, ladder(4)], [0])).toEqual([3]);
  });

  test.each([
    ["LEQ", 2],
    ["GT", 2],
    ["EQ", 2],
    ["NEQ", -1],
  ])("nothing compares with a NaN threshold: %s", async (mode, margin) => {
    const nodes_modes = [`BRANCH_${mode}`, "LEAF", "LEAF"];
    const tree = stump("x > y", { nodes_modes, nodes_values: asFloats(Number.NaN, 0, 0) });
    expect(await marginsAt([PORTS, tree], [0, Number.NaN])).toEqual([margin, margin]);
  });

  test("a set holds exactly its members, whatever they are", async () => {
    const tree = node("TreeEnsemble", "x > y", {
      n_targets: 1,
      tree_roots: [0],
      nodes_modes: asTensor([6], 2),
      nodes_splits: asTensor([0]),
      nodes_featureids: [1],
      nodes_truenodeids: [0],
      nodes_trueleafs: [1],
      nodes_falsenodeids: [1],
      nodes_falseleafs: [1],
      membership_values: asTensor([-0.1, 70, 3e9, Number.NaN]),
      leaf_targetids: [0, 0],
      leaf_weights: asTensor([1, 0]),
    });
    const cells = [-0.1, 70, 3e9 + 1, 70.5, 0, Number.NaN];
    expect(await marginsAt([PORTS, tree], cells)).toEqual([1, 1, 1, 0, 0, 0]);
  });
});
