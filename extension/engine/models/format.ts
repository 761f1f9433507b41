import type { Model } from "./model.js";

export interface ReadOptions {
  /**
   * Which boosting rounds to explain: those up to the best of early stopping, all, or the first so
   * many. Default: those that the saved object predicts with.
   */
  readonly rounds?: "best" | "all" | number;
}

/** One library's files. A `head` is a file's first bytes, one character each. */
export interface ModelFormat {
  readonly bytes?: {
    recognises(head: string): boolean;
    read(content: Buffer, file: string, options: ReadOptions): Model;
  };
  /** JSON or UBJSON, which is parsed once for all formats. */
  readonly document?: {
    /** Matches the head of such a file, so that models can be listed without being parsed. */
    readonly head: RegExp;
    recognises(document: unknown): boolean;
    read(document: unknown, file: string, encoding: string, options: ReadOptions): Model;
  };
}
