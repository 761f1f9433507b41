// Tells a table's format by its content. A reader other than CSV's is loaded when it is needed.
import { createGunzip } from "node:zlib";
import { compressionOf, decompress, decompressHead, PACKED_HEAD_BYTES } from "../compression.js";
import { InputError } from "../errors.js";
import { type Content, contentOf, headOf, inflated } from "./content.js";
import { readDelimited } from "./delimited/read.js";
import { looksLikeJson, readJson } from "./json/read.js";
import { looksLikeLibsvm } from "./libsvm/lines.js";
import { readLibsvm } from "./libsvm/read.js";
import { checkTableLimit } from "./limits.js";
import { type LoadTableOptions, type TableReader, unreported } from "./reader.js";
import {
  archiveRefusal,
  compoundFileRefusal,
  isCompoundFile,
  refusal,
  refuseBinary,
  refuseOtherFormats,
} from "./refusals.js";
import { type Source, sourceOfBytes } from "./source.js";
import { openText } from "./text/encoding.js";
import { readTyped, type TypedTable } from "./typed/read.js";
import { openZip } from "./zip.js";

const HEAD_BYTES = 2 ** 16;

const TYPED_FORMATS: [
  start: RegExp,
  name: string,
  load: () => Promise<(source: Source) => TypedTable>,
][] = [
  [/^PAR1[^\t\r\n -\xff]/, "Parquet", async () => (await import("./parquet/open.js")).openParquet],
  [/^ARROW1\0|^\xff{4}/, "Arrow", async () => (await import("./arrow/open.js")).openArrow],
  [/^\x93NUMPY/, "a NumPy array", async () => (await import("./npy/open.js")).openNpy],
];

export interface ChoiceOptions extends LoadTableOptions {
  /** Only the names will be asked for, so a compressed file need not be unpacked to its end. */
  readonly namesOnly?: boolean;
}

/** A file's bytes, and a way to read them at any place. */
interface Unpacked {
  readonly content: Content;
  source(): Promise<Source>;
}

export async function chooseReader(source: Source, options: ChoiceOptions): Promise<TableReader> {
  checkOptions(options);
  const { file } = source;
  let unpacked = unpack(source, options);
  let head = await headOf(unpacked.content, HEAD_BYTES);
  if (isZip(head)) {
    const archive = openZip(await unpacked.source());
    if (archive.has("_rels/.rels"))
      return (await import("./xlsx/read.js")).readXlsx(archive, file, options);
    // macOS adds a folder of its own.
    const files = [...archive].filter(([name]) => !/\/$|^__macosx\//.test(name));
    if (files.length !== 1)
      throw archiveRefusal(
        files.map(([name]) => name),
        file,
      );
    unpacked = gathered(files[0][1]());
    head = await headOf(unpacked.content, HEAD_BYTES);
  }
  if (isZip(head) || compressionOf(head)) throw refusal(file, "packed twice", "Unpack it first.");
  if (isCompoundFile(head)) {
    const whole = await unpacked.source();
    const length = Math.min(whole.size, 2 ** 20);
    const ends = [0, whole.size - length].map((start) => whole.read(start, length));
    throw compoundFileRefusal(Buffer.concat(ends), file);
  }

  const useNames = options.header ?? true;
  const typed = TYPED_FORMATS.find(([start]) => start.test(head.toString("latin1", 0, 8)));
  if (typed) {
    const [open, whole] = [await typed[2](), await unpacked.source()];
    return readTyped(file, typed[1], useNames, () => open(whole));
  }

  refuseOtherFormats(head, file);
  const text = openText(unpacked.content, head, options.encoding);
  const textHead = await headOf(text.provisional, HEAD_BYTES);
  refuseBinary(textHead, file);
  const start = textHead.toString("latin1", 0, HEAD_BYTES);
  if (looksLikeJson(start)) return readJson(text, useNames);
  if (looksLikeLibsvm(start)) return readLibsvm(text.provisional, start, options);
  return readDelimited(text, options);
}

const isZip = (head: Buffer) => head.toString("latin1", 0, 4) === "PK\x03\x04";

function checkOptions({ firstIndex, absent, emptyRows }: LoadTableOptions): void {
  if (![undefined, "keep", "skip"].includes(emptyRows)) {
    throw new InputError("bad-option", `Empty rows must be "keep" or "skip", not ${emptyRows}.`);
  }
  if (![undefined, 0, 1].includes(firstIndex)) {
    throw new InputError("bad-option", `The first index must be 0 or 1, not ${firstIndex}.`);
  }
  if (![undefined, "zero", "missing"].includes(absent)) {
    throw new InputError(
      "bad-option",
      `Absent entries must be "zero" or "missing", not ${absent}.`,
    );
  }
}

function unpack(source: Source, { namesOnly }: ChoiceOptions): Unpacked {
  const { file, size } = source;
  const compression = compressionOf(source.read(0, Math.min(size, HEAD_BYTES)));
  if (!compression) return { content: contentOf(source), source: async () => source };
  if (compression === "gzip") return gathered(inflated(contentOf(source), "gzip", createGunzip));
  const whole = () => {
    checkTableLimit(file, "bytes unpacked in memory", size);
    return sourceOfBytes(decompress(source.read(0, size), file, "table"), file);
  };
  if (namesOnly && size > PACKED_HEAD_BYTES) {
    const head = decompressHead(source.read(0, PACKED_HEAD_BYTES), 16 * HEAD_BYTES);
    return { content: contentOf(sourceOfBytes(head, file)), source: async () => whole() };
  }
  const unpacked = whole();
  return { content: contentOf(unpacked), source: async () => unpacked };
}

/** Text is unpacked as it is read, but a binary format needs all of its bytes at hand. */
function gathered(content: Content): Unpacked {
  return {
    content,
    async source() {
      const pieces: Buffer[] = [];
      let size = 0;
      for await (const piece of content.pieces(unreported)) {
        size += piece.length;
        checkTableLimit(content.file, "bytes unpacked in memory", size);
        pieces.push(piece);
      }
      return sourceOfBytes(Buffer.concat(pieces), content.file);
    },
  };
}
