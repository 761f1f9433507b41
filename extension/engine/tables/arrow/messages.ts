// The messages of Arrow's IPC file and stream formats. Numbers are fields' places in Arrow's schemas.
import { FlatTable } from "../../flatbuffer.js";
import { checkTableLimit } from "../limits.js";
import { type Source, sourceOfBytes } from "../source.js";
import { expandBlock } from "../typed/codecs.js";

const Header = { schema: 1, dictionary: 2, rows: 3 } as const;
const CONTINUATION = -1;
const BLOCK_BYTES = 24;
const STORED = -1;

/** The buffers of some rows of every column, or of a dictionary's entries. */
export class RecordBatch {
  readonly length: number;
  private readonly nodes: Buffer;
  private readonly regions: Buffer;
  private readonly codec: string | undefined;
  /** For each view column, the data buffers that the columns before it have. Then the total. */
  readonly viewBuffersBefore = [0];

  constructor(
    private readonly source: Source,
    table: FlatTable,
    private readonly body: { start: number; length: number; codec?: string },
  ) {
    this.length = table.long(0);
    if (this.length < 0) throw new Error(`a batch is said to have ${this.length} rows`);
    this.nodes = structsOf(table, 1, 16);
    this.regions = structsOf(table, 2, 16);
    this.codec = body.codec;
    if (table.has(3)) this.codec = ["LZ4_FRAME", "ZSTD"][table.table(3, "a codec").byte(0)] ?? "";
    for (const count of table.numbers(4, BigInt64Array)) {
      this.viewBuffersBefore.push((this.viewBuffersBefore.at(-1) ?? 0) + Number(count));
    }
  }

  countNulls(node: number): number {
    const [length, nulls] = pairAt(this.nodes, node);
    if (length !== this.length) throw new Error("a column is not as long as its batch");
    return nulls;
  }

  /** A buffer that is not compressed stays in the file until parts of it are read. */
  buffer(index: number): Source {
    const { source, body, codec } = this;
    const [offset, length] = pairAt(this.regions, index);
    const whole = partOf(partOf(source, body.start, body.length), offset, length);
    if (codec === undefined || length === 0) return whole;
    const size = Number(whole.read(0, 8).readBigInt64LE());
    if (size === STORED) return partOf(whole, 8, length - 8);
    const bytes = expandBlock(codec, whole.read(8, length - 8), size, source.file);
    if (!bytes) throw new Error("its compression is neither LZ4 nor Zstandard");
    return sourceOfBytes(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), source.file);
  }
}

export interface Rows {
  readonly batch: RecordBatch;
  /** By id: a dictionary and the additions to it. */
  readonly dictionaries: ReadonlyMap<number, readonly RecordBatch[]>;
}

export function readMessages(source: Source): { schema: FlatTable; listRows(): Rows[] } {
  if (source.read(0, 6).toString("latin1") !== "ARROW1") {
    const first = readMessage(source, 0);
    if (first?.kind !== Header.schema) throw new Error("it does not start with a schema");
    return { schema: first.header, listRows: () => collect(source, following(source, first.end)) };
  }
  const tail = source.read(source.size - 10, 10);
  if (tail.toString("latin1", 4) !== "ARROW1") throw new Error("its footer is missing");
  const footer = readMetadata(source, source.size - 10 - tail.readInt32LE(), tail.readInt32LE());
  function* listed() {
    const blocks = Buffer.concat([2, 3].map((field) => structsOf(footer, field, BLOCK_BYTES)));
    let total = 0;
    for (let at = 0; at < blocks.length; at += BLOCK_BYTES) {
      const start = Number(blocks.readBigInt64LE(at));
      const message = readMessage(source, start);
      total += (message?.end ?? start) - start;
      if (!message || total > source.size) throw new Error("its footer misplaces a batch");
      yield message;
    }
  }
  return { schema: footer.table(1, "a schema"), listRows: () => collect(source, listed()) };
}

type Message = NonNullable<ReturnType<typeof readMessage>>;

/** @returns Undefined at the end of a stream. */
function readMessage(source: Source, at: number) {
  if (at === source.size) return undefined;
  // Files from before Arrow 0.15 have no continuation mark.
  const start = source.read(at, 4).readInt32LE() === CONTINUATION ? at + 8 : at + 4;
  const length = source.read(start - 4, 4).readInt32LE();
  if (length === 0) return undefined;
  const message = readMetadata(source, start, length);
  // Arrow 0.17 had no field for the codec.
  const note = message
    .tables(4, "metadata")
    .find((pair) => pair.string(0) === "ARROW:experimental_compression");
  const codec = note?.string(1).toUpperCase().replace(/^LZ4$/, "LZ4_FRAME");
  const body = { start: start + length, length: message.long(3), codec };
  const end = body.start + body.length;
  if (body.length < 0 || end > source.size)
    throw new Error("a batch ends past the end of the file");
  return { kind: message.byte(1), header: message.table(2, "a header"), body, end };
}

function* following(source: Source, start: number): Generator<Message> {
  for (let next = readMessage(source, start); next; next = readMessage(source, next.end))
    yield next;
}

function collect(source: Source, messages: Iterable<Message>): Rows[] {
  const rows: Rows[] = [];
  let dictionaries = new Map<number, RecordBatch[]>();
  for (const { kind, header, body } of messages) {
    if (kind === Header.rows) {
      rows.push({ batch: new RecordBatch(source, header, body), dictionaries });
    } else if (kind === Header.dictionary) {
      const entries = new RecordBatch(source, header.table(1, "entries"), body);
      const id = header.long(0);
      const earlier = dictionaries.get(id);
      if (header.byte(2) && earlier) earlier.push(entries);
      else if (header.byte(2)) throw new Error("it adds to a dictionary that is not there");
      // Rows that came before keep the dictionary that they had.
      else
        dictionaries = (
          rows.at(-1)?.dictionaries === dictionaries ? new Map(dictionaries) : dictionaries
        ).set(id, [entries]);
    } else {
      throw new Error("it holds a message that is no part of a table");
    }
  }
  return rows;
}

function readMetadata(source: Source, start: number, length: number): FlatTable {
  if (length <= source.size) checkTableLimit(source.file, "bytes of metadata", length);
  return FlatTable.root(source.read(start, length), "a message", (problem) => new Error(problem));
}

function structsOf(table: FlatTable, field: number, size: number): Buffer {
  const bytes = table.numbers(field, Uint8Array, size);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

function pairAt(structs: Buffer, index: number): number[] {
  if (!(16 * index < structs.length)) throw new Error("a batch lacks a column");
  return [0, 8].map((offset) => Number(structs.readBigInt64LE(16 * index + offset)));
}

function partOf(whole: Source, offset: number, size: number): Source {
  if (!(offset >= 0 && size >= 0 && offset + size <= whole.size)) throw outside();
  return {
    file: whole.file,
    size,
    read(start, length) {
      if (!(start >= 0 && start + length <= size)) throw outside();
      return whole.read(offset + start, length);
    },
  };
}

const outside = () => new Error("a value lies outside its buffer");
