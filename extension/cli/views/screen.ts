// What the reader's terminal can show.

export type Tone = "raises" | "lowers" | "neutral" | "strong" | "faint";

export interface Screen {
  readonly width: number;
  paint(tone: Tone, text: string): string;
}

const NARROWEST = 40;
/** Longer bars would only move a number away from its label. */
const WIDEST = 110;

// The red and blue are the nearest to those of `shap`'s plots, which readers already know.
const RICH_CODES = {
  raises: "38;5;197",
  lowers: "38;5;33",
  neutral: "38;5;37",
  strong: "1",
  faint: "2",
};
const BASIC_CODES = { ...RICH_CODES, raises: "31", lowers: "34", neutral: "36" };

export const PLAIN_SCREEN: Screen = { width: 80, paint: (_, text) => text };

export function screenOf(stream: NodeJS.WriteStream): Screen {
  const columns = stream.columns || Number.parseInt(process.env.COLUMNS ?? "", 10);
  const width = Math.min(Math.max(columns || PLAIN_SCREEN.width, NARROWEST), WIDEST);
  if (!stream.isTTY || process.env.NO_COLOR || !stream.hasColors()) {
    return { ...PLAIN_SCREEN, width };
  }
  const codes = stream.hasColors(256) ? RICH_CODES : BASIC_CODES;
  return { width, paint: (tone, text) => text && `\x1b[${codes[tone]}m${text}\x1b[0m` };
}
