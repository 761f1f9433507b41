// A message's body: the length of its JSON, the JSON, then its arrays as raw bytes. Every supported
// processor is little-endian, so arrays are copied as they are. docs/protocol.md has the layout.
// Stored snapshots have it too, and a page reads those, so nothing here needs Node.

const ARRAY_TYPES = {
  float64: Float64Array,
  float32: Float32Array,
  int32: Int32Array,
  uint8: Uint8Array,
} as const;
type ArrayType = keyof typeof ARRAY_TYPES;

interface ArrayReference {
  $array: ArrayType;
  /** In bytes, from the start of the first array. */
  offset: number;
  /** In elements. */
  length: number;
}

const LENGTH_BYTES = 4;
const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

function typeOf(array: ArrayBufferView): ArrayType {
  const found = Object.entries(ARRAY_TYPES).find(([, type]) => array instanceof type);
  if (!found) throw new TypeError(`The protocol cannot carry a ${array.constructor.name}.`);
  return found[0] as ArrayType;
}

const paddingFor = (bytes: number) => new Uint8Array(aligned(bytes) - bytes);

/** The body in pieces, which share the arrays' memory. */
export function encodeBody(message: unknown): Uint8Array[] {
  const arrays: Uint8Array[] = [];
  let arrayBytes = 0;

  // `this[key]` is the value before `toJSON`, which would turn a Buffer into a list of numbers.
  function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
    const original = this[key];
    if (typeof value === "number" && !Number.isFinite(value)) return { $number: String(value) };
    if (!ArrayBuffer.isView(original)) return value;
    const $array = typeOf(original);
    const offset = arrayBytes;
    const { buffer, byteOffset, byteLength } = original;
    arrays.push(new Uint8Array(buffer, byteOffset, byteLength), paddingFor(byteLength));
    arrayBytes += aligned(byteLength);
    return { $array, offset, length: byteLength / ARRAY_TYPES[$array].BYTES_PER_ELEMENT };
  }

  const json = new TextEncoder().encode(JSON.stringify(message, replace));
  const head = new Uint8Array(aligned(LENGTH_BYTES + json.length));
  new DataView(head.buffer).setUint32(0, json.length, true);
  head.set(json, LENGTH_BYTES);
  return [head, ...arrays.filter(({ length }) => length > 0)];
}

function readArray(arrays: Uint8Array, reference: ArrayReference): ArrayBufferView {
  const { $array, offset, length } = reference;
  if (!Object.hasOwn(ARRAY_TYPES, $array)) throw new TypeError(`Unknown array type "${$array}".`);
  const end = offset + length * ARRAY_TYPES[$array].BYTES_PER_ELEMENT;
  if (![offset, length].every((n) => Number.isInteger(n) && n >= 0) || end > arrays.length) {
    throw new RangeError("An array lies outside its message.");
  }
  // A copy is aligned wherever the body lies, and does not keep the other arrays alive.
  const array = new ARRAY_TYPES[$array](length);
  new Uint8Array(array.buffer).set(arrays.subarray(offset, end));
  return array;
}

export function decodeBody(body: Uint8Array): unknown {
  const lengths = new DataView(body.buffer, body.byteOffset, body.byteLength);
  const jsonEnd = LENGTH_BYTES + lengths.getUint32(0, true);
  const arrays = body.subarray(aligned(jsonEnd));
  const json = new TextDecoder().decode(body.subarray(LENGTH_BYTES, jsonEnd));
  return JSON.parse(json, (_key, value) => {
    if (typeof value !== "object" || value === null) return value;
    // A group may have either name, but its features are a list and not a string.
    if (typeof value.$array === "string") return readArray(arrays, value);
    return typeof value.$number === "string" ? Number(value.$number) : value;
  });
}
