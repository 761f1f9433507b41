// A date is a number whose cell's format shows it as one.
import type { Content } from "../content.js";
import { spellSeconds } from "../typed/cell-types.js";
import { attribute, readXml } from "./xml.js";

/** The formats that need no definition, with those of East Asian and Thai locales. */
const BUILT_IN_DATES = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
  [71, 81],
];
const NO_PLACEHOLDERS = /"[^"]*"|[\\_*].|\[(?![hms]+\])[^\][]*\]|General/gi;
const LONGEST_FORMAT = 1024;
const SECONDS_PER_DAY = 86_400;

/** @returns For each style, whether it shows a date or a time. */
export async function readDateStyles(part: Content): Promise<boolean[]> {
  const defined = new Map<number, boolean>();
  const styles: boolean[] = [];
  let section = "";
  await readXml(part, {
    open(name, attributes) {
      const id = Number(attribute(attributes, "numFmtId") ?? 0);
      if (name === "numFmts" || name === "cellXfs") section = name;
      if (name === "numFmt" && section === "numFmts") {
        const code = (attribute(attributes, "formatCode") ?? "").slice(0, LONGEST_FORMAT);
        defined.set(id, /[dmyhs]/i.test(code.replace(NO_PLACEHOLDERS, "")));
      }
      if (name === "xf" && section === "cellXfs") {
        styles.push(
          defined.get(id) ?? BUILT_IN_DATES.some(([low, high]) => id >= low && id <= high),
        );
      }
    },
    close(name) {
      if (name === section) section = "";
    },
  });
  return styles;
}

/** Such as "2024-05-31", "2024-05-31 13:00:00" or "13:00:00". */
export function spellDate(serial: number, startsIn1904: boolean): string {
  // Excel counts a 29 February 1900, which never was.
  const daysTo1970 = startsIn1904 ? 24_107 : serial < 60 ? 25_568 : 25_569;
  const text = spellSeconds(Math.round((serial - daysTo1970) * SECONDS_PER_DAY));
  return serial >= 0 && serial < 1 ? text.slice(11) : text.replace(" 00:00:00", "");
}
