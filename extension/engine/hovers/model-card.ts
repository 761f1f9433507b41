// What a model is, and which of its features matter most.

import { formatCount } from "../format.js";
import type { Model } from "../models/model.js";
import { inspect, ruleListOf } from "../models/summary.js";
import type { Theme } from "../protocol/hover-requests.js";
import { entriesOf, withReach } from "../views/rule-words.js";
import type { HoverCard, Line } from "./data.js";
import { barsPicture, MOST_LANES } from "./pictures.js";
import { ranksPicture } from "./ranks.js";
import { type Case, sampleOf } from "./sampled.js";
import { brief, DOT, warningsOf } from "./words.js";

export const NEEDS_TABLE: Line = ["Importance needs a table, and none that fits is known."];

const MOST_RULES = 3;

function describeModel(model: Model): Line[] {
  const { origin, forest, scorer, lacks, features, outputs } = model;
  const list = ruleListOf(model);
  const facts = [
    ...(scorer || lacks === "means" ? [] : [formatCount(forest.treeOutput.length, "tree")]),
    ...(list ? [formatCount(list.ruleCount, "rule")] : []),
    formatCount(features.length, "feature"),
    ...(outputs.length > 1 ? [formatCount(outputs.length, "output")] : []),
    ...(origin.steps?.length ? [`after ${brief(origin.steps.join(", "))}`] : []),
  ];
  const kind = `${origin.library} ${origin.algorithm}`;
  const strongest = list && outputs.length === 1 ? entriesOf(list, 0).slice(0, MOST_RULES) : [];
  return [
    [{ strong: kind }, ["", brief(origin.objective), ...facts].join(DOT)],
    ...strongest.map(
      ({ text, effect, halfWidth }): Line => [{ strong: withReach(effect, halfWidth) }, ` ${text}`],
    ),
  ];
}

function splitsPicture(model: Model, theme: Theme) {
  const bars = inspect(model)
    .featureDetails.map(({ name, splits }) => ({ name, value: splits }))
    .filter(({ value }) => value > 0)
    .sort((a, b) => b.value - a.value)
    .slice(0, MOST_LANES);
  if (model.lacks === "means" || bars.length === 0) return undefined;
  const format = (count: number) => count.toLocaleString("en-US");
  const axisTitle =
    model.scorer?.kind === "rules" ? "Terms with the feature" : "Splits on the feature";
  return barsPicture({ bars, axisTitle, format }, { theme });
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
