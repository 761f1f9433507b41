// A file's bytes from first to last, unpacked as they are read.
import { pipeline, Readable, type Transform } from "node:stream";
import type { Zlib } from "node:zlib";
import { InputError } from "../errors.js";
import { checkExpansion } from "./limits.js";
import { damaged } from "./messages.js";
import { type Report, unreported } from "./reader.js";
import type { Source } from "./source.js";

export interface Content {
  readonly file: string;
  /** Starts from the beginning at each call. */
  pieces(report: Report): AsyncIterable<Buffer>;
}

export const PIECE_BYTES = 2 ** 18;

export function contentOf(source: Source, start = 0, length = source.size): Content {
  return {
    file: source.file,
    async *pieces(report) {
      for (let done = 0; done < length; done += PIECE_BYTES) {
        await report(done / length);
        yield source.read(start + done, Math.min(PIECE_BYTES, length - done));
      }
    },
  };
}

export function inflated(
  packed: Content,
  format: string,
  inflater: (options: { chunkSize: number }) => Transform & Zlib,
): Content {
  const { file } = packed;
  return {
    file,
    async *pieces(report) {
      let fraction = 0;
      const input = packed.pieces(async (done) => {
        fraction = done;
      });
      // A failure reaches the loop through the last stream.
      const output = inflater({ chunkSize: PIECE_BYTES });
      pipeline(Readable.from(input, { objectMode: false }), output, () => {});
      let size = 0;
      try {
        for await (const piece of output) {
          size += piece.length;
          checkExpansion(file, size, output.bytesWritten);
          await report(fraction);
          yield piece;
        }
      } catch (error) {
        const isZlibs = String((error as NodeJS.ErrnoException)?.code).startsWith("Z_");
        if (error instanceof InputError || !isZlibs) throw error;
        throw damaged(file, format, (error as Error).message);
      }
    },
  };
}

/** At least `size` bytes, if there are as many. */
export async function headOf(content: Content, size: number): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let length = 0;
  for await (const piece of content.pieces(unreported)) {
    pieces.push(piece);
    length += piece.length;
    if (length >= size) break;
  }
  return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
}
