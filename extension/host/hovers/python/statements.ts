// Python's statements as tokens with their brackets nested. Code that is being typed is often broken,
// so nothing is refused.

export interface Node {
  /** A `template` is an f-string. A group's text is its opening bracket, and a string's its value. */
  readonly kind: "name" | "number" | "string" | "template" | "symbol" | "group";
  readonly text: string;
  readonly start: number;
  end: number;
  readonly nodes: Node[];
}

export interface Statement {
  readonly nodes: readonly Node[];
  /** The position of its source, which in a notebook is a cell. */
  readonly cell: number;
  /** Among the statements of all sources. */
  readonly order: number;
  /** The headers of the blocks that it is in, from the outermost. */
  readonly blocks: readonly Statement[];
}

const QUOTED = ['"""', "'''", '"', "'"].map((quote) =>
  quote.length > 1
    ? String.raw`${quote}(?:[^\\]|\\[^])*?(?:${quote}|\\?$)`
    : String.raw`${quote}(?:[^\\${quote}\n]|\\\r?[^])*${quote}?`,
);
/** Its groups: a gap, a string's prefix, the string, a name and a number. Naming them would be slower. */
const TOKEN = new RegExp(
  [
    String.raw`([ \t\f\r]+|\\\r?\n|#[^\n]*)`,
    `([rRbBuUfF]{0,2})(${QUOTED.join("|")})`,
    String.raw`([\p{ID_Start}_]\p{ID_Continue}*)`,
    String.raw`(\.?\d[\w.]*)`,
    String.raw`(?:\*\*|//|<<|>>|[-+*/%&|^@<>=!:])=|\*\*|//|->|[^]`,
  ].join("|"),
  "uy",
);
/** IPython's lines. `%time` is followed by Python, and the others are not. */
const MAGIC = /%%?time\b|[%!][^\n]*/y;
const OTHER_LANGUAGE = /^\s*%%(?!time\b|capture\b|prun\b)/;
const HEADERS = /^(if|elif|else|for|while|with|try|except|finally|def|class|async|match|case)$/;
const DEEPEST = 60;
const ESCAPES: Record<string, string> = { n: "\n", t: "\t", r: "\r", "\n": "" };

