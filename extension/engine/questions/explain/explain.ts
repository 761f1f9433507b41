import { applyLink } from "../../models/link.js";
import type { Model } from "../../models/model.js";
import type { Table } from "../../tables/table.js";
import type { WorkOptions } from "../../work.js";
import { exactRankings } from "../any/leaders.js";
import { type Explanation, withNestedFields } from "../nested.js";
import { EXPLAIN_METHODS, type ExplainMethod, type ExplainOptions } from "../options.js";
import { withRefitBand } from "../refits.js";
import {
  badOption,
  checkOptions,
  checkValueIndex,
  choose,
  levelOf,
  wholeNumber,
} from "../settings.js";
import type { Study, Wish } from "../study.js";
import { openStudy, playsOnTrees } from "../study-opening.js";
import { robustnessOf } from "./robustness.js";

/** Why this prediction? Splits each row's margin, less the base value, over the features. */
export async function explain(
  model: Model,
  table: Table,
  options: ExplainOptions = {},
): Promise<Explanation> {
  const { refits, radius, lipschitz, rival } = options;
  if (refits !== undefined) {
    const alone = { ...options, refits: undefined };
    // Only the model itself is ranked, saved or held against a change.
    const plain = { ...alone, ...OF_ONE_MODEL };
    const explainOne = (one: Model, work: WorkOptions) =>
      explain(one, table, { ...(one === model ? alone : plain), ...work });
    return withNestedFields(await withRefitBand(model, options, explainOne));
  }
  const wish = checkExplainOptions(options);
  const study = await openStudy(model, table, options, wish);
  study.requireRoom(study.layout.seriesCount, "ask for importance");
  const isAsked = (radius ?? lipschitz ?? rival) !== undefined;
  const robustness = isAsked && (await robustnessOf(model, table, study, options));
  const explanation = await explainStudy(model, study, options);
  if (robustness) Object.assign(explanation, { robustness });
  if (
    wish.top &&
    explanation.method.exact &&
    !explanation.rankings &&
    !playsOnTrees(model, options, wish)
  ) {
    Object.assign(explanation, { rankings: exactRankings(explanation, levelOf(options)) });
  }
  options.onProgress?.(1);
  return explanation;
}

const OF_ONE_MODEL = {
  top: undefined,
  saveSpectrum: undefined,
  radius: undefined,
  lipschitz: undefined,
  rival: undefined,
};
/** Spread over options, it leaves those that other questions take too. */
export const OF_EXPLAIN_ALONE = {
  ...OF_ONE_MODEL,
  method: undefined,
  tableMemory: undefined,
  order: undefined,
  refits: undefined,
};
const OWN_OPTIONS = ["tableMemory", "order", ...Object.keys(OF_ONE_MODEL)];

/** A known order leaves `auto` no choice. */
export function methodOf({ method, order }: ExplainOptions): ExplainMethod {
  if ((method as string) === "interventional") {
    throw badOption("method", method, "a background instead: that chooses the game");
  }
  const named = choose("method", method, EXPLAIN_METHODS);
  return named === "auto" && order !== undefined ? "star" : named;
}

export function checkExplainOptions(options: ExplainOptions): Wish {
  checkOptions(options, OWN_OPTIONS);
  checkValueIndex(options);
  const { tableMemory, top, order, saveSpectrum } = options;
  const method = methodOf(options);
  const requireMethod = (name: keyof ExplainOptions, needed: ExplainMethod) => {
    if (options[name] === undefined || method === needed) return;
    throw badOption(name, options[name], `it only with the method "${needed}"`);
  };
  requireMethod("tableMemory", "table");
  requireMethod("order", "star");
  requireMethod("saveSpectrum", "fourier");
  if (top !== undefined) wholeNumber("top", top, 1);
  if (order !== undefined) wholeNumber("order", order, 1);
  return { method, tableMemory, top, modelOrder: order, saveSpectrum };
}

export async function explainStudy(
  model: Model,
  study: Study,
  work: WorkOptions,
): Promise<Explanation> {
  const { base, band, bandWarnings } = study.game;
  const { values, halfWidth, margin } = await study.values(study.allRows(work));
  const prediction = applyLink(model.link, margin, model.outputs.length);
  // A copy, since the prepared model outlives the result.
  const featureSeries = study.layout.series.slice();
  // Spreading objects here would take a fifth of the time of one row on a small model.
  return withNestedFields(
    Object.assign(
      study.describe("explain", bandWarnings),
      {
        predictionScale: model.predictionScale,
        base,
        band,
        arrays: {
          inputs: study.matrix.values,
          featureSeries,
          values,
          halfWidth,
          margin,
          prediction,
        },
      },
      study.extras,
    ),
  );
}
