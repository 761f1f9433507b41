import type { TermList } from "../../kernels/addon.js";
import type { Model } from "../../models/model.js";
import type { Table } from "../../tables/table.js";
import { partOf, type WorkOptions } from "../../work.js";
import { type Interactions, withNestedFields } from "../nested.js";
import type { InteractionsOptions } from "../options.js";
import type { InteractionsData } from "../results.js";
import { choose, wholeNumber } from "../settings.js";
import { TreeStudy } from "../tree-study.js";
import {
  addMagnitudes,
  compactSeries,
  keepSeries,
  type RankedTerms,
  rankTerms,
} from "./ranking.js";

const HIGHEST_ORDER = 1024;

/** What works together? Gives the index of each set of `order` features that share a path. */
export async function interactions(
  model: Model,
  table: Table,
  options: InteractionsOptions = {},
): Promise<Interactions> {
  choose("method", options.method, ["auto", "quadrature"]);
  const order = wholeNumber("order", options.order ?? 2, 1, HIGHEST_ORDER);
  const top = options.top === undefined ? undefined : wholeNumber("top", options.top, 1);
  const study = await TreeStudy.open(model, table, options, order);
  const terms = await study.kernels.listTerms(order, options);
  const rank = (magnitudes: Float64Array): RankedTerms =>
    rankTerms(terms, magnitudes, {
      order,
      outputs: model.outputs.length,
      rows: study.rows.length,
      top,
    });
  const inOneStep = top === undefined || study.rows.length <= TreeStudy.stepRows(terms.seriesCount);
  const arrays = await (inOneStep ? computeThenRank : rankThenCompute)(study, terms, rank, options);
  options.onProgress?.(1);
  return withNestedFields({ ...study.describe("interactions"), order, arrays });
}

type Rank = (magnitudes: Float64Array) => RankedTerms;

async function computeThenRank(
  study: TreeStudy,
  terms: TermList,
  rank: Rank,
  work: WorkOptions,
): Promise<InteractionsData["arrays"]> {
  study.requireRoom(terms.seriesCount, 'keep the strongest terms with "top"');
  const { values } = await study.compute({ terms }, work);
  const magnitudes = new Float64Array(terms.seriesCount);
  addMagnitudes(magnitudes, values, study.rows.length);
  const ranked = rank(magnitudes);
  if (ranked.termSeries.length === terms.series.length) return { ...ranked, values };
  const { termSeries, destination, count } = keepSeries(ranked.termSeries, terms.seriesCount);
  return { ...ranked, termSeries, values: compactSeries(values, destination, count) };
}

/** Takes twice the time, but holds all terms for only a few rows at once. */
async function rankThenCompute(
  study: TreeStudy,
  terms: TermList,
  rank: Rank,
  work: WorkOptions,
): Promise<InteractionsData["arrays"]> {
  const magnitudes = new Float64Array(terms.seriesCount);
  for await (const { values, rowCount } of study.inSteps({ terms }, partOf(work, 0, 0.5))) {
    addMagnitudes(magnitudes, values, rowCount);
  }
  const ranked = rank(magnitudes);
  const { termSeries, ...keep } = keepSeries(ranked.termSeries, terms.seriesCount);
  study.requireRoom(keep.count, 'keep fewer terms with "top"');
  const { values } = await study.compute({ terms, keep }, partOf(work, 0.5, 1));
  return { ...ranked, termSeries, values };
}
