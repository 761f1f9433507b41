import type { ColumnSource, SchemaElement } from "hyparquet-writer";
import { type Cell, type Cells, type Field, type RecordRuns, renamer } from "./records.js";

/**
 * A row group's cells: usually, and at most. The footer describes each column of each group and is
 * held until the end, so a wide table's groups still get `LONG_ENOUGH` records where that fits.
 */
const GROUP_CELLS = { usual: 2 ** 20, most: 2 ** 23 };
const LONG_ENOUGH = 2 ** 14;

const TYPES = {
  integer: { type: "INT64" },
  double: { type: "DOUBLE" },
  text: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
} as const;

/** One column of the row group that is being filled. */
class GroupColumn {
  private readonly cells: Float64Array | Cell[];
  /** False once any run has given numbers of its own. */
  private repeats = true;

  constructor(
    private readonly field: Field,
    capacity: number,
  ) {
    const isPlain = field.type !== "text" && !field.optional;
    this.cells = isPlain ? new Float64Array(capacity) : new Array(capacity);
  }

  get schema(): SchemaElement {
    const { name, type, optional } = this.field;
    return { name, ...TYPES[type], repetition_type: optional ? "OPTIONAL" : "REQUIRED" };
  }

  add(from: Cells, first: number, count: number, to: number): void {
    const { cells } = this;
    if (from instanceof Float64Array) this.repeats = false;
    if (typeof from !== "object") (cells as Cell[]).fill(from, to, to + count);
    else if (from instanceof Float64Array && cells instanceof Float64Array) {
      cells.set(from.subarray(first, first + count), to);
    } else for (let at = 0; at < count; at++) cells[to + at] = from[first + at];
  }

  source(count: number): ColumnSource {
    const { cells, field } = this;
    const { name, type } = field;
    const data = cells instanceof Float64Array ? cells.subarray(0, count) : cells.slice(0, count);
    // Statistics let a reader skip to the rows that it wants. For other columns they only cost time.
    if (type === "integer") {
      return { name, data: toBigInts(data), encoding: "PLAIN", statistics: true };
    }
    return { name, data, encoding: type === "text" || this.repeats ? undefined : "PLAIN" };
  }
}

function toBigInts(cells: Float64Array | Cell[]): BigInt64Array | (bigint | undefined)[] {
  if (Array.isArray(cells)) return cells.map((cell) => (cell === undefined ? cell : BigInt(cell)));
  const integers = new BigInt64Array(cells.length);
  for (let at = 0; at < cells.length; at++) integers[at] = BigInt(cells[at]);
  return integers;
}

function groupRecords(columns: number): number {
  const wanted = Math.max(GROUP_CELLS.usual / columns, LONG_ENOUGH);
  return Math.ceil(Math.min(wanted, GROUP_CELLS.most / columns));
}

async function startFile(fields: readonly Field[]) {
  const { ByteWriter, ParquetWriter } = await import("hyparquet-writer");
  const capacity = groupRecords(fields.length);
  // Unlike CSV, Parquet cannot hold two columns of one name.
  const columns = fields.map(renamer()).map((field) => new GroupColumn(field, capacity));
  const bytes = new ByteWriter();
  const writer = new ParquetWriter({
    writer: bytes,
    schema: [
      { name: "root", num_children: columns.length },
      ...columns.map(({ schema }) => schema),
    ],
    // Full-precision doubles hardly compress, and trying would take longer than all else.
    codec: "UNCOMPRESSED",
    statistics: false,
  });
  const take = (): Uint8Array => {
    const chunk = bytes.getBytes();
    bytes.index = 0;
    return chunk;
  };
  return {
    capacity,
    columns,
    async group(count: number): Promise<Uint8Array> {
      const columnData = columns.map((column) => column.source(count));
      await writer.write({ columnData, rowGroupSize: capacity, pageSize: 0 });
      return take();
    },
    async footer(about: object): Promise<Uint8Array> {
      writer.kvMetadata = Object.entries(about)
        .filter(([, value]) => value !== undefined)
        .map(([key, value]) => ({
          key,
          value: typeof value === "string" ? value : JSON.stringify(value),
        }));
      await writer.finish();
      return take();
    },
  };
}

/**
 * @param about Called after the last record, for the key-value metadata. Text is stored as it is, and
 * anything else as JSON.
 */
export async function* parquetChunks(
  runs: RecordRuns,
  about: () => object,
): AsyncGenerator<Uint8Array> {
  let file: Awaited<ReturnType<typeof startFile>> | undefined;
  let held = 0;
  for await (const { fields, count, columns } of runs) {
    file ??= await startFile(fields);
    for (let first = 0; first < count; ) {
      const taken = Math.min(count - first, file.capacity - held);
      for (const [at, column] of file.columns.entries())
        column.add(columns[at], first, taken, held);
      first += taken;
      held = (held + taken) % file.capacity;
      if (held === 0) yield await file.group(file.capacity);
    }
  }
  if (!file) throw new RangeError("A result has at least one run of records.");
  if (held > 0) yield await file.group(held);
  yield await file.footer(about());
}
