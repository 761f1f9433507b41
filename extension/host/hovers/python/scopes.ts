// Where a statement stands among functions, branches and loops.
import { type Statement, spelled } from "./statements.js";

/** A function's or a class's header. Undefined is the module. */
export type Scope = Statement | undefined;

export const startsWith = ({ nodes }: Statement, words: RegExp) => words.test(nodes[0]?.text ?? "");

export const scopesOf = ({ blocks }: Statement): Scope[] => [
  ...blocks.filter((header) => startsWith(header, /^(def|class)$/)).reverse(),
  undefined,
];

/** Such a block runs once, whatever the data. */
export const isCertain = (header: Statement) =>
  startsWith(header, /^with$/) || spelled(header.nodes) === 'if__name__=="__main__"';

/** Whether a loop may bring one statement before another, with no new run of `since` between. */
export const sharesLoop = (one: Statement, other: Statement, since: Statement) =>
  one.blocks.some(
    (header) =>
      startsWith(header, /^(for|while)$/) &&
      other.blocks.includes(header) &&
      header !== since &&
      !since.blocks.includes(header),
  );
