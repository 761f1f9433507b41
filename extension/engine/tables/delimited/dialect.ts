import { InputError } from "../../errors.js";
import { Grid } from "./grid.js";

/** Commas come late, since beside tabs or semicolons they are usually decimal marks. */
const DELIMITERS = ["\t", ";", ",", "|"].map((delimiter) => delimiter.charCodeAt(0));
export const COMMA = 0x2c;
export const SEMICOLON = 0x3b;
const SAMPLE_RECORDS = 50;

/** Makes an unscanned grid with the delimiter that the text uses. */
export function openGrid(bytes: Buffer, file: string): Grid {
  // Excel obeys such a first line, and some programs write one for it.
  const declared = /^"?sep=([\t;,|])"?[\r\n]/i.exec(bytes.toString("latin1", 0, 8));
  if (declared) return new Grid(bytes, declared[1].charCodeAt(0), file, declared[0].length);

  const trials = DELIMITERS.map((delimiter) => tryDelimiter(new Grid(bytes, delimiter, file)));
  const splitting = trials.filter(({ columns }) => columns > 1);
  // Where none fits, the likeliest one gives the most useful error.
  const best =
    splitting.find(({ fits }) => fits) ?? splitting.sort((a, b) => b.columns - a.columns).at(0);
  return new Grid(bytes, best?.delimiter ?? COMMA, file);
}

function tryDelimiter(grid: Grid): { delimiter: number; columns: number; fits: boolean } {
  let fits = true;
  try {
    grid.scan(SAMPLE_RECORDS);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    fits = false;
  }
  return { delimiter: grid.delimiter, columns: grid.columnCount, fits };
}
