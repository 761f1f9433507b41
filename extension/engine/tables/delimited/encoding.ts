import { isUtf8 } from "node:buffer";
import chardet from "chardet";
import iconv from "iconv-lite";
import { InputError } from "../../errors.js";
import { toUtf8ByMark, transcode } from "../../files.js";

const SAMPLE_BYTES = 65536;
const WESTERN = "windows-1252";

/** Gives UTF-8 without a byte-order mark, and the encoding's name where it had to be guessed. */
export function decodeText(raw: Buffer, file: string): { bytes: Buffer; guessed?: string } {
  const bytes = fromUnmarkedUtf16(toUtf8ByMark(raw));
  if (bytes.subarray(0, SAMPLE_BYTES).includes(0)) {
    throw new InputError(
      "damaged-table",
      `${file} is not a table: it holds binary data. Give a CSV or TSV file, after the model.`,
    );
  }
  if (isUtf8(bytes)) return { bytes };
  const guessed = guessCodePage(bytes);
  return { bytes: transcode(bytes, guessed), guessed };
}

/** Digits and separators are ASCII, so UTF-16 shows by zeros in every other byte. */
function fromUnmarkedUtf16(bytes: Buffer): Buffer {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  for (let i = 0; i < sample.length; i++) if (sample[i] === 0) zeros[i % 2]++;
  const [even, odd] = zeros;
  if (odd > sample.length / 4 && even < odd / 20) return transcode(bytes, "utf-16le");
  if (even > sample.length / 4 && odd < even / 20) return transcode(bytes, "utf-16be");
  return bytes;
}

function guessCodePage(bytes: Buffer): iconv.Encoding {
  const start = Math.max(0, bytes.findIndex((byte) => byte > 0x7f) - 1024);
  const sample = bytes.subarray(start, start + SAMPLE_BYTES);
  // A table has too little prose to tell Latin code pages apart, so the commonest is taken for all.
  // Other scripts show by runs of high bytes.
  if (!/[\x80-\xff]{3}/.test(sample.toString("latin1"))) return WESTERN;
  const name = chardet.detect(sample) ?? WESTERN;
  return iconv.encodingExists(name) && !/^(UTF|ISO-8859-1$)/.test(name) ? name : WESTERN;
}
