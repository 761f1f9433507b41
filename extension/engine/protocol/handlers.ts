// What the engine does for each request.
import { ResponseError } from "vscode-jsonrpc/node";
import { InputError } from "../errors.js";
import { explain, importance, interactions } from "../index.js";
import type { Model } from "../models/model.js";
import { inspect } from "../models/summary.js";
import type { QuestionOptions } from "../questions/options.js";
import type { Part } from "../questions/parts/part-study.js";
import { explainPart, GATHERERS, importanceOfParts, planParts } from "../questions/parts/parts.js";
import { mergeSummaries } from "../questions/parts/summary.js";
import { storedBase } from "../questions/stored-base.js";
import { readColumnNames } from "../tables/load.js";
import type { Table } from "../tables/table.js";
import { keepModels, rankTables } from "../views/files.js";
import { heatmaps } from "../views/heatmap.js";
import { type Answer, keep } from "../views/kept.js";
import { overview } from "../views/overview.js";
import { explainPartOfRows, explainRow } from "../views/rows.js";
import { listSheets } from "../views/sheets.js";
import { requireShowable, subject } from "../views/subject.js";
import { strongestTerms } from "../views/terms.js";
import { waterfalls } from "../views/waterfall.js";
import type { WorkOptions } from "../work.js";
import { displayOf } from "../writers/display.js";
import { saveKept } from "../writers/kept.js";
import { ErrorCode, PROTOCOL_VERSION, type Revised } from "./messages.js";
import type { Handlers } from "./server.js";
import { Shelf } from "./shelf.js";
import type { ModelSource, TableSource } from "./sources.js";

interface About {
  model: ModelSource;
  table: TableSource;
  options?: QuestionOptions & { background?: TableSource };
}

const MOST_BYTES = 2 ** 31;

function bytesIn(arrays: object): number {
  if (ArrayBuffer.isView(arrays)) return arrays.byteLength;
  return Object.values(arrays).reduce((sum, part) => sum + (part ? bytesIn(part) : 0), 0);
}

function sendable<Result extends { arrays: object }>(result: Result) {
  // The copy has no `toJSON`, which would replace the arrays with nested lists.
  if (bytesIn(result.arrays) <= MOST_BYTES) return { ...result };
  throw new InputError("too-large", "The answer exceeds 2 GiB. Ask for fewer rows at a time.");
}

export function createHandlers(): Handlers {
  const shelf = new Shelf();

  async function open(params: About, work: WorkOptions) {
    const model = await shelf.model(params.model);
    const table = await shelf.table(params.table, model.value);
    const source = params.options?.background;
    const background = source && (await shelf.table(source, model.value)).value;
    work.signal?.throwIfAborted();
    const options = { ...params.options, background, ...work };
    const revision = `${model.revision}/${table.revision}`;
    return { model: model.value, table: table.value, options, revision };
  }

  type Compute<Result> = (model: Model, table: Table, options: QuestionOptions) => Promise<Result>;

  async function ask<Result>(params: About, work: WorkOptions, question: Compute<Result>) {
    const { model, table, options } = await open(params, work);
    return question(model, table, options);
  }

  async function askToKeep(params: About, work: WorkOptions, question: Compute<Answer>) {
    const { model, table, options } = await open(params, work);
    const result = await question(model, table, options);
    return keep("arrays" in result ? sendable(result) : result, model, table, options.target);
  }

  async function askOfPart<Result>(
    { firstRow, whole, ...params }: About & Pick<Part, "whole"> & Pick<Table, "firstRow">,
    work: WorkOptions,
    question: (part: Part, options: QuestionOptions) => Promise<Result>,
  ) {
    const { model, table, options } = await open(params, work);
    return question({ model, table: { ...table, firstRow }, whole }, options);
  }

  async function show<View>(
    params: About,
    work: WorkOptions,
    view: Compute<View>,
  ): Promise<Revised<View>> {
    const { model, table, options, revision } = await open(params, work);
    requireShowable(model);
    return { ...(await view(model, table, options)), revision };
  }

  return {
    async initialize({ protocolVersion }) {
      if (protocolVersion === PROTOCOL_VERSION) return { protocolVersion, node: process.version };
      throw new ResponseError(
        ErrorCode.wrongVersion,
        `The client speaks protocol ${protocolVersion} and the engine ${PROTOCOL_VERSION}. ` +
          "Use the same release of ShapLens for both.",
      );
    },
    inspect: async ({ model }) => inspect((await shelf.model(model)).value),
    "model/base": async ({ model }, work) => storedBase((await shelf.model(model)).value, work),
    explain: async (params, work) => sendable(await ask(params, work, explain)),
    interactions: async (params, work) => sendable(await ask(params, work, interactions)),
    importance: (params, work) => ask(params, work, importance),
    "result/explain": (params, work) => askToKeep(params, work, explain),
    "result/interactions": (params, work) => askToKeep(params, work, interactions),
    "result/importance": (params, work) => askToKeep(params, work, importance),
    "result/display": ({ kept, ...options }) => displayOf(kept, options),
    "result/save": ({ kept, ...destination }, work) => saveKept(kept, destination, work),
    "parts/plan": (params, work) =>
      askOfPart(params, work, (part, options) => planParts(part, params.question, options)),
    "parts/gather": (params, work) => askOfPart(params, work, GATHERERS[params.what]),
    "parts/merge": async ({ model, summaries }) =>
      mergeSummaries((await shelf.model(model)).value, summaries),
    "parts/explain": async (params, work) => sendable(await askOfPart(params, work, explainPart)),
    "parts/importance": (params, work) =>
      askOfPart(params, work, async (part, options) => {
        const result = await importanceOfParts(part, options);
        const table = { ...part.table, rowCount: result.rowCount };
        return keep(result, part.model, table, options.target);
      }),
    "files/models": ({ paths }, work) => keepModels(paths, work),
    "files/tables": async ({ model, paths }, work) =>
      rankTables((await shelf.model(model)).value, paths, work),
    "files/sheets": ({ path }) => listSheets(path),
    "files/columns": ({ path, sheet }) => readColumnNames(path, { sheet }),
    "view/subject": (params, work) => show(params, work, subject),
    "view/row": (params, work) =>
      show(params, work, (model, table, options) => explainRow(model, table, params.row, options)),
    "view/rows": (params, work) =>
      show(params, work, (model, table, options) =>
        explainPartOfRows(model, table, params, options),
      ),
    "view/terms": (params, work) =>
      show(params, work, (model, table, options) =>
        strongestTerms(model, table, params.rowLimit, options),
      ),
    "view/waterfall": (params, work) =>
      show(params, work, (model, table, options) => waterfalls(model, table, params.row, options)),
    "view/overview": (params, work) =>
      show(params, work, (model, table, options) =>
        overview(model, table, params.rowLimit, options),
      ),
    "view/heatmap": (params, work) =>
      show(params, work, (model, table, options) => heatmaps(model, table, params, options)),
  };
}
