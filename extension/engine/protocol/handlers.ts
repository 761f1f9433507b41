// What the engine does for each request.

import { ResponseError } from "vscode-jsonrpc/node";
import { InputError } from "../errors.js";
import { confirm, drift, explain, importance, interactions, rules } from "../index.js";
import { inspect } from "../models/summary.js";
import type { Learner, QuestionOptions } from "../questions/options.js";
import type { Part } from "../questions/parts/part-study.js";
import { explainPart, GATHERERS, importanceOfParts, planParts } from "../questions/parts/parts.js";
import { mergeSummaries } from "../questions/parts/summary.js";
import { predict } from "../questions/predict.js";
import type { Confirmation, Drift, Importance } from "../questions/results.js";
import type { RulesOptions } from "../questions/rules/types.js";
import { storedBase } from "../questions/stored-base.js";
import type { Table } from "../tables/table.js";
import { type Answer, keep, keepDrift } from "../views/kept.js";
import { keepRules } from "../views/kept-rules.js";
import type { WorkOptions } from "../work.js";
import { displayOf } from "../writers/display.js";
import { saveKept } from "../writers/kept.js";
import { savedOfKept } from "../writers/pages.js";
import { fileHandlers } from "./file-handlers.js";
import { hoverHandlers } from "./hover-handlers.js";
import { ErrorCode, type Params, PROTOCOL_VERSION, REFIT, type RefitParams } from "./messages.js";
import type { CallBack, Handlers } from "./server.js";
import { shareHandlers } from "./share-handlers.js";
import { type About, type Compute, Shelf } from "./shelf.js";
import { viewHandlers } from "./view-handlers.js";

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

function clientsLearner(learner: RefitParams["learner"], callBack?: CallBack): Learner {
  return async (request) => {
    const answer = await callBack?.(REFIT, { ...request, learner } satisfies RefitParams);
    return (answer as { predictions: Float64Array } | undefined)?.predictions ?? new Float64Array();
  };
}

export function createHandlers(): Handlers {
  const shelf = new Shelf();

  async function ask<Result>(params: About, work: WorkOptions, question: Compute<Result>) {
    const { model, table, options } = await shelf.open(params, work);
    return question(model, table, options);
  }

  async function askToKeep(params: About, work: WorkOptions, question: Compute<Answer>) {
    const { model, table, options } = await shelf.open(params, work);
    const result = await question(model, table, options);
    return keep("arrays" in result ? sendable(result) : result, model, table, options.target);
  }

  const askImportance: Handlers["result/importance"] = async (params, work, callBack) => {
    const { model, table, options } = await shelf.open(params, work);
    const token = params.options?.learner;
    const learner = token === undefined ? undefined : clientsLearner(token, callBack);
    const result = await importance(model, table, { ...options, learner });
    return keep(result, model, table, options.target);
  };

  const askConfirm: Handlers["result/confirm"] = async (params, work) => {
    const { model, table, options } = await shelf.open(params, work);
    return keep(await confirm(table, { ...options, model }), model, table);
  };

  const askDrift: Handlers["result/drift"] = async (params, work) => {
    const table = (await shelf.table(params.table)).value;
    const other = (await shelf.table(params.other)).value;
    return keepDrift(await drift(table, other, { ...params.options, ...work }), table, other);
  };

  async function askRules<Result>(
    params: Params<"rules">,
    work: WorkOptions,
    question: (table: Table, options: RulesOptions) => Promise<Result>,
  ) {
    const { model, table, options } = await shelf.open(params, work);
    const { background: _, ...given } = options;
    return question(table, { ...(given as RulesOptions), model });
  }

  async function askOfPart<Result>(
    { firstRow, whole, ...params }: About & Pick<Part, "whole"> & Pick<Table, "firstRow">,
    work: WorkOptions,
    question: (part: Part, options: QuestionOptions) => Promise<Result>,
  ) {
    const { model, table, options } = await shelf.open(params, work);
    return question({ model, table: { ...table, firstRow }, whole }, options);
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
    "model/predict": (params, work) => ask(params, work, predict),
    explain: async (params, work) => sendable(await ask(params, work, explain)),
    interactions: async (params, work) => sendable(await ask(params, work, interactions)),
    importance: async (params, work, callBack) =>
      (await askImportance(params, work, callBack)).result as Importance,
    confirm: async (params, work) => (await askConfirm(params, work)).result as Confirmation,
    drift: async (params, work) => (await askDrift(params, work)).result as Drift,
    rules: async (params, work) => sendable(await askRules(params, work, rules)),
    "result/rules": (params, work) => askRules(params, work, keepRules),
    "result/explain": (params, work) => askToKeep(params, work, explain),
    "result/interactions": (params, work) => askToKeep(params, work, interactions),
    "result/importance": askImportance,
    "result/confirm": askConfirm,
    "result/drift": askDrift,
    "result/snapshot": async ({ kept }) => savedOfKept(kept),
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
    ...fileHandlers(shelf),
    ...hoverHandlers(shelf),
    ...shareHandlers(shelf),
    ...viewHandlers(shelf),
  };
}
