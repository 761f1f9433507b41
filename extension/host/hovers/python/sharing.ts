// Which names may stand for one object, and which statements change it in place. Doubt counts as
// sharing: that costs a hover, where the opposite would show numbers for rows that are gone.
import { type Effect, namesIn } from "./effects.js";
import { isCertain, type Scope, scopesOf, sharesLoop, startsWith } from "./scopes.js";
import {
  argumentsOf,
  type Chain,
  chainAt,
  chainsIn,
  isGroup,
  isSymbol,
  isWord,
  type Node,
  type Statement,
  splitAt,
} from "./statements.js";
import { SAME_MODEL } from "./values.js";

/** An object's identity is the node at which it first appears. */
type Objects = ReadonlySet<Node>;

interface Binding extends Pick<Effect, "target" | "source" | "isItem" | "isInner"> {
  readonly statement: Statement;
  readonly scope: Scope;
  readonly objects: Set<Node>;
}

/** A function, a lambda or a class of this code. */
interface Callable {
  readonly statement: Statement;
  readonly parameters: readonly Node[];
  readonly returned: Set<Node>;
}

/** Their result may use the memory of what they are given, or fit it. */
const WRAPPER = /^(asarray|asanyarray|ascontiguousarray|DataFrame|Pipeline|make_pipeline)$/;
const COLLECTION =
  /^(list|tuple|set|dict|zip|enumerate|reversed|sorted|filter|iter|chain|product|tqdm|SimpleNamespace)$/;
const VIEW =
  /^(loc|iloc|at|iat|T|values|to_numpy|view|reshape|ravel|squeeze|transpose|head|tail|fit|partial_fit|load_model)$/;
const ITEM = /^(get|pop|setdefault|items|values)$/;
const ADDING = /^(append|extend|insert|add|update|setdefault)$/;
const DESCRIPTION = /^(columns|index|shape|size|dtypes?)$/;
/** Each pass follows one more call to a function that is defined further down. */
const MOST_PASSES = 30;
/** Tangled code could hold up every extension. Past this many steps, every object is in doubt. */
const MOST_STEPS = 5_000_000;

class TooTangled extends Error {}

const NONE: Objects = new Set();
const union = (all: readonly Objects[]): Objects =>
  all.length === 1 ? all[0] : new Set(all.flatMap((objects) => [...objects]));

function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, fresh: Value): Value {
  if (!map.has(key)) map.set(key, fresh);
  return map.get(key) as Value;
}

const parametersIn = (nodes: readonly Node[]) =>
  splitAt(nodes, ",").flatMap((part) => namesIn(part).slice(0, 1));

/** What a lambda or a comprehension binds for itself. */
function innerBindings(nodes: readonly Node[], isNested = false): Omit<Effect, "after">[] {
  return nodes.flatMap((node, at) => {
    if (node.kind === "group") return innerBindings(node.nodes, true);
    if (isWord(node, "lambda")) {
      const parameters = parametersIn(splitAt(nodes.slice(at + 1), ":")[0]);
      return parameters.map((target) => ({ target, binds: true, isInner: true }));
    }
    if (!isNested || !isWord(node, "for")) return [];
    const rest = nodes.slice(at + 1);
    const end = rest.findIndex((later) => isWord(later, "in"));
    const source = rest[end + 1] && chainAt(rest, end + 1);
    const targets = namesIn(rest.slice(0, Math.max(0, end)));
    return targets.map((target) => ({ target, binds: true, source, isItem: true }));
  });
}

export class Sharing {
  /** By name, and then by the scope that the variable lives in. */
  readonly #variables = new Map<string, Map<Scope, Binding[]>>();
  /** By statement: all its bindings, and those that last for it alone. */
  readonly #bindings: Binding[][];
  readonly #inner: Binding[][];
  readonly #callables = new Map<Node, Callable>();
  readonly #methods = new Map<string, Node[]>();
  readonly #parameters = new Set<Node>();
  /** What a list, a dictionary or an instance holds. */
  readonly #items = new Map<Node, Set<Node>>();
  readonly #changes = new Map<Node, Set<Statement>>();
  /** For the statement at hand. Nested calls would else be followed once for each way to them. */
  readonly #results = new Map<Node, Objects>();
  #steps = 0;
  #hasGrown = true;
  /** False if the passes or the steps ran out first. */
  readonly #isSettled: boolean;

