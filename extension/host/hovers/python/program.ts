// Which models and tables a file's or a notebook's variables hold at each statement. Where branches,
// loops or functions leave that open, a variable keeps only what is true either way.
import { type Effect, effectsOf, namesIn } from "./effects.js";
import { isCertain, type Scope, scopesOf, startsWith } from "./scopes.js";
import { Sharing } from "./sharing.js";
import {
  chainsIn,
  isGroup,
  isSymbol,
  isWord,
  type Node,
  type Statement,
  spelled,
  splitAt,
  statementsOf,
} from "./statements.js";
import { blurred, evaluate, type ModelValue, type Names, type Value } from "./values.js";

interface Event extends Effect {
  readonly statement: Statement;
  /** Where it happens, which for a change need not be where the variable lives. */
  readonly scope: Scope;
  value?: Value;
}

interface Variable {
  readonly scope: Scope;
  /** Those of its own scope, in order. */
  readonly events: Event[];
  /** Functions change it, whenever they are called. */
  isShared: boolean;
}

export interface Named {
  readonly name: string;
  readonly value: Value;
}

/** Code that loads or fits a model. */
export interface Site {
  readonly statement: Statement;
  /** The variable that holds it. */
  readonly target?: Node;
  readonly model: ModelValue;
}

function importsOf(statements: readonly Statement[]): Map<string, string> {
  const imports = new Map<string, string>();
  for (const { nodes } of statements) {
    const at = nodes.findIndex((node) => isWord(node, "import"));
    if (at < 0) continue;
    const from = at > 0 ? `${spelled(nodes.slice(1, at))}.` : "";
    const list = isGroup(nodes[at + 1], "(") ? nodes[at + 1].nodes : nodes.slice(at + 1);
    for (const item of splitAt(list, ",")) {
      const isRenamed = isWord(item.at(-2), "as");
      const path = from + spelled(isRenamed ? item.slice(0, -2) : item);
      if (isRenamed || from) imports.set(spelled(item.slice(-1)), path);
    }
  }
  return imports;
}

/** Those that a lambda or a comprehension binds for itself. */
function ownNames(nodes: readonly Node[], isNested = false): string[] {
  return nodes.flatMap((node, at) => {
    if (node.kind === "group") return ownNames(node.nodes, true);
    if (!isWord(node, "lambda") && !(isNested && isWord(node, "for"))) return [];
    const rest = nodes.slice(at + 1);
    const end = rest.findIndex((later) => isSymbol(later, ":") || isWord(later, "in"));
    return namesIn(rest.slice(0, end)).map(({ text }) => text);
  });
}

const containsNode = (nodes: readonly Node[], wanted: Node): boolean =>
  nodes.some((node) => node === wanted || containsNode(node.nodes, wanted));

export class Program {
  readonly statements: readonly Statement[];
  readonly sites: Site[] = [];
  /** Of every model that is loaded or saved. */
  readonly modelPaths = new Set<string>();
  /** Relative paths then start somewhere that the text may not tell. */
  readonly changesFolder: boolean;
  readonly #variables = new Map<string, Variable[]>();
  readonly #events: Event[][];
  readonly #ownNames: string[][];
  readonly #imports: Map<string, string>;
  readonly #sharing: Sharing;

  /** @param file What `__file__` is. */
  constructor(
    sources: readonly string[],
    private readonly file?: string,
  ) {
    this.statements = statementsOf(sources);
    this.changesFolder = sources.some((source) => /\bchdir\(|^%cd\b/m.test(source));
    this.#imports = importsOf(this.statements);
    this.#ownNames = this.statements.map(({ nodes }) => ownNames(nodes));
    const effects = this.statements.map(({ nodes }) => effectsOf(nodes));
    this.#sharing = new Sharing(this.statements, effects);
    this.#events = this.statements.map((statement) =>
      effects[statement.order]
        .filter(({ isIndirect }) => !isIndirect)
        .map((effect) => {
          const { target, binds, isInner, after } = effect;
          return {
            target,
            binds,
            after,
            statement,
            scope: isInner ? statement : scopesOf(statement)[0],
          };
        }),
    );
    this.#declare(this.#events.flat());
    for (const statement of this.statements) this.#follow(statement);
  }

