// One column of one row group, a page at a time, so that memory does not grow with the group.
import { crc32 } from "node:zlib";
import type { ColumnMetaData, SchemaElement } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { InputError } from "../../errors.js";
import { checkTableLimit } from "../limits.js";
import { quote } from "../messages.js";
import type { Source } from "../source.js";
import type { Raw } from "../typed/cell-types.js";
import { expandBlock } from "../typed/codecs.js";
import { dictionaryOf, type Run } from "../typed/read.js";
import { bytesAt, viewOf } from "../typed/scalars.js";
import { decodeRuns, decodeValues } from "./encodings.js";
import type { Meaning } from "./types.js";

type PageHeader = ReturnType<typeof parquetHeader>;

const MOST_HEADER_BYTES = 2 ** 24;

export function* readPages(
  source: Source,
  element: SchemaElement,
  meaning: Meaning,
  chunk: ColumnMetaData,
): Generator<Run> {
  const { file } = source;
  const expand = (bytes: Buffer, size: number) => {
    const expanded = expandBlock(chunk.codec, bytes, size, file);
    if (expanded) return expanded;
    throw unsupported(file, element, `is compressed with ${chunk.codec ?? "an unknown codec"}`);
  };
  const decode = (bytes: Uint8Array, encoding: string, count: number): Run => {
    const values = decodeValues(bytes, encoding, count, element);
    if (!values)
      throw unsupported(file, element, `has the encoding ${encoding ?? "of a newer release"}`);
    const { convert } = meaning;
    return { length: count, at: convert ? (row) => convert(values[row]) : (row) => values[row] };
  };

  // Some writers give 0 for a dictionary that is not there.
  let at = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  let lookUp: ((code: number) => Raw | null) | undefined;
  for (let left = Number(chunk.num_values); left > 0; ) {
    const { header, body, end } = readPage(source, at);
    at = end;
    const { dictionary_page_header: dictionary } = header;
    if (dictionary) {
      const count = checkCount(file, dictionary.num_values, Number.POSITIVE_INFINITY);
      const entries = decode(expand(body, header.uncompressed_page_size), "PLAIN", count);
      lookUp = dictionaryOf(entries, meaning.type);
    }
    const data = header.data_page_header ?? header.data_page_header_v2;
    if (!data) continue;

    const length = checkCount(file, data.num_values, left);
    const isNullable = element.repetition_type !== "REQUIRED";
    const { levels, bytes } = splitPage(header, body, isNullable, expand);
    const { places, present } = placeValues(levels, length);
    let values: Run;
    if (data.encoding?.endsWith("_DICTIONARY") && present > 0) {
      const entry = lookUp;
      if (!entry) throw new Error("a dictionary is missing");
      const codes = decodeRuns(bytes.subarray(1), bytes[0], present);
      values = { length: present, at: (row) => entry(codes[row]) };
    } else {
      values = decode(bytes, data.encoding, present);
    }
    left -= length;
    yield places
      ? { length, at: (row) => (places[row] < 0 ? null : values.at(places[row])) }
      : values;
  }
}

function readPage(source: Source, start: number) {
  const { header, size } = readHeader(source, start);
  checkTableLimit(source.file, "bytes in one page or buffer", header.compressed_page_size);
  const body = source.read(start + size, header.compressed_page_size);
  if (header.crc !== undefined && crc32(body) !== header.crc >>> 0) {
    throw new Error(`the page at byte ${start} fails its checksum`);
  }
  return { header, body, end: start + size + body.length };
}

/** A header does not say how long it is, and its statistics may hold long strings. */
function readHeader(source: Source, start: number): { header: PageHeader; size: number } {
  for (let size = 2 ** 10; ; size *= 16) {
    const bytes = source.read(start, Math.min(size, Math.max(1, source.size - start)));
    const reader = { view: viewOf(bytes), offset: 0 };
    try {
      return { header: parquetHeader(reader), size: reader.offset };
    } catch (error) {
      if (bytes.length < size || size >= MOST_HEADER_BYTES) throw error;
    }
  }
}

function checkCount(file: string, count: number, most: number): number {
  if (!(count >= 0 && count <= most)) throw new Error(`a page is said to hold ${count} values`);
  checkTableLimit(file, "values in one page", count);
  return count;
}

/** @returns The levels that say which rows have a value, and those values. */
function splitPage(
  {
    data_page_header: first,
    data_page_header_v2: second,
    uncompressed_page_size: size,
  }: PageHeader,
  body: Buffer,
  isNullable: boolean,
  expand: (bytes: Buffer, size: number) => Uint8Array,
): { levels?: Uint8Array; bytes: Uint8Array } {
  if (second && !first) {
    const { repetition_levels_byte_length: skipped, definition_levels_byte_length: length } =
      second;
    const levels = isNullable ? bytesAt(viewOf(body), skipped, length) : undefined;
    const rest = body.subarray(skipped + length);
    const isPacked = second.is_compressed && rest.length > 0;
    return { levels, bytes: isPacked ? expand(rest, size - skipped - length) : rest };
  }
  const page = expand(body, size);
  if (!isNullable) return { bytes: page };
  if (first?.definition_level_encoding !== "RLE")
    throw new Error("levels have an obsolete encoding");
  const view = viewOf(page);
  const levels = bytesAt(view, 4, view.getUint32(0, true));
  return { levels, bytes: page.subarray(4 + levels.length) };
}

/** @returns Where rows are null, each row's place among the values, or -1. */
function placeValues(levels: Uint8Array | undefined, length: number) {
  if (!levels) return { present: length };
  const places = decodeRuns(levels, 1, length);
  let present = 0;
  for (let row = 0; row < length; row++) places[row] = places[row] ? present++ : -1;
  return { places: present < length ? places : undefined, present };
}

function unsupported(file: string, { name }: SchemaElement, problem: string): InputError {
  return new InputError(
    "damaged-table",
    `${file}: column ${quote(name)} ${problem}, which is not read. Write the file again with ` +
      "the default settings of pandas, pyarrow or Polars.",
  );
}
