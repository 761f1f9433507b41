// What a statement does to variables.
import {
  argumentsOf,
  type Chain,
  chainAt,
  chainsIn,
  isGroup,
  isSymbol,
  isWord,
  type Node,
  spelled,
  splitAt,
} from "./statements.js";
import {
  blurred,
  evaluate,
  modelAfter,
  type Names,
  pathOf,
  SAME_MODEL,
  type Value,
} from "./values.js";

export interface Effect {
  /** The variable's name, where it stands. */
  readonly target: Node;
  /** As against changing the object that the name already has. */
  readonly binds: boolean;
  /** It is a function's parameter. */
  readonly isInner?: boolean;
  /** The object that changes need not be the name's, which is why this is no event of its variable. */
  readonly isIndirect?: boolean;
  /** The expression that is bound to the name, or stored in the object. */
  readonly source?: readonly Node[];
  /** The name gets one of the source's items. */
  readonly isItem?: boolean;
  /** The expression whose object is changed in place, for every name that it has. */
  readonly changes?: Chain;
  after(before: Value | undefined, names: Names): Value | undefined;
}

const AUGMENTED = /^(\*\*|\/\/|<<|>>|[-+*/%&|^@])=$/;
const REORDERING = /^(sort|fill|resize|put|insert|append|extend|remove|reverse)$/;
const FITTING = /^(fit|partial_fit|update|load_model)$/;

const unknown = (target: Node): Effect => ({ target, binds: true, after: () => undefined });
const spoiling = (target: Node): Effect => ({ target, binds: false, after: blurred });
const changing = (place: Chain, source?: readonly Node[]): Effect => ({
  ...spoiling(place[0]),
  changes: place,
  source,
});
const itemOf = (source: readonly Node[]) => (target: Node) => ({
  ...unknown(target),
  source,
  isItem: true,
});
/** The chain less its last subscript or attribute. */
const ownerOf = (place: Chain): Chain => place.slice(0, place.at(-1)?.kind === "group" ? -1 : -2);

/** Those of a pattern such as `a, (b, c)`. */
export function namesIn(nodes: readonly Node[]): Node[] {
  return nodes.flatMap((node) => (node.kind === "name" ? [node] : namesIn(node.nodes)));
}

function assigned(target: readonly Node[], value: readonly Node[]): Effect[] {
  const [place] = splitAt(target, ":");
  const [first] = place;
  if (!first) return [];
  if (place.length === 1 && first.kind === "name")
    return [
      { target: first, binds: true, source: value, after: (_, names) => evaluate(value, names) },
    ];
  if (first.kind === "name" && chainAt(place, 0).length === place.length)
    return spelled(value) === `${spelled(place)}.astype("category")`
      ? []
      : [changing(ownerOf(place), value)];
  const parts = splitAt(place.length === 1 ? first.nodes : place, ",");
  if (parts.length === 1 && place.length > 1) return namesIn(place).map(itemOf(value));
  const values = splitAt(value, ",");
  // `train_test_split` gives the two parts of its first table first.
  const isSplit = value.some((node) => isWord(node, "train_test_split"));
  return parts.flatMap((part, at) => {
    if (values.length === parts.length) return assigned(part, values[at]);
    if (isSplit && at < 2) return assigned(part, value);
    return assigned(part, []).map((effect) => ({ ...effect, source: value, isItem: true }));
  });
}

function ofAssignment(nodes: readonly Node[]): Effect[] {
  const sign = nodes.findIndex(({ kind, text }) => kind === "symbol" && AUGMENTED.test(text));
  if (sign >= 0) {
    const place = chainAt(nodes, 0);
    const own = changing(place, nodes.slice(sign + 1));
    return place.length > 1 ? [own, changing(ownerOf(place))] : [own];
  }
  const parts = splitAt(nodes, "=");
  // The rest of such a line has signs of its own.
  const lambda = parts.findIndex((part) => part.some((node) => isWord(node, "lambda")));
  const last = lambda < 0 ? parts.length - 1 : lambda;
  return parts.slice(0, last).flatMap((target) => assigned(target, parts[last]));
}

function ofAliases(nodes: readonly Node[]): Effect[] {
  const items = nodes.length === 1 && isGroup(nodes[0], "(") ? nodes[0].nodes : nodes;
  return splitAt(items, ",").flatMap((item) => {
    const at = item.findIndex((node) => isWord(node, "as"));
    return at < 0 ? [] : assigned(item.slice(at + 1), item.slice(0, at));
  });
}

