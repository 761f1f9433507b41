// Everything that estimators hold in the place of a list: pandas indexes, ranges, sets and the like.
import { isCount } from "./dtype.js";
import { asBytes, asNdArray, listAsArray, type NdArray } from "./numpy.js";
import { isCallOf, Malformed, PyDict, PyInstance, type PyValue } from "./values.js";

/** Told how many bytes of the file a reading stands for, before anything is allocated. */
export type Spend = (bytes: number) => void;

const MOST_WRAPPERS = 4;

export function asSequence(value: PyValue | undefined, spend: Spend): NdArray | undefined {
  let inner = value;
  for (let depth = 0; depth < MOST_WRAPPERS; depth++) {
    if (Array.isArray(inner)) return listAsArray(inner);
    if (!(inner instanceof PyInstance)) return undefined;
    const array = asNdArray(inner);
    if (array) return array;
    inner = unwrap(inner, spend);
  }
  return undefined;
}

function unwrap(object: PyInstance, spend: Spend): PyValue | undefined {
  const { type, args, state, items } = object;
  if (items) return items;
  if (type.is("builtins", "set") || type.is("builtins", "frozenset")) return args[0] ?? [];
  if (type.is("builtins", "range")) return range(args, spend);
  if (type.is("sklearn", "_RemainderColsList")) return object.attribute("data");
  if (type.is("pyarrow", "_restore_array")) return arrowStrings(args[0], spend);
  if (!type.isIn("pandas")) return undefined;
  if (type.name === "_new_Index" && args[1] instanceof PyDict) {
    const parts = args[1];
    const bounds = ["start", "stop", "step"].map((key) => parts.get(key));
    return parts.get("data") ?? range(bounds, spend);
  }
  if (type.name === "__pyx_unpickle_NDArrayBacked" && Array.isArray(state)) {
    // A Categorical is backed by its codes, which must not be taken for its labels.
    const isText = isCallOf(state[0], "pandas", "StringDtype");
    return isText ? state[1] : undefined;
  }
  return object.attribute("_pa_array");
}

function range(bounds: readonly (PyValue | undefined)[], spend: Spend): number[] | undefined {
  if (bounds.length !== 3 || !bounds.every(Number.isSafeInteger)) return undefined;
  const [start, stop, step] = bounds as number[];
  const length = step === 0 ? 0 : Math.max(0, Math.ceil((stop - start) / step));
  spend(4 * length);
  return Array.from({ length }, (_, at) => start + at * step);
}

/** How pandas 3 keeps text, and so the names of columns, where pyarrow is installed. */
function arrowStrings(parts: PyValue | undefined, spend: Spend): PyValue[] | undefined {
  if (!Array.isArray(parts)) return undefined;
  const [type, length, , first, buffers] = parts;
  const alias = isCallOf(type, "pyarrow", "type_for_alias") ? type.args[0] : undefined;
  if (alias !== "string" && alias !== "large_string") return undefined;
  const width = alias === "string" ? 4 : 8;
  const [present, offsets, text = Buffer.alloc(0)] = (Array.isArray(buffers) ? buffers : [])
    .slice(0, 3)
    .map((buffer) => (buffer instanceof PyInstance ? asBytes(buffer.args[0]) : undefined));
  if (length === 0) return [];
  const isSound = isCount(length) && isCount(first) && offsets;
  if (!isSound || (first + length + 1) * width > offsets.length) {
    throw new Malformed("is an Arrow array without its contents");
  }
  spend(width * length);
  return Array.from({ length }, (_, row) => {
    const at = first + row;
    if (present && !(present[at >> 3] & (1 << (at & 7)))) return null;
    const [start, end] = [at, at + 1].map((entry) => offsets.readUInt32LE(entry * width));
    if (start > end || end > text.length) throw new Malformed("is an Arrow array out of order");
    spend(end - start);
    return text.toString("utf8", start, end);
  });
}