  /** As the statement begins. */
  lookUp(name: string, statement: Statement): Value | undefined {
    if (name === "__file__" && this.file) return { kind: "text", text: this.file };
    const variable = this.#variableOf(name, statement);
    if (!variable || this.#ownNames[statement.order].includes(name)) return undefined;
    const { events, scope, isShared } = variable;
    if (scope !== scopesOf(statement)[0]) {
      const value = this.#valueSince(events.at(-1), statement);
      const isSettled = events.filter(({ binds }) => binds).length === 1 && !isShared;
      return isSettled ? value : blurred(value);
    }
    const at = events.findLastIndex((event) => event.statement.order < statement.order);
    if (at < 0) return undefined;
    const last = events[at].statement;
    const value = this.#valueSince(events[at], statement);
    const mayBeSkipped = last.blocks.some(
      (header) => !isCertain(header) && !statement.blocks.includes(header),
    );
    const next = events[at + 1]?.statement;
    const mayComeRound = next?.blocks.some(
      (header) =>
        startsWith(header, /^(for|while)$/) &&
        statement.blocks.includes(header) &&
        !last.blocks.includes(header),
    );
    return isShared || mayComeRound || (mayBeSkipped && at > 0) ? blurred(value) : value;
  }

  /** What the name at this node stands for. A model that is about to be loaded or saved has that file. */
  valueAt(node: Node, statement: Statement): Value | undefined {
    const own = this.#events[statement.order].findLast(({ target }) => target === node);
    const value = own ? own.value : this.lookUp(node.text, statement);
    if (value?.kind !== "model" || value.path || (value.call && !value.isFitted)) return value;
    const { events = [] } = this.#variableOf(node.text, statement) ?? {};
    const next = events.find((event) => event.statement.order > statement.order);
    const later = next && !next.binds ? next.value : undefined;
    const isSame =
      later?.kind === "model" && later.path && (!value.call || later.call === value.call);
    return isSame ? later : value;
  }

  /** A kernel holds only the module's variables. */
  isGlobal(name: string, statement: Statement): boolean {
    return (
      !this.#variableOf(name, statement)?.scope && !this.#ownNames[statement.order].includes(name)
    );
  }

  /** Those that the statement names, then the latest to be set, then those that are yet to be. */
  namedAround(statement: Statement): Named[] {
    const found = new Map<string, Value>();
    const named = [...chainsIn(statement.nodes)].map(([node]) => node);
    const earlier = this.#events.slice(0, statement.order).flat().reverse();
    const later = this.#events.slice(statement.order + 1).flat();
    for (const node of named) {
      const value = this.valueAt(node, statement);
      if (value && !found.has(node.text)) found.set(node.text, value);
    }
    for (const event of [...earlier, ...later]) {
      const { text: name } = event.target;
      if (found.has(name) || !/^(model|table)$/.test(event.value?.kind ?? "")) continue;
      const isLater = event.statement.order > statement.order;
      const value = this.valueAt(event.target, isLater ? event.statement : statement);
      if (value) found.set(name, value);
    }
    return Array.from(found, ([name, value]) => ({ name, value }));
  }

  /** The event's value, unless its object may have been changed under another name. */
  #valueSince(event: Event | undefined, statement: Statement): Value | undefined {
    const { value } = event ?? {};
    if (!event || !value || value.kind === "text" || value.kind === "file") return value;
    if (value.kind === "table" && !value.isIntact) return value;
    const isStale = this.#sharing.mayHaveChanged(event.target.text, event.statement, statement);
    return isStale ? blurred(value) : value;
  }

  #variableOf(name: string, statement: Statement): Variable | undefined {
    const variables = this.#variables.get(name) ?? [];
    for (const scope of variables.length > 0 ? scopesOf(statement) : []) {
      const variable = variables.find((one) => one.scope === scope);
      if (variable) return variable;
    }
    return undefined;
  }

  #declare(events: readonly Event[]): void {
    for (const { target, scope, binds } of events) {
      const variables = this.#variables.get(target.text) ?? [];
      if ((binds || !scope) && !variables.some((one) => one.scope === scope))
        this.#variables.set(target.text, [...variables, { scope, events: [], isShared: false }]);
    }
    for (const event of events) {
      const { target, scope, statement } = event;
      const variables = this.#variables.get(target.text) ?? [];
      const own = variables.find((one) => one.scope === scope);
      own?.events.push(event);
      const outer = variables.filter(
        (one) => one !== own && scopesOf(statement).includes(one.scope),
      );
      if (!own || startsWith(statement, /^(global|nonlocal)$/))
        for (const one of outer) one.isShared = true;
    }
  }

  #follow(statement: Statement): void {
    const names: Names = {
      lookUp: (name) => this.lookUp(name, statement),
      imported: (name) => this.#imports.get(name) ?? name,
    };
    const events = this.#events[statement.order];
    for (const event of events) {
      event.value = event.after(event.binds ? undefined : names.lookUp(event.target.text), names);
      if (event.value?.kind === "model" && event.value.path) this.modelPaths.add(event.value.path);
    }
    const isMadeHere = (value: Value | undefined): value is ModelValue =>
      value?.kind === "model" && !!value.call && containsNode(statement.nodes, value.call);
    const event = events.findLast(({ value }) => isMadeHere(value));
    const returned = isWord(statement.nodes[0], "return")
      ? evaluate(statement.nodes.slice(1), names)
      : undefined;
    const model = event?.value ?? returned;
    if (!isMadeHere(model)) return;
    this.sites.push({ statement, target: event?.target, model });
    if (model.path) this.modelPaths.add(model.path);
  }
}
