import { isAscii, isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { InputError } from "../../errors.js";
import { findByteOrderMark } from "../../files.js";
import type { Content } from "../content.js";
import { quote } from "../messages.js";
import { type Report, unreported } from "../reader.js";
import { inWholeCharacters } from "./lines.js";

const SAMPLE_BYTES = 65536;
const WESTERN = "windows-1252";
/** A character of UTF-8, or else one byte that belongs to none, in bytes read as Latin-1. */
const NOT_ASCII =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** UTF-8 without a byte-order mark. */
export interface Text extends Content {
  readonly warnings: readonly string[];
}

export interface TextFile {
  readonly file: string;
  /** Right in all that is ASCII, and had without reading the file. */
  readonly provisional: Content;
  /** Reads the file to its end if that is needed to tell its encoding. */
  decode(report: Report): Promise<Text>;
  /** Judges by the first bytes alone. */
  decodeByHead(): Promise<Text>;
}

/** @param chosen The user's encoding. */
export function openText(raw: Content, head: Buffer, chosen?: string): TextFile {
  const { file } = raw;
  if (chosen !== undefined && !iconv.encodingExists(chosen)) {
    throw new InputError(
      "bad-option",
      `${quote(String(chosen))} is no known encoding. Name one such as utf-8, windows-1250 or shift_jis.`,
    );
  }
  const mark = findByteOrderMark(head);
  const content = withoutFirst(raw, mark?.length ?? 0);
  const declared = mark?.encoding ?? chosen ?? unmarkedUtf16(head);
  if (declared && !(mark && declared === "utf-8")) {
    const text = { ...transcoded(content, declared), warnings: [] };
    return { file, provisional: text, decode: async () => text, decodeByHead: async () => text };
  }
  return {
    file,
    provisional: content,
    decode: (report) => detect(content, report, Number.POSITIVE_INFINITY),
    decodeByHead: () => detect(content, unreported, SAMPLE_BYTES),
  };
}

/** Digits and separators are ASCII, so UTF-16 shows by zeros in every other byte. */
function unmarkedUtf16(head: Buffer): iconv.Encoding | undefined {
  const sample = head.subarray(0, SAMPLE_BYTES);
  if (!sample.includes(0)) return undefined;
  const zeros = [0, 0];
  for (let i = 0; i < sample.length; i++) if (sample[i] === 0) zeros[i % 2]++;
  const [even, odd] = zeros;
  if (odd > sample.length / 4 && even < odd / 20) return "utf-16le";
  return even > sample.length / 4 && odd < even / 20 ? "utf-16be" : undefined;
}

async function detect(content: Content, report: Report, mostBytes: number): Promise<Text> {
  let sample: Buffer = Buffer.alloc(0);
  let isValid = true;
  let seen = 0;
  for await (const piece of inWholeCharacters(content).pieces(report)) {
    isValid &&= isUtf8(piece);
    if (sample.length === 0 && !isAscii(piece)) {
      sample = piece.subarray(Math.max(0, piece.findIndex((byte) => byte > 0x7f) - 1024));
    } else if (sample.length > 0 && sample.length < SAMPLE_BYTES) {
      sample = Buffer.concat([sample, piece]);
    }
    seen += piece.length;
    if (seen >= mostBytes || (!isValid && sample.length >= SAMPLE_BYTES)) break;
  }
  if (isValid) return { ...content, warnings: [] };

  sample = sample.subarray(0, SAMPLE_BYTES);
  const remedy = "If a name or a label looks wrong, save the file as UTF-8 or pass --encoding.";
  if (isMostlyUtf8(sample)) {
    const warning = `${content.file} is UTF-8 but for some bytes, which were read as ${WESTERN}.`;
    return { ...mended(content), warnings: [`${warning} ${remedy}`] };
  }
  const guess = await guessCodePage(sample);
  const warning = `${content.file} is not UTF-8 and was read as ${guess}.`;
  return { ...transcoded(content, guess), warnings: [`${warning} ${remedy}`] };
}

function isMostlyUtf8(sample: Buffer): boolean {
  const found = sample.toString("latin1").match(NOT_ASCII) ?? [];
  return found.filter(({ length }) => length > 1).length > (2 / 3) * found.length;
}

async function guessCodePage(sample: Buffer): Promise<iconv.Encoding> {
  // A table has too little prose to tell Latin code pages apart, so the commonest is taken for all.
  // Other scripts show by runs of high bytes.
  if (!/[\x80-\xff]{3}/.test(sample.toString("latin1"))) return WESTERN;
  const name = (await import("chardet")).default.detect(sample) ?? WESTERN;
  return iconv.encodingExists(name) && !/^(UTF|ISO-8859-1$)/.test(name) ? name : WESTERN;
}

function withoutFirst(content: Content, count: number): Content {
  return {
    file: content.file,
    async *pieces(report) {
      let left = count;
      for await (const piece of content.pieces(report)) {
        yield piece.subarray(left);
        left = Math.max(0, left - piece.length);
      }
    },
  };
}

function transcoded(content: Content, encoding: iconv.Encoding): Content {
  return {
    file: content.file,
    async *pieces(report) {
      const decoder = iconv.getDecoder(encoding);
      const encoder = iconv.getEncoder("utf-8");
      for await (const piece of content.pieces(report)) yield encoder.write(decoder.write(piece));
      yield encoder.write(decoder.end() ?? "");
    },
  };
}

/** For a file of UTF-8 to which a legacy program has added. */
function mended(content: Content): Content {
  const mend = (found: string) =>
    found.length > 1
      ? found
      : Buffer.from(iconv.decode(Buffer.from(found, "latin1"), WESTERN)).toString("latin1");
  return {
    file: content.file,
    async *pieces(report) {
      for await (const piece of inWholeCharacters(content).pieces(report)) {
        if (isUtf8(piece)) yield piece;
        else yield Buffer.from(piece.toString("latin1").replace(NOT_ASCII, mend), "latin1");
      }
    },
  };
}
