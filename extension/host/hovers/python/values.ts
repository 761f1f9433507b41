// What an expression stands for, as far as its text alone can tell. Nothing is run.
import { dirname, isAbsolute, join } from "node:path";
import {
  type Arguments,
  argumentsOf,
  chainAt,
  isGroup,
  isSymbol,
  type Node,
  spelled,
  splitAt,
} from "./statements.js";

export interface ModelValue {
  readonly kind: "model";
  /** The file that holds it as it now is. */
  readonly path?: string;
  readonly isFitted?: boolean;
  /** A pickle may hold anything. */
  readonly isPickle?: boolean;
  /** The call that loaded or fitted it. */
  readonly call?: Node;
  /** The variable that it was fitted on. */
  readonly table?: string;
}

export interface TableValue {
  readonly kind: "table";
  readonly path: string;
  readonly header: boolean;
  readonly sheet?: string;
  /** Every row is still the file's, in its place and with its cells. */
  readonly isIntact: boolean;
  /** Some columns were picked or dropped. */
  readonly isNarrowed?: boolean;
  /** `X[17]` is a row, as in an array or in Polars, and not a column as in pandas. */
  readonly indexesRows?: boolean;
}

export type Value =
  /** A string or a path. */
  | { readonly kind: "text"; readonly text: string }
  /** A list of strings. */
  | { readonly kind: "names" }
  | { readonly kind: "file"; readonly path: string }
  | ModelValue
  | TableValue;

export interface Names {
  lookUp(name: string): Value | undefined;
  /** Such as "joblib.load" for the `load` that was imported from there. */
  imported(name: string): string;
}

const ESTIMATOR =
  /^((XGB|XGBRF|LGBM|CatBoost|RandomForest|ExtraTrees?|(Hist)?GradientBoosting|DecisionTree|Bagging|AdaBoost|Voting|SGD|TransformedTarget)(Classifier|Regressor|Ranker|Model)|CatBoost|Booster|IsolationForest|(Linear|Logistic)Regression(CV)?|(Ridge|Lasso|ElasticNet)(CV)?|RidgeClassifier|LinearSV[CR]|Pipeline|make_pipeline|(Halving)?(Grid|Random|Randomized)SearchCV)$/;
const UNPICKLER = /^(joblib|pickle|_pickle|cloudpickle|dill)\.load$/;
const TRAINER = /^(xgboost|xgb|lightgbm|lgb|lgbm|catboost|cb)\.train$/;
const TABLE_READER =
  /\.(read_(csv|table|parquet|feather|ipc|excel)|(?<=^(numpy|np)\.)(load|loadtxt))$/;
/** These leave the rows as the engine reads them. */
const PLAIN_READING =
  /^(filepath_or_buffer|path|source|io|sep|separator|delimiter|encoding|engine|low_memory|index_col|usecols|columns|dtype_backend)$/;
