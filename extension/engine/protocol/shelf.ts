// Opens the models and tables that requests name, and keeps the last few in memory.
import { stat } from "node:fs/promises";
import { ResponseError } from "vscode-jsonrpc/node";
import { loadModel, readModel } from "../models/load.js";
import type { Model } from "../models/model.js";
import type { GameOptions, QuestionOptions } from "../questions/options.js";
import { tableFromContent } from "../tables/from-content.js";
import { loadTable } from "../tables/load.js";
import { withOutcome } from "../tables/outcome.js";
import type { Table } from "../tables/table.js";
import { withRules } from "../views/game.js";
import type { WorkOptions } from "../work.js";
import type { Revised } from "./about.js";
import { Cache, type Loaded } from "./cache.js";
import { clientsFunction } from "./client-function.js";
import { ErrorCode } from "./messages.js";
import type { ModelSource, TableSource } from "./sources.js";

export interface About {
  model: ModelSource;
  table: TableSource;
  options?: QuestionOptions & {
    background?: TableSource;
    outcome?: TableSource;
    refits?: ModelSource[];
    rival?: ModelSource;
  };
}

export type Compute<Result, Options = QuestionOptions> = (
  model: Model,
  table: Table,
  options: Options,
) => Promise<Result>;

const CAPACITY = 4;
const MOST_REFITS = 32;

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
  readonly #refits = new Cache<Model>(MOST_REFITS);
  readonly #tables = new Cache<Table>(CAPACITY);

  async open<Source extends ModelSource | undefined>(
    params: Omit<About, "model"> & { model?: Source },
    work: WorkOptions,
  ) {
    const model = params.model && (await this.model(params.model));
    const table = await this.table(params.table, model?.value);
    const {
      background: source,
      refits: sources,
      rival: other,
      outcome,
      ...given
    } = params.options ?? {};
    const joined = outcome && withOutcome(table.value, (await this.table(outcome)).value);
    if (joined) given.target = joined.outcome.name;
    const background = source && (await this.table(source, model?.value)).value;
    const refits: Model[] = [];
    for (const one of sources ?? []) {
      work.signal?.throwIfAborted();
      refits.push((await this.model(one, this.#refits)).value);
    }
    const rival = other && (await this.model(other, this.#refits)).value;
    work.signal?.throwIfAborted();
    const options = {
      ...given,
      background,
      ...(sources && { refits }),
      ...(rival && { rival }),
      ...work,
    };
    const revision = `${model?.revision}/${table.revision}`;
    return {
      model: model?.value as Source extends ModelSource ? Model : undefined,
      table: joined ?? table.value,
      options,
      revision,
    };
  }

  /** Computes a view by the `rules` among the options. */
  async show<View>(
    params: About,
    work: WorkOptions,
    view: Compute<View, GameOptions>,
  ): Promise<Revised<View>> {
    const { model, table, options, revision } = await this.open(params, work);
    return { ...(await view(model, table, withRules(model, table, options))), revision };
  }

  async model(source: ModelSource, cache = this.#models): Promise<Loaded<Model>> {
    if ("function" in source)
      return { value: clientsFunction(source), revision: String(source.function) };
    const { rounds } = source;
    if ("path" in source) {
      return fromFile(cache, source.path, source, () => loadModel(source.path, { rounds }));
    }
    return fromClient(cache, source, (bytes) =>
      renamed(readModel(bytes, source.name, { rounds }), source.featureNames),
    );
  }

  table(source: TableSource, model?: Model): Promise<Loaded<Table>> {
    if (!("path" in source)) {
      return fromClient(this.#tables, source, (content) => tableFromContent(content, source));
    }
    const { path, ...options } = source;
    // The features settle which sheet is meant. A retrained model with the same ones keeps the table.
    const key = [source, model?.features.map(({ name }) => name)];
    return fromFile(this.#tables, path, key, () => loadTable(path, { ...options, model }));
  }
}
