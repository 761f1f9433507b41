import { explain } from "../../extension/engine/index.js";
import { readModel } from "../../extension/engine/models/load.js";
import { inspect } from "../../extension/engine/models/summary.js";
import type { Table } from "../../extension/engine/tables/table.js";

/** Explains two rows made to suit the model, so that damage to its names does not end the test. */
export async function readAndExplain(bytes: Buffer): Promise<void> {
  const model = readModel(bytes, "model.pkl");
  inspect(model);
  const columns = model.features.map(({ name, kind }) => ({
    kind: "number" as const,
    name,
    values: kind === "numeric" ? Float64Array.of(-0.5, 1) : Float64Array.of(Number.NaN, Number.NaN),
  }));
  const table: Table = { file: "rows.csv", hasHeader: false, rowCount: 2, columns };
  const needsBackground = model.forest.linear && !model.lacks;
  await explain(model, table, { background: needsBackground ? table : undefined, threads: 1 });
}

/** A pickle of protocol 4 from its instructions, one character for each byte. */
export function pickleOf(...instructions: (string | Buffer)[]): Buffer {
  const parts = ["\x80\x04", ...instructions, "."];
  return Buffer.concat(
    parts.map((part) => (typeof part === "string" ? Buffer.from(part, "latin1") : part)),
  );
}

export const text = (value: string) => `V${value}\n`;
export const integer = (value: number) => `I${value}\n`;
export const tuple = (...items: string[]) => `(${items.join("")}t`;

export function dict(entries: Record<string, string>): string {
  return `(${Object.entries(entries)
    .map(([key, value]) => text(key) + value)
    .join("")}d`;
}

export function instance(name: string, args: string[], state: string): string {
  return `c${name.replace(/\.(?=\w+$)/, "\n")}\n${tuple(...args)}R${state}b`;
}

export function dtype(code: string, fields = "N"): string {
  return instance("numpy.dtype", [text(code)], tuple(integer(3), text("<"), "NN", fields, "NNN"));
}

export function array(type: string, shape: number[], content: Buffer): string {
  const length = Buffer.alloc(4);
  length.writeUInt32LE(content.length);
  const bytes = `B${length.toString("latin1")}${content.toString("latin1")}`;
  const state = tuple(integer(1), tuple(...shape.map(integer)), type, "\x89", bytes);
  return instance("numpy.core.multiarray._reconstruct", [], state);
}

export const doubles = (values: number[]) => Buffer.from(Float64Array.from(values).buffer);

const NODE_FIELDS = [
  "left_child",
  "right_child",
  "feature",
  "threshold",
  "weighted_n_node_samples",
];

/** A regression tree on one feature, whose nodes are rows of `NODE_FIELDS`. */
export function regressionTree(
  nodes: number[][],
  values: number[],
  extra: Record<string, string> = {},
): string {
  const fields = NODE_FIELDS.map((name, at) => [name, tuple(dtype("f8"), integer(8 * at))]);
  const record = dtype(`V${8 * NODE_FIELDS.length}`, dict(Object.fromEntries(fields)));
  const state = dict({
    nodes: array(record, [nodes.length], doubles(nodes.flat())),
    values: array(dtype("f8"), [values.length, 1, 1], doubles(values)),
  });
  const tree_ = instance("sklearn.tree._tree.Tree", [integer(1)], state);
  return estimator("tree.DecisionTreeRegressor", { tree_, splitter: text("best"), ...extra });
}

export function estimator(name: string, attributes: Record<string, string>): string {
  const common = {
    n_features_in_: integer(1),
    n_outputs_: integer(1),
    criterion: text("squared_error"),
    _sklearn_version: text("1.5.0"),
  };
  return instance(`sklearn.${name}`, [], dict({ ...common, ...attributes }));
}
