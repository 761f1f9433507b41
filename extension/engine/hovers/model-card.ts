// What a model is, and which of its features matter most.
import { formatCount } from "../format.js";
import type { Model } from "../models/model.js";
import { inspect } from "../models/summary.js";
import type { Theme } from "../protocol/hover-requests.js";
import type { HoverCard, Line } from "./data.js";
import { barsPicture, MOST_LANES } from "./pictures.js";
import { ranksPicture } from "./ranks.js";
import { type Case, sampleOf } from "./sampled.js";
import { brief, DOT, warningsOf } from "./words.js";

export const NEEDS_TABLE: Line = ["Importance needs a table, and none that fits is known."];

function describeModel({ origin, forest, scorer, lacks, features, outputs }: Model): Line[] {
  const facts = [
    ...(scorer || lacks === "means" ? [] : [formatCount(forest.treeOutput.length, "tree")]),
    formatCount(features.length, "feature"),
    ...(outputs.length > 1 ? [formatCount(outputs.length, "output")] : []),
    ...(origin.steps?.length ? [`after ${brief(origin.steps.join(", "))}`] : []),
  ];
  const kind = `${origin.library} ${origin.algorithm}`;
  return [[{ strong: kind }, ["", brief(origin.objective), ...facts].join(DOT)]];
}

function splitsPicture(model: Model, theme: Theme) {
  const bars = inspect(model)
    .featureDetails.map(({ name, splits }) => ({ name, value: splits }))
    .filter(({ value }) => value > 0)
    .sort((a, b) => b.value - a.value)
    .slice(0, MOST_LANES);
  if (model.lacks === "means" || bars.length === 0) return undefined;
  const format = (count: number) => count.toLocaleString("en-US");
  return barsPicture({ bars, axisTitle: "Splits on the feature", format }, { theme });
}

export async function modelCard(
  model: Model,
  subject: Case | undefined,
  { theme, rowLimit }: { theme: Theme; rowLimit: number },
): Promise<HoverCard> {
  const about = { lines: describeModel(model), focus: {} };
  if (!subject) {
    const picture = splitsPicture(model, theme);
    return { ...about, lines: [...about.lines, NEEDS_TABLE], picture, warnings: model.warnings };
  }
  const { ranking, explained } = await sampleOf(subject, rowLimit);
  return {
    ...about,
    picture: ranksPicture(ranking, subject, theme),
    warnings: warningsOf(subject, explained.rows),
  };
}
