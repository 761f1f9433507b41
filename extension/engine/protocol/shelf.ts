// Opens the models and tables that requests name, and keeps the last few in memory.
import { stat } from "node:fs/promises";
import { ResponseError } from "vscode-jsonrpc/node";
import { loadModel, readModel } from "../models/load.js";
import type { Model } from "../models/model.js";
import { tableFromContent } from "../tables/from-content.js";
import { loadTable } from "../tables/load.js";
import type { Table } from "../tables/table.js";
import { Cache, type Loaded } from "./cache.js";
import { ErrorCode } from "./messages.js";
import type { ModelSource, TableSource } from "./sources.js";

const CAPACITY = 4;

async function fromFile<Value>(
  cache: Cache<Value>,
  path: string,
  key: unknown,
  read: () => Promise<Value>,
): Promise<Loaded<Value>> {
  const file = await stat(path, { bigint: true }).catch(() => undefined);
  // The reader has the words for a file that is not there.
  if (!file) return { value: await read(), revision: "" };
  const revision = [file.ino, file.size, file.mtimeNs, file.ctimeNs].join("-");
  return cache.get(JSON.stringify(key), revision, read);
}

async function fromClient<Content, Value>(
  cache: Cache<Value>,
  { content, ...source }: { name: string; key?: string; content?: Content },
  read: (content: Content) => Value,
): Promise<Loaded<Value>> {
  const key = JSON.stringify(source);
  if (content === undefined && !cache.has(key)) {
    throw new ResponseError(ErrorCode.notHeld, `Send the content of ${source.name} again.`);
  }
  const open = async () => read(content as Content);
  if (source.key === undefined) return { value: await open(), revision: "" };
  return cache.get(key, source.key, open);
}

function renamed(model: Model, names: readonly string[] | undefined): Model {
  if (names?.length !== model.features.length) return model;
  const features = model.features.map((feature, at) => ({ ...feature, name: names[at] }));
  return { ...model, features, hasFeatureNames: true, namesLostSpaces: false };
}

export class Shelf {
  readonly #models = new Cache<Model>(CAPACITY);
  readonly #tables = new Cache<Table>(CAPACITY);

  model(source: ModelSource): Promise<Loaded<Model>> {
    const { rounds } = source;
    if ("path" in source) {
      return fromFile(this.#models, source.path, source, () => loadModel(source.path, { rounds }));
    }
    return fromClient(this.#models, source, (bytes) =>
      renamed(readModel(bytes, source.name, { rounds }), source.featureNames),
    );
  }

  table(source: TableSource, model: Model): Promise<Loaded<Table>> {
    if (!("path" in source)) {
      return fromClient(this.#tables, source, (content) => tableFromContent(content, source));
    }
    const { path, ...options } = source;
    // The features settle which sheet is meant. A retrained model with the same ones keeps the table.
    const key = [source, model.features.map(({ name }) => name)];
    return fromFile(this.#tables, path, key, () => loadTable(path, { ...options, model }));
  }
}