function ofKeyword([first, ...rest]: readonly Node[]): Effect[] | undefined {
  switch (first?.kind === "name" && first.text) {
    case "for": {
      const at = rest.findIndex((node) => isWord(node, "in"));
      const effects = assigned(rest.slice(0, Math.max(0, at)), []);
      return effects.map((effect) => ({ ...effect, source: rest.slice(at + 1), isItem: true }));
    }
    case "with":
    case "except":
      return ofAliases(rest);
    case "def": {
      const list = rest.find((node) => isGroup(node, "("))?.nodes ?? [];
      return splitAt(list, ",").flatMap((part) => {
        const [name] = namesIn(part);
        return name ? [{ ...unknown(name), isInner: true, source: splitAt(part, "=")[1] }] : [];
      });
    }
    case "del":
      return splitAt(rest, ",").flatMap((part) =>
        part.length === 1 ? namesIn(part).map(unknown) : [],
      );
    case "global":
    case "nonlocal":
      return namesIn(rest).map(spoiling);
    default:
      return undefined;
  }
}

function saving(target: Node, place: readonly Node[] | undefined, isPickle: boolean): Effect {
  const after: Effect["after"] = (before, names) => {
    if (isPickle && before?.kind !== "model") return before;
    const model = before?.kind === "model" ? before : { isFitted: true };
    const path = pathOf(place, names);
    return {
      ...model,
      kind: "model",
      path: path ?? (before?.kind === "model" ? before.path : undefined),
    };
  };
  return { target, binds: false, after };
}

/** The chain less its steps to the booster within. */
function withoutInnerModel(chain: Chain): Chain {
  if (!isSymbol(chain[1], ".") || !SAME_MODEL.test(chain[2]?.text ?? "")) return chain;
  return withoutInnerModel([chain[0], ...chain.slice(isGroup(chain[3], "(") ? 4 : 3)]);
}

function ofCall(whole: Chain): Effect[] {
  const chain = withoutInnerModel(whole);
  return chain.flatMap((node, at) => (isGroup(node, "(") ? ofCallAt(chain, at) : []));
}

function ofCallAt(chain: Chain, at: number): Effect[] {
  const [target, method, call] = [chain[0], chain[at - 1].text, chain[at]];
  const owner = at > 2 && isSymbol(chain[at - 2], ".") ? chain.slice(0, at - 2) : undefined;
  const { given, named } = argumentsOf(call);
  const subject = given[0]?.[0]?.kind === "name" ? withoutInnerModel(given[0]) : [];
  if (method === "dump" && subject.length === 1)
    return [saving(subject[0], given[1] ?? named.get("filename") ?? named.get("file"), true)];
  if (method === "shuffle" && subject.length > 0) return [changing(chainAt(subject, 0))];
  if (spelled(named.get("inplace")) === "True") {
    return method === "drop" && named.has("columns") && !named.has("index")
      ? []
      : [changing(owner ?? [target])];
  }
  if (!owner) return [];
  if (at > 3) {
    // A call on the way, as in `X.copy().sort()`, may have made another object.
    if (!REORDERING.test(method) && !FITTING.test(method)) return [];
    return [{ target, binds: false, changes: owner, isIndirect: true, after: (before) => before }];
  }
  if (method === "save_model") return [saving(target, given[0] ?? [...named.values()][0], false)];
  if (REORDERING.test(method)) return [changing(owner)];
  if (!FITTING.test(method)) return [];
  const after: Effect["after"] = (before, names) =>
    before?.kind === "model" || (!before && method === "load_model")
      ? modelAfter(method, call, names)
      : blurred(before);
  return [{ target, binds: false, changes: owner, after }];
}

function ofWalruses(nodes: readonly Node[]): Effect[] {
  return nodes.flatMap((node, at) =>
    isSymbol(nodes[at + 1], ":=")
      ? [{ ...unknown(node), source: splitAt(nodes.slice(at + 2), ",")[0] }]
      : ofWalruses(node.nodes),
  );
}

/** In the order in which they happen. */
export function effectsOf(nodes: readonly Node[]): Effect[] {
  const calls = [...chainsIn(nodes)].flatMap(ofCall);
  return [...calls, ...ofWalruses(nodes), ...(ofKeyword(nodes) ?? ofAssignment(nodes))];
}
