// JSON, UBJSON, and the files of XGBoost and LightGBM.
import type { PastLimit } from "./sample.js";

const SIZE = 100_000_000;

function repeating(head: string, piece: string, size = SIZE, tail = ""): Buffer {
  const length = piece.length * Math.ceil(size / piece.length);
  const bytes = Buffer.allocUnsafe(head.length + length + tail.length);
  bytes.write(head, "latin1");
  bytes.fill(piece, head.length, head.length + length, "latin1");
  bytes.write(tail, head.length + length, "latin1");
  return bytes;
}

function distinctKeys(): Buffer {
  const keys = Array.from({ length: 2_000_000 }, (_, i) => `"k${i.toString(36)}":0`);
  return Buffer.from(`{${keys.join(",")}}`);
}

function wideLegacy(): Buffer {
  const text = (value: string) =>
    Buffer.from(`${String.fromCharCode(value.length)}${"\0".repeat(7)}${value}`);
  const header = Buffer.alloc(136);
  header.writeUInt32LE(4e9, 4);
  return Buffer.concat([header, text("reg:linear"), text("gbtree"), Buffer.alloc(160)]);
}

const LIGHTGBM_HEADER =
  "tree\nversion=v4\nnum_tree_per_iteration=1\nmax_feature_idx=0\nfeature_names=a\n";

function manyCodes(): Buffer {
  const words = 2_000_000;
  const tree = `Tree=0\nnum_leaves=2\nleaf_value=0 1\nnum_cat=1\ncat_boundaries=0 ${words}\ncat_threshold=`;
  return repeating(LIGHTGBM_HEADER + tree, "4294967295 ", 11 * words, "\nend of trees\n");
}

const UBJSON_LIST = "{i\x01a[";

const MAKERS: Record<string, () => Buffer> = {
  "JSON nested too deeply": () => repeating("", "[", 1_000_000),
  "JSON of empty lists": () => repeating("[", "[],"),
  "JSON of empty objects": () => repeating("[", "{},"),
  "JSON of short lists": () => repeating("[", "[1],"),
  "JSON of numbered keys": () => repeating("[", '{"1000":0},'),
  "JSON of distinct keys": distinctKeys,
  "JSON with a list too long": () => repeating("[", "0,", 40_000_010),
  "UBJSON nested too deeply": () => repeating(UBJSON_LIST, "[", 1000),
  "UBJSON of empty objects": () => repeating(UBJSON_LIST, "{}"),
  "UBJSON of nulls": () => repeating(UBJSON_LIST, "Z"),
  "XGBoost binary with too many features": wideLegacy,
  "LightGBM text with too many trees": () => repeating(LIGHTGBM_HEADER, "Tree=\n", 31_000_000),
  "LightGBM text with too many category codes": manyCodes,
};

export const PAST_LIMITS: PastLimit[] = Object.entries(MAKERS).map(([name, make]) => ({
  name,
  role: "model",
  make,
}));
