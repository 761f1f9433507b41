// What hovers and tints show. Names from the user's files stay plain text here: the host escapes them.
import type { Picture } from "../charts/picture.js";
import type { Focus } from "../protocol/panel.js";

export type Phrase = string | { readonly strong: string };
export type Line = readonly Phrase[];

export interface HoverCard {
  readonly lines: readonly Line[];
  readonly picture?: Picture;

  readonly warnings: readonly string[];
  /** What a panel should bring into sight. */
  readonly focus: Focus;
}

/** Lines and UTF-16 characters count from 0, as an editor's do. */
export type Span = readonly [line: number, character: number, endLine: number, end: number];

export interface CellCard extends HoverCard {
  readonly span: Span;
}

export interface Tint {
  /** For each shade, from the faintest to the strongest: the cells that have it. */
  readonly raising: readonly (readonly Span[])[];
  readonly lowering: readonly (readonly Span[])[];
  /** Each belongs at the end of its line. */
  readonly predictions: readonly { readonly line: number; readonly text: string }[];
  /** The size of value that takes the strongest shade, with its unit. */
  readonly fullScale: string;
  readonly legend: readonly string[];
}
