import type { Model } from "../../models/model.js";
import type { Table } from "../../tables/table.js";
import type { WorkOptions } from "../../work.js";
import type { ImportanceOptions } from "../options.js";
import type { ExplanationData, Importance } from "../results.js";
import { badOption, checkOptions, checkValueIndex, levelOf } from "../settings.js";
import type { Study } from "../study.js";
import { openStudy } from "../study-opening.js";
import { MeanAbsolute } from "./mean-abs.js";

export async function meanAbsolute(
  model: Model,
  table: Table,
  options: ImportanceOptions,
): Promise<Importance> {
  const level = levelOf(options);
  const study = await openStudy(model, table, options);
  const summary = await meanAbsoluteOf(model, study, level, options);
  return summary.result(study.describe("importance"));
}

export async function meanAbsoluteOf(
  model: Model,
  study: Study,
  level: number,
  work: WorkOptions,
): Promise<MeanAbsolute> {
  const features = study.game.players.names;
  const { series: featureSeries, seriesCount } = study.layout;
  const summary = new MeanAbsolute(features.length, model.outputs.length, level);
  for (const step of study.steps(seriesCount, work)) {
    const { values } = await study.values(step);
    summary.add({ features, rows: { length: step.count }, arrays: { featureSeries, values } });
  }
  return summary;
}

/**
 * For a table that is not in memory, which only mean absolute values can be taken of.
 * @returns The level of the band.
 */
export function checkImportanceOptions(options: ImportanceOptions): number {
  if (![undefined, "auto", "mean-abs"].includes(options.method)) {
    throw badOption(
      "method",
      options.method,
      "mean-abs here. The others need the whole table in memory",
    );
  }
  checkOptions(options);
  checkValueIndex(options);
  return levelOf(options);
}

/** The same from an explanation that has already been computed. */
export function importanceOf(
  explanation: ExplanationData,
  options: Pick<ImportanceOptions, "level"> = {},
): Importance {
  const { features, outputs } = explanation;
  const summary = new MeanAbsolute(features.length, outputs.length, levelOf(options));
  summary.add(explanation);
  return summary.result(explanation);
}
