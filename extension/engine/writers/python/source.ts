// Python's spelling. Nothing that a user named reaches the code except through here.

/** NaN is a missing cell. */
export type Cell = string | number;

const ESCAPES: Record<string, string> = {
  '"': '\\"',
  "\\": "\\\\",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
};
const WIDTH = 88;
const KEYWORDS =
  "False None True and as assert async await break class continue def del elif else except " +
  "finally for from global if import in is lambda nonlocal not or pass raise return try while " +
  "with yield";

function escaped(character: string): string {
  const code = (character.codePointAt(0) as number).toString(16);
  return code.length > 4 ? `\\U${code.padStart(8, "0")}` : `\\u${code.padStart(4, "0")}`;
}

/** What cannot be seen is escaped too, so that the code reads as it runs. */
export function literal(cell: Cell): string {
  if (typeof cell === "string") {
    return `"${cell.replace(/["\\\p{C}\p{Zl}\p{Zp}]/gu, (one) => ESCAPES[one] ?? escaped(one))}"`;
  }
  if (Number.isNaN(cell)) return "np.nan";
  return String(cell).replace("Infinity", "np.inf");
}

function filled(words: readonly string[], start: string): string[] {
  const lines: string[] = [];
  for (const word of words) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && longer.length <= WIDTH) lines[lines.length - 1] = longer;
    else lines.push(start + word);
  }
  return lines;
}

export function list(cells: readonly Cell[]): string {
  const items = cells.map(literal);
  const short = `[${items.join(", ")}]`;
  if (short.length <= WIDTH - 24) return short;
  return [
    "[",
    ...filled(
      items.map((item) => `${item},`),
      "    ",
    ),
    "]",
  ].join("\n");
}

export const comment = (text: string): string => filled(text.split(/[\s\p{C}]+/u), "# ").join("\n");

export function variable(name: string): string {
  const isIdentifier =
    /^[\p{XID_Start}_]\p{XID_Continue}*$/u.test(name) &&
    name === name.normalize("NFKC") &&
    !KEYWORDS.split(" ").includes(name);
  return isIdentifier ? name : `globals()[${literal(name)}]`;
}

/** Those without a value are left out. */
export function keywords(given: Record<string, string | false | undefined>): string {
  return Object.entries(given)
    .map(([name, value]) => (value ? `, ${name}=${value}` : ""))
    .join("");
}

export type Writer = (parts: TemplateStringsArray, ...spelled: (string | number)[]) => string;

/** In its templates, `@name` is a variable of the script's own, which is never one of the user's. */
export function writerAvoiding(taken: readonly string[]): Writer {
  const free = (name: string): string => (taken.includes(name) ? free(`${name}_`) : name);
  return (parts, ...spelled) =>
    parts
      .map((part, at) => part.replace(/@(\w+)/g, (_, name) => free(name)) + (spelled[at] ?? ""))
      .join("");
}
