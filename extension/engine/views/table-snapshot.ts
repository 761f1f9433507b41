// What a report or a saved explanation holds of a table, whose values are never all in memory.
import { InputError, type InputErrorCode } from "../errors.js";
import type { Model } from "../models/model.js";
import { cautionIfFew } from "../questions/bands.js";
import { explain, methodOf, OF_EXPLAIN_ALONE } from "../questions/explain/explain.js";
import { importanceOf } from "../questions/importance/importance.js";
import { importance } from "../questions/importance/methods.js";
import { interactions } from "../questions/interactions/interactions.js";
import type { ExplainOptions, InteractionsOptions, RefitOptions } from "../questions/options.js";
import { selectRows } from "../questions/rows.js";
import { seedOf } from "../questions/settings.js";
import { playsOnTrees } from "../questions/study-opening.js";
import { affordableRows as rowsToExplain } from "../questions/study-size.js";
import type { Table } from "../tables/table.js";
import { partOf } from "../work.js";
import type { Snapshot, Terms } from "./data.js";
import { forValues } from "./game.js";
import { affordableRows, LISTED_PAIRS } from "./heatmap.js";
import { keep } from "./kept.js";
import { shuffledRows } from "./sample.js";
import { explainedOf, rankingOf, termsOf } from "./shown.js";
import {
  drawnOf,
  extentOfFile,
  type Focus,
  firstOutput,
  headingOf,
  shortened,
} from "./snapshot.js";
import { strongestTerms } from "./terms.js";
import { compacted } from "./thin.js";

interface RowFocus extends Focus {
  /** Is stored whether or not the sample has it. */
  readonly row?: number;
}

/** The share of the progress that the terms make up. */
const TERMS_SHARE = 0.4;
/** The rest of a report is worth having without terms that fail in these ways. */
const BEYOND_TERMS: readonly InputErrorCode[] = ["too-large", "unsupported-model"];

function drawSample(model: Model, table: Table, options: ExplainOptions) {
  const { features, outputs } = model;
  const seed = seedOf(options);
  const chosen = selectRows(table, options.rows);
  const series = outputs.length * (options.background || model.scorer ? 2 : 1);
  const extent = extentOfFile(chosen.length, features.length * (series + 1));
  const count = Math.min(extent.rows, rowsToExplain(model));
  const rows = shuffledRows(chosen.length, count, seed).map((place) => chosen[place]);
  return { extent, rows, sample: { count: rows.length, of: chosen.length, seed } };
}

/** The values are those of a sample, if there are too many. For trees, the ranking still covers all. */
export async function snapshotOfRows(
  model: Model,
  table: Table,
  options: ExplainOptions,
  { top, output, row }: RowFocus,
): Promise<Snapshot> {
  const { extent, rows, sample } = drawSample(model, table, options);
  const isAll = sample.count === sample.of;
  // After the sample and not counted in it: in the place of a drawn row, it would bias the rest.
  const extra = row === undefined || isAll || rows.includes(row) ? [] : [row];
  const ranksSample = isAll || !playsOnTrees(model, options, { method: methodOf(options) });
  const share = ranksSample ? 1 : sample.count / (sample.count + sample.of);
  const result = await explain(model, table, {
    ...options,
    ...partOf(options, 0, share),
    rows: [...rows, ...extra],
  });
  const game = { ...options, ...OF_EXPLAIN_ALONE };
  const summary = ranksSample
    ? importanceOf(result, options)
    : await importance(model, table, { ...game, ...partOf(options, share, 1) });

  const { context } = keep(result, model, table, options.target);
  const ranking = rankingOf(
    summary,
    context,
    ranksSample ? sample : { ...sample, count: sample.of },
  );
  // The summary's warnings count the odd cells of every row, and not only those of the sample.
  const warnings = new Set([
    ...summary.warnings,
    ...(result.band?.source === "background"
      ? cautionIfFew(result.method.backgroundRows ?? 0, "background")
      : []),
    ...(result.method.exact ? [] : result.warnings),
    ...extra.map(
      (one) =>
        `Row ${one} is not one of the random sample. It was in sight, and is shown with them.`,
    ),
  ]);
  return {
    heading: headingOf({ ...result, warnings: [...warnings] }, context),
    explained: compacted(explainedOf(result, context, sample), ranking, drawnOf(extent, top)),
    ranking: sample.of > 1 ? shortened(ranking, extent.listed) : undefined,
    output: output ?? firstOutput(result),
    top,
  };
}

/** Over the first rows of the same sample. */
async function termsOfSample(
  model: Model,
  table: Table,
  options: InteractionsOptions,
): Promise<Terms> {
  const { rows: drawn, sample } = drawSample(model, table, forValues(options));
  if (options.rows === undefined && options.groups === undefined) {
    return strongestTerms(model, table, sample.count, options);
  }
  // The panel's terms know neither chosen rows nor groups.
  const rows = drawn.slice(0, affordableRows(model));
  const result = await interactions(model, table, { ...options, rows });
  const { context } = keep(result, model, table, options.target);
  return termsOf(result, context, { ...sample, count: rows.length }, LISTED_PAIRS);
}

/** All that a panel shows: rows, their ranking and, for trees and rules, the strongest terms. */
export async function snapshotOfTable(
  model: Model,
  table: Table,
  options: Omit<InteractionsOptions, "method" | "top"> & RefitOptions,
  focus: RowFocus,
): Promise<Snapshot> {
  const { order: _order, ...game } = options;
  const { refits: _refits, ...alone } = options;
  // Terms of any other model would take every coalition of every row.
  const isRuled = model.scorer?.kind === "rules" && options.removal !== "conditional";
  const hasTerms = isRuled || (model.lacks !== "means" && playsOnTrees(model, options));
  const share = hasTerms ? TERMS_SHARE : 0;
  const notes: string[] = [];
  let terms: Terms | undefined;
  try {
    if (hasTerms)
      terms = await termsOfSample(model, table, { ...alone, ...partOf(options, 0, share) });
  } catch (error) {
    const isBeyond = error instanceof InputError && BEYOND_TERMS.includes(error.code);
    if (!isBeyond) throw error;
    notes.push(`Interactions are left out. ${error.message}`);
  }
  const work = partOf(options, share, 1);
  const snapshot = await snapshotOfRows(model, table, { ...forValues(game), ...work }, focus);
  const { heading } = snapshot;
  return { ...snapshot, terms, heading: { ...heading, warnings: [...heading.warnings, ...notes] } };
}
