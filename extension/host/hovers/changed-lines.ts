/** The lines at both ends of a document that no edit has touched. */
export interface Kept {
  readonly keptFirst: number;
  readonly keptLast: number;
}

interface Edit {
  readonly range: {
    readonly start: { readonly line: number };
    readonly end: { readonly line: number };
  };
  readonly text: string;
}

/**
 * @param edits One event's, each of which applies to what the one before it left.
 * @param lineCount The document's, after them all.
 */
export function keptAfter(
  before: Kept | undefined,
  edits: readonly Edit[],
  lineCount: number,
): Kept {
  let { keptFirst, keptLast } = before ?? { keptFirst: lineCount, keptLast: lineCount };
  let count = lineCount;
  for (const { range, text } of edits.toReversed()) {
    count -= text.split(/\r\n?|\n/).length - 1 - (range.end.line - range.start.line);
    keptFirst = Math.min(keptFirst, range.start.line);
    keptLast = Math.min(keptLast, count - 1 - range.end.line);
  }
  return { keptFirst, keptLast };
}
