// A graph is a program, so a small one could ask for any amount of work.
import { LIMITS, pastLimit } from "../../limits.js";

export const ONNX_LIMITS = {
  operators: 200_000,
  "entries in one list": 1_000_000,
  "numbers in one list": LIMITS.nodes,
  "bytes in one string": 2 ** 26,
  "dimensions of a tensor": 32,
  "intermediate values for each row": 2_000_000,
  "computed values for each row": 500_000,
  "operators in a row on one column": 500,
  "operations for one column": 100_000,
  "trees in one operator": 5_000_000,
  "set splits in one operator": 5_000_000,
  "nodes in copies of shared branches": 5_000_000,
} as const;

export type OnnxLimit = keyof typeof ONNX_LIMITS;

export function checkOnnxLimit(file: string, what: OnnxLimit, count: number): void {
  if (count > ONNX_LIMITS[what]) throw pastLimit(file, what, count, ONNX_LIMITS[what]);
}
