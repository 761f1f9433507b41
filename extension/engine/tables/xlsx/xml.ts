// The XML that workbooks hold, read as it is unpacked. A document type is refused, so no entity
// but XML's own five is ever expanded.
import { StringDecoder } from "node:string_decoder";
import { type Content, headOf } from "../content.js";
import { checkTableLimit } from "../limits.js";
import { damaged } from "../messages.js";
import { type Report, unreported } from "../reader.js";
import { openText } from "../text/encoding.js";

/** Names come without their namespace's prefix. An empty element is opened and closed. */
export interface XmlVisitor {
  open(name: string, attributes: string): void;
  close?(name: string): void;
  text?(text: string): void;
}

const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };
const ENTITY = /&(?:(lt|gt|amp|quot|apos)|#(\d{1,7})|#x([\da-fA-F]{1,6}));/g;
const [QUOTE, APOSTROPHE, SLASH, COLON, GREATER] = [...`"'/:>`].map((c) => c.charCodeAt(0));

export function badWorkbook(file: string, problem: string) {
  return damaged(file, "a workbook", problem);
}

/** Pauses after each piece, for the caller to take what its visitor has gathered. */
export async function* scanXml(part: Content, visitor: XmlVisitor, report: Report) {
  const { file } = part;
  const decoder = new StringDecoder();
  const state = { file, visitor, depth: 0 };
  let rest = "";
  let unfinished = 0;
  const scan = () => {
    rest = rest.slice(scanTokens(rest, state));
    unfinished = rest.length;
    checkTableLimit(file, "characters in one XML tag or text", unfinished);
  };
  for await (const piece of openText(part, await headOf(part, 4)).provisional.pieces(report)) {
    rest += decoder.write(piece);
    // Trying a long token again with every piece would take quadratic time.
    if (rest.length < 2 * unfinished) continue;
    scan();
    yield;
  }
  scan();
  if (state.depth !== 0 || rest.includes("<")) throw badWorkbook(file, "its XML ends early");
  yield;
}

export async function readXml(part: Content, visitor: XmlVisitor, report = unreported) {
  for await (const _ of scanXml(part, visitor, report));
}

/** @returns Where the first unfinished token starts. */
function scanTokens(xml: string, state: { file: string; visitor: XmlVisitor; depth: number }) {
  const { visitor } = state;
  for (let at = 0; ; ) {
    const start = xml.indexOf("<", at);
    if (start < 0) return at;
    if (start > at) visitor.text?.(unescaped(xml.slice(at, start)));
    const second = xml[start + 1];
    at = second === "!" || second === "?" ? skipSpecial(xml, start, state) : findTagEnd(xml, start);
    if (at < 0) return start;
    if (second === "!" || second === "?") continue;

    let nameStart = second === "/" ? start + 2 : start + 1;
    let nameEnd = nameStart;
    for (; nameEnd < at - 1; nameEnd++) {
      const code = xml.charCodeAt(nameEnd);
      if (code <= 0x20 || code === SLASH) break;
      if (code === COLON) nameStart = nameEnd + 1;
    }
    const name = xml.slice(nameStart, nameEnd);
    if (second !== "/") {
      state.depth++;
      visitor.open(name, xml.slice(nameEnd, at - 1));
    }
    if (second === "/" || xml.charCodeAt(at - 2) === SLASH) {
      state.depth--;
      visitor.close?.(name);
    }
  }
}

/** @returns The place after the tag, or -1. */
function findTagEnd(xml: string, start: number): number {
  let quote = 0;
  for (let at = start + 1; at < xml.length; at++) {
    const code = xml.charCodeAt(at);
    if (code === quote) quote = 0;
    else if (quote === 0 && code === GREATER) return at + 1;
    else if (quote === 0 && (code === QUOTE || code === APOSTROPHE)) quote = code;
  }
  return -1;
}

function skipSpecial(
  xml: string,
  start: number,
  { file, visitor }: { file: string; visitor: XmlVisitor },
) {
  const opening = xml.slice(start, start + 9);
  const isData = opening === "<![CDATA[";
  let closing = isData ? "]]>" : "?>";
  if (opening.startsWith("<!--")) closing = "-->";
  else if (opening[1] === "!" && !isData) {
    if (opening.length < 9) return -1;
    throw badWorkbook(file, "its XML declares a document type or entities, as no spreadsheet does");
  }
  const end = xml.indexOf(closing, start + 2);
  if (end >= 0 && isData) visitor.text?.(xml.slice(start + 9, end));
  return end < 0 ? -1 : end + closing.length;
}

function unescaped(text: string): string {
  if (!text.includes("&")) return text;
  return text.replace(ENTITY, (whole, name?: string, decimal?: string, hex?: string) => {
    if (name) return ENTITIES[name];
    const code = decimal ? Number(decimal) : Number.parseInt(hex ?? "", 16);
    return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  });
}

export function attribute(attributes: string, name: string): string | undefined {
  for (let at = 0; ; ) {
    const equals = attributes.indexOf("=", at);
    if (equals < 0) return undefined;
    let [nameEnd, opening] = [equals, equals + 1];
    while (attributes.charCodeAt(nameEnd - 1) <= 0x20) nameEnd--;
    while (attributes.charCodeAt(opening) <= 0x20) opening++;
    const closing = attributes.indexOf(attributes[opening], opening + 1);
    if (closing < 0) return undefined;
    const before = attributes.charCodeAt(nameEnd - name.length - 1);
    if ((before <= 0x20 || before === COLON) && attributes.endsWith(name, nameEnd)) {
      return unescaped(attributes.slice(opening + 1, closing));
    }
    at = closing + 1;
  }
}
