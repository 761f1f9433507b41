import { type FlatTable, viewAs } from "../../flatbuffer.js";
import { COMBINATION, CTR, CTR_BASE, CTR_FEATURE, CTR_TABLE } from "./schema.js";
import {
  CTR_TYPES,
  type Ctr,
  type CtrTable,
  checkCatboostLimit,
  ctrTypeOf,
  isCounter,
  isMean,
  isVacant,
  withoutTables,
} from "./stored.js";

/** A bucket of a stored hash table: the two halves of its key, and its place among the counts. */
const BUCKET_WORDS = 3;

/** What tells a table from the others. */
interface Base extends Pick<CtrTable, "type" | "combination"> {
  /** Which division of the targets into classes was counted. */
  readonly classifier: number;
}

export function readCtrs(features: FlatTable[], stored: FlatTable[], file: string): Ctr[] {
  const tables = new Map<string, CtrTable>();
  for (const table of stored) {
    const base = readBase(table.table(CTR_TABLE.base, "a CTR table's description"), file);
    tables.set(JSON.stringify(base), readTable(table, base));
  }
  return features.map((feature) => {
    const ctr = feature.table(CTR_FEATURE.ctr, "a CTR's settings");
    const base = readBase(ctr.table(CTR.base, "a CTR's description"), file);
    const table = tables.get(JSON.stringify(base));
    if (!table) throw stored.length > 0 ? feature.fault("has no table") : withoutTables(file);
    return {
      table,
      targetClass: ctr.int(CTR.targetClass),
      priorNumerator: ctr.float(CTR.priorNumerator),
      priorDenominator: ctr.float(CTR.priorDenominator, 1),
      shift: ctr.float(CTR.shift),
      scale: ctr.float(CTR.scale, 1),
      borders: feature.numbers(CTR_FEATURE.borders, Float32Array),
    };
  });
}

function readBase(base: FlatTable, file: string): Base {
  const parts = base.table(CTR_BASE.combination, "a combination of features");
  const categoricals = parts.numbers(COMBINATION.categoricals, Int32Array);
  const floats = parts.numbers(COMBINATION.floatTests, Int32Array, 2);
  const oneHots = parts.numbers(COMBINATION.oneHotTests, Int32Array, 2);
  const partCount = categoricals.length + (floats.length + oneHots.length) / 2;
  checkCatboostLimit(file, "parts in a combination of features", partCount);
  const borders = new Float32Array(floats.buffer, floats.byteOffset, floats.length);
  const pairs = ({ length }: Int32Array) => Array.from({ length: length / 2 }, (_, at) => 2 * at);
  const type = base.byte(CTR_BASE.type);
  return {
    type: ctrTypeOf(file, CTR_TYPES[type] ?? String(type)),
    combination: {
      categoricals: Array.from(categoricals),
      floatTests: pairs(floats).map((at) => ({ index: floats[at], border: borders[at + 1] })),
      oneHotTests: pairs(oneHots).map((at) => ({ index: oneHots[at], hash: oneHots[at + 1] })),
    },
    classifier: base.int(CTR_BASE.classifier),
  };
}

function readTable(table: FlatTable, { type, combination }: Base): CtrTable {
  const buckets = viewAs(table.bytes(CTR_TABLE.buckets), Int32Array);
  const words = viewAs(table.bytes(CTR_TABLE.counts), Int32Array);
  const width = isCounter(type) ? 1 : isMean(type) ? 2 : table.int(CTR_TABLE.classCount);
  if (width < 1 || words.length % width !== 0 || buckets.length % BUCKET_WORDS !== 0) {
    throw table.fault("has a size that does not fit its type");
  }
  const sums = new Float32Array(words.buffer, words.byteOffset, words.length);
  const room = words.length / width;
  const keys = new Int32Array(2 * room);
  const counts = new (isMean(type) ? Float64Array : Int32Array)(words.length);
  let entry = 0;
  for (let at = 0; at < buckets.length; at += BUCKET_WORDS) {
    if (isVacant(buckets[at], buckets[at + 1])) continue;
    const from = buckets[at + 2];
    if (from < 0 || from >= room || entry === room) throw table.fault("has a key without counts");
    keys[2 * entry] = buckets[at];
    keys[2 * entry + 1] = buckets[at + 1];
    for (let k = 0; k < width; k++) counts[entry * width + k] = words[from * width + k];
    if (isMean(type)) counts[entry * width] = sums[from * width];
    entry++;
  }
  return {
    type,
    combination,
    keys: keys.subarray(0, 2 * entry),
    counts: counts.subarray(0, entry * width),
    width,
    counterDenominator: table.int(CTR_TABLE.counterDenominator),
  };
}
