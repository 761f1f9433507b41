import { expect, test } from "vitest";
import type { ColumnContent, TableContent } from "../../extension/engine/protocol/sources.js";
import { tableFromContent } from "../../extension/engine/tables/from-content.js";

const open = (content: TableContent) => tableFromContent(content, { name: "X" });
const twoRows = (column: ColumnContent): TableContent => ({
  layout: "columns",
  rowCount: 2,
  hasNames: true,
  columns: [column],
});
const text = { name: "a", type: "text", labels: ["x"] as string[] } as const;
const sparse = {
  layout: "sparse",
  rowCount: 2,
  starts: Int32Array.of(0, 1, 1),
  rows: Int32Array.of(1),
  values: Float32Array.of(0.5),
} as const;

test("a sparse matrix leaves what is absent to its reader", () => {
  const entries = open(sparse).sparse;
  expect(entries?.columnCount).toBe(2);
  expect(entries?.column(0, Number.NaN)).toMatchObject({
    values: Float64Array.of(Number.NaN, 0.5),
  });
  expect(entries?.column(1, 0)).toMatchObject({ values: new Float64Array(2) });
});

test.each<[string, TableContent]>([
  ["differ in length", twoRows({ name: "a", type: "float64", values: new Float64Array(3) })],
  ["a code has no label", twoRows({ ...text, codes: Int32Array.of(0, 1) })],
  ["a code has no label", twoRows({ ...text, codes: Int32Array.of(0, -2) })],
  [
    "a code has no label",
    twoRows({ ...text, codes: new Int32Array(2), modelCodes: new Int32Array(2) }),
  ],
  ["an entry lies outside", { ...sparse, rows: Int32Array.of(2) }],
  ["an entry lies outside", { ...sparse, starts: Int32Array.of(0, 2, 1) }],
  ["has no rows", { ...sparse, rowCount: 0 }],
])("content is refused where %s", (message, content) => {
  expect(() => open(content)).toThrow(message);
});
