import { gzipSync } from "node:zlib";
import { parquetWriteBuffer } from "hyparquet-writer";
import { workbookOf } from "../workbook-files.js";
import type { PastLimit } from "./sample.js";

const MIB = 2 ** 20;

/** Members of a gzip file follow each other, so a long text need not be made. */
const gzipRepeating = (start: string, unit: string, mebibytes: number) =>
  Buffer.concat([gzipSync(start), ...Array(mebibytes).fill(gzipSync(Buffer.alloc(MIB, unit)))]);

function npy(shape: string): Buffer {
  const header = `{'descr': '<f8', 'fortran_order': False, 'shape': ${shape}}\n`;
  return Buffer.from(`\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`, "latin1");
}

/** The sheet's size in the zip's directory is what a bomb would have. */
function workbookBomb(): Buffer {
  const bytes = workbookOf("<worksheet/>");
  bytes.writeUInt32LE(2 ** 31, bytes.lastIndexOf("xl/s.xml") - 46 + 24);
  return bytes;
}

/** Every count of rows, 2^20 - 1 at first, becomes 2^27 - 1: in Thrift, a byte longer. */
function parquetOfHugePage(): Buffer {
  const rows = 2 ** 20 - 1;
  const columnData = [{ name: "a", data: Array(rows).fill(null), type: "DOUBLE" as const }];
  const original = Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize: rows }));
  const footerAt = original.length - 8 - original.readUInt32LE(original.length - 8);
  const grown = (bytes: Buffer) =>
    Buffer.from(bytes.toString("latin1").replaceAll("\xfe\xff\x7f", "\xfe\xff\xff\x7f"), "latin1");
  const footer = grown(original.subarray(footerAt));
  footer.writeUInt32LE(footer.length - 8, footer.length - 8);
  return Buffer.concat([grown(original.subarray(0, footerAt)), footer]);
}

const table = (name: string, make: () => Buffer): PastLimit => ({ name, role: "table", make });

export const PAST_LIMITS: PastLimit[] = [
  table("gzipped CSV bomb", () => gzipRepeating("a,b\n", "1,2\n", 2048)),
  table("CSV line without an end", () => Buffer.alloc(129 * MIB, "a")),
  table("CSV of too many columns", () => Buffer.alloc(5_000_001, ",")),
  table("JSON record without an end", () => Buffer.alloc(17 * MIB, "a").fill('{"a":"', 0, 6)),
  table("LIBSVM index past the limit", () => Buffer.from("1 0:1 999999999:1\n")),
  table("NumPy array of too many columns", () => npy("(1, 999999999)")),
  table("Parquet page of too many values", parquetOfHugePage),
  table("workbook that is a zip bomb", workbookBomb),
  table("workbook with an endless tag", () => workbookOf(`<worksheet a="${"a".repeat(17 * MIB)}`)),
];