function unquoted(prefix: string, quoted: string): string {
  const width = /^("""|''')/.test(quoted) ? 3 : 1;
  const body = quoted.slice(width, -width);
  if (/r/i.test(prefix)) return body;
  return body.replace(/\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|[ntr\n\\'"])/g, (_, code) =>
    code.length > 1
      ? String.fromCharCode(Number.parseInt(code.slice(1), 16))
      : (ESCAPES[code] ?? code),
  );
}

export const isSymbol = (node: Node | undefined, text: string): boolean =>
  node?.kind === "symbol" && node.text === text;
export const isWord = (node: Node | undefined, text: string): boolean =>
  node?.kind === "name" && node.text === text;
export const isGroup = (node: Node | undefined, bracket: string): boolean =>
  node?.kind === "group" && node.text === bracket;

export function splitAt(nodes: readonly Node[], symbol: string): Node[][] {
  const parts: Node[][] = [[]];
  for (const node of nodes) {
    if (isSymbol(node, symbol)) parts.push([]);
    else parts[parts.length - 1].push(node);
  }
  return parts;
}

function nodeOf(match: RegExpExecArray): Node {
  const { 0: written, 2: prefix, 3: quoted, 4: name, 5: number, index: start } = match;
  let kind: Node["kind"] = "([{".includes(written) ? "group" : "symbol";
  if (quoted) kind = /f/i.test(prefix) ? "template" : "string";
  else if (name || number) kind = name ? "name" : "number";
  const text = quoted ? unquoted(prefix, quoted) : written;
  return { kind, text, start, end: start + written.length, nodes: [] };
}

function* logicalLines(source: string): Generator<Node[]> {
  let line: Node[] = [];
  const open: Node[] = [];
  for (let at = 0; at < source.length; ) {
    MAGIC.lastIndex = TOKEN.lastIndex = at;
    const magic = line.length === 0 ? MAGIC.exec(source) : null;
    const match = magic ?? (TOKEN.exec(source) as RegExpExecArray);
    at += match[0].length;
    if (magic || match[1]) continue;
    if (match[0] === "\n") {
      if (open.length > 0 || line.length === 0) continue;
      yield line;
      line = [];
    } else if (")]}".includes(match[0])) {
      const group = open.pop();
      if (group) group.end = at;
    } else {
      const node = nodeOf(match);
      (open.at(-1)?.nodes ?? line).push(node);
      if (node.kind === "group" && open.push(node) > DEEPEST) return;
    }
  }
  if (line.length > 0) yield line;
}

export function statementsOf(sources: readonly string[]): Statement[] {
  const statements: Statement[] = [];
  for (const [cell, source] of sources.entries()) {
    if (OTHER_LANGUAGE.test(source)) continue;
    let open: { header: Statement; indent: number }[] = [];
    const add = (nodes: Node[]) => {
      const blocks = open.map(({ header }) => header);
      return statements[statements.push({ nodes, cell, order: statements.length, blocks }) - 1];
    };
    for (const line of logicalLines(source)) {
      const [first] = line;
      const margin = source.slice(source.lastIndexOf("\n", first.start) + 1, first.start);
      const indent = margin.length - margin.trimStart().length;
      open = open.filter((block) => block.indent < indent);
      const isHeader = first.kind === "name" && HEADERS.test(first.text);
      const colon = isHeader ? line.findIndex((node) => isSymbol(node, ":")) : -1;
      if (colon > 0) {
        const header = add(line.slice(Number(first.text === "async"), colon));
        if (open.length < DEEPEST) open.push({ header, indent });
      }
      for (const nodes of splitAt(line.slice(colon + 1), ";")) if (nodes.length > 0) add(nodes);
    }
  }
  return statements;
}

/** A name and the attributes, calls and subscripts that follow it, such as `X.iloc[3]`. */
export type Chain = readonly Node[];

export function chainAt(nodes: readonly Node[], start: number): Chain {
  let end = start + 1;
  for (;;) {
    if (isGroup(nodes[end], "(") || isGroup(nodes[end], "[")) end++;
    else if (isSymbol(nodes[end], ".") && nodes[end + 1]?.kind === "name") end += 2;
    else return nodes.slice(start, end);
  }
}

/** At any depth. A keyword argument's name starts none. */
export function* chainsIn(nodes: readonly Node[], isInCall = false): Generator<Chain> {
  for (const [at, node] of nodes.entries()) {
    if (node.kind === "group") yield* chainsIn(node.nodes, true);
    const isLabel = isSymbol(nodes[at - 1], ".") || (isInCall && isSymbol(nodes[at + 1], "="));
    if (node.kind === "name" && !isLabel) yield chainAt(nodes, at);
  }
}

export interface Arguments {
  readonly given: readonly (readonly Node[])[];
  readonly named: ReadonlyMap<string, readonly Node[]>;
}

export function argumentsOf(group: Node): Arguments {
  const given: Node[][] = [];
  const named = new Map<string, Node[]>();
  for (const part of splitAt(group.nodes, ",")) {
    if (isSymbol(part[1], "=")) named.set(part[0].text, part.slice(2));
    else if (isSymbol(part[0], "**")) named.set("**", part);
    else if (part.length > 0) given.push(part);
  }
  return { given, named };
}

/** The same for code that differs only in its spacing and its quotes. */
export function spelled(nodes: readonly Node[] = []): string {
  const spell = ({ kind, text, nodes }: Node) => {
    if (kind === "group") return text + spelled(nodes) + ")]}"["([{".indexOf(text)];
    return kind === "string" || kind === "template" ? JSON.stringify(text) : text;
  };
  return nodes.map(spell).join("");
}
