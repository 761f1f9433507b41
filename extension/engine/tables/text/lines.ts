import type { Content } from "../content.js";
import { checkTableLimit } from "../limits.js";

const LF = 0x0a;
const CR = 0x0d;

/** The same bytes in pieces that end where a line does, and never between CR and LF. */
export function inWholeLines(content: Content): Content {
  return recut(content, (piece) => {
    const feed = piece.lastIndexOf(LF);
    return 1 + (feed >= 0 ? feed : piece.subarray(0, -1).lastIndexOf(CR));
  });
}

/** The same bytes in pieces that split no character of UTF-8. */
export function inWholeCharacters(content: Content): Content {
  return recut(content, (piece) => {
    let end = piece.length;
    while (end > 0 && piece[end - 1] > 0x7f) end--;
    return end;
  });
}

/** @param lastCut Gives 0 where a piece cannot be cut. */
function recut(content: Content, lastCut: (piece: Buffer) => number): Content {
  const { file } = content;
  return {
    file,
    async *pieces(report) {
      let held: Buffer[] = [];
      let heldBytes = 0;
      for await (const piece of content.pieces(report)) {
        const cut = lastCut(piece);
        if (cut > 0) {
          const whole = piece.subarray(0, cut);
          yield heldBytes > 0 ? Buffer.concat([...held, whole]) : whole;
          [held, heldBytes] = [[], 0];
        }
        held.push(piece.subarray(cut));
        heldBytes += piece.length - cut;
        checkTableLimit(file, "bytes in one row", heldBytes);
      }
      if (heldBytes > 0) yield Buffer.concat(held);
    },
  };
}
