// Charts are pure functions from numbers to SVG. A page, a file and a hover differ only in their look.
import type { ComponentChild } from "preact";

/** Any CSS colours. */
export interface Palette {
  readonly text: string;
  readonly quiet: string;
  readonly surface: string;
  /** Grid lines and empty cells. */
  readonly wash: string;
  /** The zero line and connectors. */
  readonly rule: string;
  readonly raisesText: string;
  readonly lowersText: string;
  readonly magnitude: string;
}

export interface Look {
  readonly palette: Palette;
  /** The width of the text in pixels. */
  measure(text: string, size: number, isBold?: boolean): number;
}

/** Dots that are too many for an element each. Arrays run over the rows. */
export interface Cloud {
  readonly x: Float32Array;
  readonly y: Float32Array;
  /** Positions in `DOT_COLOURS`. */
  readonly colours: Uint8Array;
}

export interface Drawing {
  readonly width: number;
  readonly height: number;
  /** What it shows, for those who cannot see it. */
  readonly summary: string;
  readonly marks: ComponentChild;
  readonly clouds?: readonly Cloud[];
  /** Marks that lie over the dots. */
  readonly over?: ComponentChild;
  /** For each row, whether its dots are drawn in full. The others are faint. */
  readonly chosen?: Uint8Array;
}

/** As in the `shap` package, whose users read red as more and blue as less. */
export const RAISES = "#ff0051";
export const LOWERS = "#008bfb";

export const LABEL_SIZE = 12;
export const SMALL_SIZE = 11;

export const LIGHT: Palette = {
  text: "#1f2328",
  quiet: "#595c60",
  surface: "#ffffff",
  wash: "#ededee",
  rule: "#a9aaac",
  raisesText: "#b70b44",
  lowersText: "#0a6ab7",
  magnitude: "#7444d6",
};

export const DARK: Palette = {
  text: "#e2e2e2",
  quiet: "#afafaf",
  surface: "#1f1f1f",
  wash: "#333333",
  rule: "#6a6a6a",
  raisesText: "#ff6b92",
  lowersText: "#55adf5",
  magnitude: "#8659e6",
};

function emsOf(character: string): number {
  if (/\p{M}/u.test(character)) return 0;
  if (/[\s.,:;'|!ijlI()[\]]/.test(character)) return 0.31;
  if (/[ftr-]/.test(character)) return 0.38;
  if (/[mwMW@%]/.test(character)) return 0.92;
  if (/[\u1100-\u11ff\u2e80-\ud7ff\uf900-\uffef]|\p{Emoji_Presentation}/u.test(character))
    return 1.05;
  return /\p{Lu}/u.test(character) ? 0.72 : 0.61;
}

/** For a picture whose font the viewer picks. It errs on the wide side, which costs only space. */
export function guessedLook(palette: Palette): Look {
  return {
    palette,
    measure: (text, size, isBold) =>
      [...text].reduce((sum, character) => sum + emsOf(character), 0) * size * (isBold ? 1.08 : 1),
  };
}
