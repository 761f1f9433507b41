// What the pointer is on in Python code.
import type { Program } from "./program.js";
import {
  type Chain,
  chainsIn,
  isGroup,
  isSymbol,
  type Node,
  type Statement,
  spelled,
} from "./statements.js";
import type { Value } from "./values.js";

interface Variable {
  readonly name: string;
  readonly value?: Value;
  /** It is the one of that name that a kernel would hold. */
  readonly isGlobal: boolean;
}

export type Reference = {
  readonly statement: Statement;
  readonly start: number;
  readonly end: number;
} & (
  | { readonly kind: "variable"; readonly variable: Variable }
  | { readonly kind: "string"; readonly text: string }
  | { readonly kind: "attribute"; readonly variable: Variable; readonly text: string }
  | {
      readonly kind: "row";
      readonly variable: Variable;
      readonly row: number;
      readonly isByIloc: boolean;
    }
);

const covers = ({ start, end }: Pick<Node, "start" | "end">, offset: number) =>
  start <= offset && offset < end;

function leafAt(nodes: readonly Node[], offset: number): Node | undefined {
  const node = nodes.find((one) => covers(one, offset));
  return node?.kind === "group" ? leafAt(node.nodes, offset) : node;
}

/** `17`, `-1`, `[17]` or `17:18`, each with or without all columns. */
function rowIn(index: Node): number | undefined {
  const [, plain, listed, from, to] =
    /^(?:(-?[\d_]+)|\[(-?[\d_]+)\]|([\d_]+):([\d_]+))(?:,:)?$/.exec(spelled(index.nodes)) ?? [];
  const [row, next] = [plain ?? listed ?? from, to].map((digits) =>
    Number(digits?.replaceAll("_", "")),
  );
  return Number.isSafeInteger(row) && (to === undefined || next === row + 1) ? row : undefined;
}

function rowReference(chain: Chain) {
  const isByIloc = spelled(chain.slice(1, 3)) === ".iloc";
  const index = chain[isByIloc ? 3 : 1];
  const row = isGroup(index, "[") ? rowIn(index) : undefined;
  return row === undefined ? undefined : { row, isByIloc, start: chain[0].start, end: index.end };
}

export function referenceAt(program: Program, cell: number, offset: number): Reference | undefined {
  const statement = program.statements.find(
    (one) => one.cell === cell && one.nodes.some((node) => covers(node, offset)),
  );
  if (!statement) return undefined;
  const variableOf = (node: Node): Variable => ({
    name: node.text,
    value: program.valueAt(node, statement),
    isGlobal: program.isGlobal(node.text, statement),
  });
  const leaf = leafAt(statement.nodes, offset);
  const place = leaf && { statement, start: leaf.start, end: leaf.end };
  if (place && leaf.kind === "string") return { kind: "string", text: leaf.text, ...place };
  for (const chain of chainsIn(statement.nodes)) {
    const row = rowReference(chain);
    if (row && covers(row, offset))
      return { kind: "row", variable: variableOf(chain[0]), statement, ...row };
    if (place && chain[0] === leaf)
      return { kind: "variable", variable: variableOf(leaf), ...place };
    if (place && chain[2] === leaf && isSymbol(chain[1], ".") && !isGroup(chain[3], "("))
      return { kind: "attribute", variable: variableOf(chain[0]), text: leaf.text, ...place };
  }
  return undefined;
}