const CATEGORIES =
  /^("category"|dict\.fromkeys\(.*,"category"\)|\{(("[^"]*"|\w+):"category",?)+(for\w+)?\})$/;
/** The same estimator, or the one inside it that explains the same. */
export const SAME_MODEL = /^(get_booster|booster_|best_estimator_)$/;

const text = (value: string | undefined): Value | undefined =>
  value === undefined ? undefined : { kind: "text", text: value };

export function pathOf(nodes: readonly Node[] | undefined, names: Names): string | undefined {
  const value = nodes && evaluate(nodes, names);
  if (value?.kind === "file") return value.path;
  return value?.kind === "text" ? value.text : undefined;
}

export const firstArgument = ({ given, named }: Arguments, ...labels: string[]) =>
  given[0] ?? labels.map((label) => named.get(label)).find(Boolean);

function joined(parts: readonly (string | undefined)[]): string | undefined {
  if (parts.length === 0 || parts.includes(undefined)) return undefined;
  return (parts as string[]).reduce((path, part) => (isAbsolute(part) ? part : join(path, part)));
}

/** What is left to say of a value that may or may not have been changed. */
export function blurred(value: Value | undefined): Value | undefined {
  if (value?.kind === "table") return { ...value, isIntact: false };
  return value?.kind === "model" ? { kind: "model", isFitted: value.isFitted } : undefined;
}

function readTable(callee: string, args: Arguments, names: Names): Value | undefined {
  const path = pathOf(firstArgument(args, "filepath_or_buffer", "path", "source", "io"), names);
  if (path === undefined) return undefined;
  const { given, named } = args;
  const isHeadless =
    spelled(named.get("header")) === "None" || spelled(named.get("has_header")) === "False";
  const sheet = pathOf(named.get("sheet_name"), names);
  const isPlain = ([label, nodes]: [string, readonly Node[]]) =>
    PLAIN_READING.test(label) ||
    (label.endsWith("header") && (isHeadless || spelled(nodes) === "0")) ||
    (label === "sheet_name" && sheet !== undefined) ||
    (label === "dtype" && CATEGORIES.test(spelled(nodes)));
  return {
    kind: "table",
    path,
    header: !isHeadless && !callee.endsWith("loadtxt"),
    sheet,
    // Without a name, pandas takes the first sheet and the engine the one that fits the model.
    isIntact:
      given.length < 2 &&
      [...named].every(isPlain) &&
      (!callee.endsWith("excel") || sheet !== undefined),
    isNarrowed: ["usecols", "columns"].some((label) => named.has(label)),
    indexesRows: /^(numpy|np|polars|pl)\./.test(callee),
  };
}

function callFunction(callee: string, call: Node, names: Names): Value | undefined {
  const args = argumentsOf(call);
  const name = callee.slice(callee.lastIndexOf(".") + 1);
  const first = (...labels: string[]) => pathOf(firstArgument(args, ...labels), names);
  const loaded = (path: string | undefined, isPickle?: boolean): Value => ({
    kind: "model",
    path,
    isPickle,
    call,
  });
  if (/^(pathlib\.)?Path$|^os\.path\.join$/.test(callee))
    return text(joined(args.given.map((part) => pathOf(part, names))));
  if (/^(str|os\.fspath|os\.path\.(abspath|realpath))$/.test(callee)) return text(first());
  if (callee === "os.path.dirname") {
    const path = first();
    return text(path && dirname(path));
  }
  if (/^((gzip|bz2|lzma|io)\.)?open$/.test(callee)) {
    const path = first("file", "filename");
    return path === undefined ? undefined : { kind: "file", path };
  }
  if (UNPICKLER.test(callee)) return loaded(first("filename", "file"), true);
  if (/^(onnx\.load(_model)?|.*InferenceSession)$/.test(callee)) return loaded(first());
  if (args.named.has("model_file") && name === "Booster")
    return loaded(pathOf(args.named.get("model_file"), names));
  if (TRAINER.test(callee)) return { kind: "model", isFitted: true, call };
  if (ESTIMATOR.test(name)) return { kind: "model" };
  if (TABLE_READER.test(callee)) return readTable(callee, args, names);
  // A split or a matrix is no longer the file's rows, but still comes from that file.
  const source = firstArgument(args, "data");
  const given = /^(train_test_split|shuffle|resample|DMatrix|Dataset|Pool)$/.test(name) && source;
  const value = given ? evaluate(given, names) : undefined;
  return value?.kind === "table" ? blurred(value) : undefined;
}

/** What the model is after the call. Gives nothing for a call that leaves it alone. */
export function modelAfter(method: string, call: Node, names: Names): ModelValue | undefined {
  const args = argumentsOf(call);
  if (method === "load_model")
    return { kind: "model", path: pathOf(firstArgument(args, "fname"), names), call };
  if (!/^(fit|partial_fit|update|refit)$/.test(method)) return undefined;
  const [table, ...rest] = firstArgument(args, "X") ?? [];
  const isNamed = table?.kind === "name" && rest.length === 0;
  return { kind: "model", isFitted: true, call, table: isNamed ? table.text : undefined };
}

function callOnTable(table: TableValue, method: string, call: Node): Value | undefined {
  const { given, named } = argumentsOf(call);
  if (method === "copy" || method === "clone") return table;
  if (method === "to_numpy" && call.nodes.length === 0) return { ...table, indexesRows: true };
  if (method === "astype" && CATEGORIES.test(spelled(given[0]))) return table;
  const dropsColumns =
    (named.has("columns") && !named.has("index")) ||
    /^(1|"columns")$/.test(spelled(named.get("axis")));
  if (method === "drop" && dropsColumns) return { ...table, isNarrowed: true };
  return method === "pop" ? undefined : blurred(table);
}

function callMethod(owner: Value, method: string, call: Node, names: Names): Value | undefined {
  if (owner.kind === "table") return callOnTable(owner, method, call);
  if (owner.kind === "model")
    return SAME_MODEL.test(method) ? owner : modelAfter(method, call, names);
  if (owner.kind !== "text") return undefined;
  if (method === "open") return { kind: "file", path: owner.text };
  return /^(resolve|absolute|as_posix)$/.test(method) ? owner : undefined;
}

function attributeOf(owner: Value, name: string): Value | undefined {
  if (owner.kind === "text") return name === "parent" ? text(dirname(owner.text)) : undefined;
  if (owner.kind === "model") return SAME_MODEL.test(name) ? owner : undefined;
  if (owner.kind !== "table") return undefined;
  if (name === "values") return { ...owner, indexesRows: true };
  return name === "iloc" || name === "loc" ? blurred(owner) : undefined;
}

function subscript(owner: Value, index: Node, names: Names): Value | undefined {
  if (owner.kind !== "table") return undefined;
  const { kind } = evaluate(index.nodes, names) ?? {};
  if (kind === "text") return undefined;
  return kind === "names" ? { ...owner, isNarrowed: true } : blurred(owner);
}

function atomOf(node: Node, names: Names): Value | undefined {
  if (node.kind === "name") return names.lookUp(node.text);
  if (node.kind === "string") return text(node.text);
  if (node.kind === "template") {
    const parts = node.text.split(/\{(\w+)\}/).map((part, at) => {
      if (at % 2 === 0) return /[{}]/.test(part) ? undefined : part;
      const value = names.lookUp(part);
      return value?.kind === "text" ? value.text : undefined;
    });
    return parts.includes(undefined) ? undefined : text(parts.join(""));
  }
  if (isGroup(node, "(")) return evaluate(node.nodes, names);
  const isListed = (item: Node) => item.kind === "string" || isSymbol(item, ",");
  return isGroup(node, "[") && node.nodes.every(isListed) ? { kind: "names" } : undefined;
}

function followChain(chain: readonly Node[], names: Names): Value | undefined {
  let value = atomOf(chain[0], names);
  /** While the chain is still a module's or a function's name. */
  let callee = !value && chain[0].kind === "name" ? names.imported(chain[0].text) : undefined;
  for (let at = 1; at < chain.length; at++) {
    if (isSymbol(chain[at], ".")) {
      const { text: name } = chain[++at];
      if (callee) callee += `.${name}`;
      else if (value && isGroup(chain[at + 1], "("))
        value = callMethod(value, name, chain[++at], names);
      else value &&= attributeOf(value, name);
    } else {
      if (isGroup(chain[at], "[")) value &&= subscript(value, chain[at], names);
      else value = callee ? callFunction(callee, chain[at], names) : undefined;
      callee = undefined;
    }
  }
  return value;
}

export function evaluate(nodes: readonly Node[], names: Names): Value | undefined {
  if (nodes.length === 0) return undefined;
  if (chainAt(nodes, 0).length === nodes.length) return followChain(nodes, names);
  for (const operator of ["+", "/"]) {
    const parts = splitAt(nodes, operator);
    if (parts.length === 1) continue;
    const texts = parts.map((part) => pathOf(part, names));
    if (operator === "/") return text(joined(texts));
    return texts.includes(undefined) ? undefined : text(texts.join(""));
  }
  return undefined;
}
