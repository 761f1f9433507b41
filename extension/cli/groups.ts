// The syntax of lists of columns, and of --group: NAME=feature,feature.
import { InvalidArgumentError } from "commander";

export type Groups = Readonly<Record<string, readonly string[]>>;

/** Splits at each `separator` that no backslash escapes. The escapes stay in the parts. */
function splitUnescaped(text: string, separator: string): string[] {
  const parts = [""];
  for (const [piece] of text.matchAll(/\\[\\,=]|./gs)) {
    if (piece === separator) parts.push("");
    else parts[parts.length - 1] += piece;
  }
  return parts;
}

function withoutEscapes(text: string): string {
  return text.replace(/\\([\\,=])/g, "$1");
}

/** For a flag that takes columns, and can be repeated. */
export function addColumns(text: string, earlier: readonly string[] = []): string[] {
  const names = splitUnescaped(text, ",").map(withoutEscapes);
  if (names.includes("")) throw new InvalidArgumentError("Give columns, such as age,income.");
  return [...earlier, ...names];
}

export const addPair = (text: string, earlier: readonly string[][] = []): string[][] => [
  ...earlier,
  addColumns(text),
];

/** Only the first `=` ends the name, since one-hot columns are often called "colour=red". */
export function addGroup(text: string, earlier: Groups = {}): Groups {
  const [head, ...tail] = splitUnescaped(text, "=");
  const name = withoutEscapes(head);
  const features = splitUnescaped(tail.join("="), ",").map(withoutEscapes);
  if (name.trim() === "" || features.includes("")) {
    throw new InvalidArgumentError(
      "Give a name and its features, such as size=width,height or 'city=city_*'.",
    );
  }
  if (Object.hasOwn(earlier, name)) {
    throw new InvalidArgumentError("An earlier --group has that name. List its features in one.");
  }
  // Unlike an assignment, a computed key makes even "__proto__" an ordinary property.
  return { ...earlier, [name]: features };
}