  /** @param effects By statement. */
  constructor(statements: readonly Statement[], effects: readonly (readonly Effect[])[]) {
    const bindingOf = (statement: Statement) => (effect: Omit<Effect, "after">) => {
      const scope = effect.isInner ? statement : scopesOf(statement)[0];
      if (effect.isInner) this.#parameters.add(effect.target);
      return { ...effect, statement, scope, objects: new Set<Node>() };
    };
    this.#inner = statements.map((one) => innerBindings(one.nodes).map(bindingOf(one)));
    this.#bindings = statements.map((one) =>
      [...effects[one.order].filter(({ binds }) => binds), ...this.#define(one)].map(
        bindingOf(one),
      ),
    );
    this.#declare(statements);
    try {
      for (let pass = 0; this.#hasGrown && pass < MOST_PASSES; pass++) {
        this.#hasGrown = false;
        for (const statement of statements) this.#follow(statement, effects[statement.order]);
      }
    } catch (error) {
      if (!(error instanceof TooTangled)) throw error;
      this.#hasGrown = true;
    }
    this.#isSettled = !this.#hasGrown;
  }

  /** Whether the object that a name has at a statement may have been changed since an earlier one. */
  mayHaveChanged(name: string, since: Statement, statement: Statement): boolean {
    if (!this.#isSettled) return true;
    const [home] = scopesOf(since);
    const isLater = home !== scopesOf(statement)[0];
    const isBetween = (change: Statement) => {
      const [scope] = scopesOf(change);
      // A function may be called at any time, but the module stands still while one runs.
      if (scope !== home) return scope !== undefined;
      if (change.order > since.order && (isLater || change.order < statement.order)) return true;
      return sharesLoop(change, statement, since);
    };
    return [...this.#named(name, statement)].some((object) =>
      [...(this.#changes.get(object) ?? [])].some(isBetween),
    );
  }

  #define(statement: Statement): Omit<Effect, "after">[] {
    const [, target, ...rest] = statement.nodes;
    if (!startsWith(statement, /^(def|class)$/) || target?.kind !== "name") return [];
    const list = startsWith(statement, /^def$/) && rest.find((node) => isGroup(node, "("));
    const parameters = list ? parametersIn(list.nodes) : [];
    this.#callables.set(target, { statement, parameters, returned: new Set() });
    const [owner] = scopesOf(statement);
    if (!owner || !startsWith(owner, /^class$/)) return [{ target, binds: true }];
    entryOf(this.#methods, target.text, []).push(target);
    return [];
  }

  #declare(statements: readonly Statement[]): void {
    const outer = new Map<Scope, Map<string, boolean>>();
    for (const statement of statements) {
      const { nodes } = statement;
      const [scope] = scopesOf(statement);
      if (startsWith(statement, /^(global|nonlocal)$/))
        for (const { text } of namesIn(nodes.slice(1)))
          entryOf(outer, scope, new Map()).set(text, isWord(nodes[0], "global"));
      for (const binding of this.#bindings[statement.order]) {
        const { text } = binding.target;
        const isGlobal = outer.get(binding.scope)?.get(text);
        const around = isGlobal ? undefined : scopesOf(statement)[1];
        const home = isGlobal === undefined ? binding.scope : around;
        entryOf(entryOf(this.#variables, text, new Map()), home, []).push(binding);
      }
    }
  }

  #spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps > MOST_STEPS) throw new TooTangled();
  }

  #add<Item>(to: Set<Item>, items: ReadonlySet<Item>): void {
    this.#spend(items.size);
    const { size } = to;
    for (const item of items) to.add(item);
    this.#hasGrown ||= to.size > size;
  }

  #store(holders: Objects, items: Objects): void {
    if (items.size === 0) return;
    for (const holder of holders) this.#add(entryOf(this.#items, holder, new Set()), items);
  }

  #change(objects: Objects, statement: Statement): void {
    for (const object of objects)
      this.#add(entryOf(this.#changes, object, new Set()), new Set([statement]));
  }

  /** At any depth. A parameter stands for its argument's items too. */
  #itemsOf(objects: Objects): Objects {
    const items = new Set([...objects].filter((object) => this.#parameters.has(object)));
    for (const holders of [objects, items])
      for (const holder of holders) {
        const held = this.#items.get(holder) ?? NONE;
        this.#spend(1 + held.size);
        for (const item of held) items.add(item);
      }
    return items;
  }

  #withItems(objects: Objects): Objects {
    return union([objects, this.#itemsOf(objects)]);
  }

  /** Those that may be in force as the statement begins. */
  #reaching(name: string, statement: Statement): Binding[] {
    const inner = this.#inner[statement.order].filter(({ target }) => target.text === name);
    const homes = this.#variables.get(name);
    const scopes = scopesOf(statement);
    const all = homes?.get(scopes.find((scope) => homes.has(scope))) ?? [];
    const last = all.findLast(
      ({ statement: at, scope }) =>
        scope === scopes[0] &&
        at.order < statement.order &&
        (!startsWith(at, /^for$/) || statement.blocks.includes(at)) &&
        at.blocks.every((header) => isCertain(header) || statement.blocks.includes(header)),
    )?.statement;
    const reaches = ({ statement: at, scope }: Binding) =>
      !last ||
      scope !== scopes[0] ||
      (at.order >= last.order && at.order < statement.order) ||
      sharesLoop(at, statement, last);
    return [...inner, ...all.filter(reaches)];
  }

  #named(name: string, statement: Statement): Objects {
    return union(this.#reaching(name, statement).map(({ objects }) => objects));
  }

  /** What an expression may give. None, if it makes a new object. */
  #of(nodes: readonly Node[], statement: Statement): Objects {
    const [first] = nodes;
    if (!first) return NONE;
    if (isWord(first, "lambda")) {
      const parameters = parametersIn(splitAt(nodes.slice(1), ":")[0]);
      entryOf(this.#callables, first, { statement, parameters, returned: new Set<Node>() });
      return new Set([first]);
    }
    if (splitAt(nodes, ",").length > 1) return this.#collection(first, nodes, statement);
    const choices: Objects[] = [];
    for (let at = 0; at < nodes.length; at++) {
      if (at > 0 && !/^(else|or|and|:=|\+|\|)$/.test(nodes[at - 1].text)) continue;
      const chain = chainAt(nodes, at);
      const next = nodes[at + chain.length];
      const objects = this.#ofChain(chain, statement);
      // Lists that are joined keep their items, and tables that are added keep nothing.
      if ([nodes[at - 1], next].some((node) => isSymbol(node, "+") || isSymbol(node, "|"))) {
        const items = this.#itemsOf(objects);
        this.#store(new Set([first]), items);
        if (items.size > 0) choices.push(new Set([first]));
      } else if (next?.kind !== "symbol") choices.push(objects);
    }
    return union(choices);
  }

  /** Of a list's items, a dictionary's entries or a call's arguments. */
  #ofEach(nodes: readonly Node[], statement: Statement): Objects {
    const isLabel = (node: Node) => node.kind === "symbol" && /^(:|=|\*\*?)$/.test(node.text);
    return union(
      splitAt(nodes, ",").map((part) => {
        const lambda = part.findIndex((node) => isWord(node, "lambda"));
        return this.#of(
          part.slice(lambda < 0 ? part.findLastIndex(isLabel) + 1 : lambda),
          statement,
        );
      }),
    );
  }

  #collection(identity: Node, nodes: readonly Node[], statement: Statement): Objects {
    const made = new Set([identity]);
    this.#store(made, this.#ofEach(nodes, statement));
    return made;
  }

  /** A list of columns or a mask makes a copy, and one column, one row or a slice may not. */
  #isView({ nodes }: Node, statement: Statement): boolean {
    const copies = (index: readonly Node[]) =>
      isGroup(index[0], "[") ||
      index.some(({ kind, text }) => kind === "symbol" && /^([<>~&|]|[<>=!]=)$/.test(text));
    if (nodes.length !== 1 || nodes[0].kind !== "name") return !copies(nodes);
    return this.#reaching(nodes[0].text, statement).some(
      ({ source = [], isItem }) => isItem || !copies(source),
    );
  }

  #ofChain(chain: Chain, statement: Statement): Objects {
    const [first] = chain;
    let objects = NONE;
    if (first.kind === "name") {
      for (const { length } of this.#variables.get(first.text)?.values() ?? []) this.#spend(length);
      const bindings = this.#reaching(first.text, statement);
      for (const binding of bindings) this.#spend(binding.objects.size);
      objects = union(bindings.map((binding) => binding.objects));
    } else if (first.kind === "group") {
      const isBracketed = first.text === "(" && !first.nodes.some((node) => isWord(node, "for"));
      objects = isBracketed
        ? this.#of(first.nodes, statement)
        : this.#collection(first, first.nodes, statement);
    }
    for (let at = 1; at < chain.length; at++) {
      const node = chain[at];
      if (isGroup(node, "["))
        objects = this.#isView(node, statement) ? this.#withItems(objects) : this.#itemsOf(objects);
      else if (isGroup(node, "("))
        objects = this.#once(node, () => this.#call(objects, first.text, node, statement));
      else {
        const { text: name } = chain[++at];
        if (isGroup(chain[at + 1], "(")) {
          const call = chain[++at];
          objects = this.#once(call, () => this.#callMethod(objects, name, call, statement));
        } else if (DESCRIPTION.test(name)) objects = NONE;
        else if (!VIEW.test(name)) objects = this.#withItems(objects);
      }
    }
    return objects;
  }

  #once(call: Node, follow: () => Objects): Objects {
    return this.#results.get(call) ?? entryOf(this.#results, call, follow());
  }

  #callMethod(owner: Objects, name: string, call: Node, statement: Statement): Objects {
    const results = [this.#call(new Set(this.#methods.get(name)), name, call, statement, owner)];
    const isShallow = argumentsOf(call).named.has(name === "copy" ? "deep" : "copy");
    if (isShallow || VIEW.test(name) || SAME_MODEL.test(name)) results.push(owner);
    if (ITEM.test(name)) results.push(this.#itemsOf(owner));
    if (ADDING.test(name)) this.#store(owner, this.#ofEach(call.nodes, statement));
    if (name === "copy") {
      this.#store(new Set([call]), this.#itemsOf(owner));
      results.push(new Set([call]));
    }
    return union(results);
  }

  #call(callees: Objects, name: string, call: Node, statement: Statement, owner = NONE): Objects {
    const all = this.#ofEach(call.nodes, statement);
    const results = [...callees].map((callee) => this.#run(callee, call, statement, owner));
    // As in `X.pipe(clean)` or `map(clean, tables)`.
    for (const object of all)
      if (this.#callables.get(object)?.parameters.some((one) => this.#changes.has(one)))
        this.#change(this.#withItems(union([owner, all])), statement);
    if (WRAPPER.test(name) || name === "next") results.push(this.#withItems(all));
    if (COLLECTION.test(name)) results.push(this.#collection(call, call.nodes, statement));
    return union(results);
  }

  /** Does to the arguments what the callee does to its parameters. */
  #run(callee: Node, call: Node, statement: Statement, owner: Objects): Objects {
    const callable = this.#callables.get(callee);
    if (!callable) return NONE;
    if (startsWith(callable.statement, /^class$/)) {
      // The class may inherit any of them.
      for (const init of this.#methods.get("__init__") ?? [])
        this.#run(init, call, statement, new Set([call]));
      return this.#collection(call, call.nodes, statement);
    }
    const passed = this.#passed(callable, call, statement, owner);
    const outside = (objects: Objects) =>
      union([...objects].map((object) => passed.get(object) ?? NONE));
    for (const [parameter, objects] of passed) {
      if (this.#changes.has(parameter)) this.#change(objects, statement);
      const stored = [...this.#itemsOf(new Set([parameter]))].filter((one) => one !== parameter);
      this.#store(objects, outside(new Set(stored)));
    }
    const own = [...callable.returned].filter((object) => !passed.has(object));
    return union([new Set(own), outside(this.#withItems(callable.returned))]);
  }

  /** What each parameter may be given, with its items. */
  #passed(callable: Callable, call: Node, statement: Statement, owner: Objects) {
    const { parameters } = callable;
    const { given, named } = argumentsOf(call);
    const hasSelf = /^(self|cls)$/.test(parameters[0]?.text ?? "");
    const hasStar = (nodes: readonly Node[]) =>
      splitAt(nodes, ",").some(([node]) => isSymbol(node, "*") || isSymbol(node, "**"));
    const list = callable.statement.nodes.find((node) => isGroup(node, "("))?.nodes ?? [];
    const isOnClass = hasSelf && [...owner].some((object) => this.#callables.has(object));
    const isUnordered = isOnClass || hasStar(call.nodes) || hasStar(list);
    const objectsFor = ({ text }: Node, at: number) => {
      if (hasSelf && at === 0 && !isOnClass) return owner;
      if (isUnordered) return this.#ofEach(call.nodes, statement);
      return this.#of(named.get(text) ?? given[at - Number(hasSelf)] ?? [], statement);
    };
    return new Map(parameters.map((one, at) => [one, this.#withItems(objectsFor(one, at))]));
  }

  #follow(statement: Statement, effects: readonly Effect[]): void {
    const { nodes, order } = statement;
    this.#results.clear();
    for (const binding of [...this.#inner[order], ...this.#bindings[order]]) {
      const given = this.#of(binding.source ?? [], statement);
      if (binding.isInner || given.size === 0)
        this.#add(binding.objects, new Set([binding.target]));
      this.#add(binding.objects, binding.isItem ? this.#withItems(given) : given);
    }
    // A call changes its arguments whether or not its result is kept.
    if (!startsWith(statement, /^(def|class)$/))
      for (const chain of chainsIn(nodes))
        if (chain.some((node) => isGroup(node, "("))) this.#ofChain(chain, statement);
    for (const { changes, source = [] } of effects) {
      if (!changes) continue;
      const objects = this.#of(changes, statement);
      this.#change(objects, statement);
      this.#store(objects, this.#of(source, statement));
    }
    const callable = this.#callables.get(scopesOf(statement)[0]?.nodes[1] as Node);
    if (callable && startsWith(statement, /^(return|yield)$/))
      this.#add(callable.returned, this.#of(nodes.slice(1), statement));
  }
}
