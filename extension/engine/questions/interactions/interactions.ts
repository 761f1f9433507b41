import type { Model } from "../../models/model.js";
import type { Table } from "../../tables/table.js";
import { partOf, type WorkOptions } from "../../work.js";
import { hasLowerOrders } from "../indices.js";
import { type Interactions, withNestedFields } from "../nested.js";
import { INTERACTION_INDICES, INTERACTION_METHODS, type InteractionsOptions } from "../options.js";
import type { TermArrays } from "../results.js";
import { checkOptions, choose, wholeNumber } from "../settings.js";
import type { Study } from "../study.js";
import { openStudy } from "../study-opening.js";
import { Orders } from "./orders.js";
import { copyRows, Ranking } from "./ranking.js";

const HIGHEST_ORDER = 1024;

/** What works together? Gives the index of each set of `order` features that share a path. */
export async function interactions(
  model: Model,
  table: Table,
  options: InteractionsOptions = {},
): Promise<Interactions> {
  const { order, top, method } = checkInteractionsOptions(options);
  const study = await openStudy(model, table, options, { order, method });
  const orders = await Orders.list(study, options);
  const rankings = orders.lists.map(
    ({ size, terms }) => new Ranking(terms, size, model.outputs.length, top),
  );
  const inOneStep = top === undefined || study.steps(orders.seriesCount, {}).length === 1;
  const run = inOneStep ? computeThenRank : rankThenCompute;
  const { margin, byOrder } = await run(study, orders, rankings, options);
  const { base, band, bandWarnings } = study.game;
  options.onProgress?.(1);
  return withNestedFields({
    ...study.describe("interactions", bandWarnings),
    order,
    base,
    ...(band && { band }),
    arrays: {
      ...byOrder[byOrder.length - 1],
      margin,
      ...(hasLowerOrders(study.index) && { lower: byOrder.slice(0, -1) }),
    },
  });
}

export function checkInteractionsOptions(options: InteractionsOptions) {
  checkOptions(options, ["order", "top"]);
  const method = choose("method", options.method, INTERACTION_METHODS);
  const order = wholeNumber("order", options.order ?? 2, 1, HIGHEST_ORDER);
  const top = options.top === undefined ? undefined : wholeNumber("top", options.top, 1);
  choose("index", options.index, INTERACTION_INDICES);
  return { order, top, method };
}

interface Ranked {
  readonly margin: Float64Array;
  readonly byOrder: TermArrays[];
}

async function computeThenRank(
  study: Study,
  orders: Orders,
  rankings: Ranking[],
  work: WorkOptions,
): Promise<Ranked> {
  study.requireRoom(orders.seriesCount, 'keep the strongest terms with "top"');
  const step = study.allRows(work);
  const computed = await orders.compute(study, step);
  const byOrder = rankings.map((ranking, at) => {
    ranking.weigh(computed[at], step);
    const kept = ranking.keep();
    kept.take(computed[at], step);
    return kept.arrays;
  });
  return { margin: computed[0].margin, byOrder };
}

/** Takes twice the time, but holds all terms for only a few rows at once. */
async function rankThenCompute(
  study: Study,
  orders: Orders,
  rankings: Ranking[],
  work: WorkOptions,
): Promise<Ranked> {
  const { length: rowCount } = study.rows;
  const outputs = Int32Array.from(study.game.base.keys());
  const margin = new Float64Array(outputs.length * rowCount);
  for (const step of study.steps(orders.seriesCount, partOf(work, 0, 0.5))) {
    const computed = await orders.compute(study, step);
    for (const [at, ranking] of rankings.entries()) ranking.weigh(computed[at], step);
    copyRows(computed[0].margin, outputs, step, margin);
  }
  const kept = rankings.map((ranking) => ranking.keep());
  study.requireRoom(
    kept.reduce((sum, one) => sum + one.seriesCount, 0),
    'keep fewer terms with "top"',
  );
  for (const step of study.steps(orders.seriesCount, partOf(work, 0.5, 1))) {
    const computed = await orders.compute(study, step);
    for (const [at, one] of kept.entries()) one.take(computed[at], step);
  }
  return { margin, byOrder: kept.map((one) => one.arrays) };
}
