// A feature's rank, and how its value moves the output.
import { dependenceFigure } from "../charts/figures/dependence.js";
import { formatCount } from "../format.js";
import type { Model } from "../models/model.js";
import { inspect } from "../models/summary.js";
import type { Theme } from "../protocol/hover-requests.js";
import { borrowedNames } from "../views/subject.js";
import type { HoverCard } from "./data.js";
import { NEEDS_TABLE } from "./model-card.js";
import { hoverPicture } from "./pictures.js";
import { describeRank } from "./ranks.js";
import { type Case, sampleOf } from "./sampled.js";
import { brief, describeRanking, warningsOf } from "./words.js";

const CURVE_HEIGHT = 112;

/** A model without names takes its table's. Gives -1 for any other name. */
export function findFeature(model: Model, subject: Case | undefined, name: string): number {
  if (!model.hasFeatureNames) {
    const names = subject && borrowedNames(model, subject.table, subject.options.target);
    return names?.indexOf(name) ?? -1;
  }
  const stored = model.namesLostSpaces ? name.replaceAll(" ", "_") : name;
  return model.features.findIndex((feature) => feature.name === stored);
}

export async function featureCard(
  model: Model,
  subject: Case | undefined,
  { feature: name, theme, rowLimit }: { feature: string; theme: Theme; rowLimit: number },
): Promise<HoverCard | null> {
  const feature = findFeature(model, subject, name);
  if (feature < 0) return null;
  if (!subject) {
    const { kind, splits } = inspect(model).featureDetails[feature];
    const uses = formatCount(splits, model.lacks === "means" ? "term" : "split");
    const line = [
      { strong: brief(name) },
      ` is a ${kind} feature${model.scorer ? "" : `, used in ${uses}`}`,
    ];
    return { lines: [line, NEEDS_TABLE], warnings: [], focus: { feature: name } };
  }
  const { heading } = subject;
  const { ranking, explained } = await sampleOf(subject, rowLimit);
  // A curve is of one output, so it is of the one that the feature moves most.
  const sizes = ranking.byOutput.map(
    (ranks) => ranks.find((one) => one.feature === feature)?.value ?? 0,
  );
  const output = sizes.indexOf(Math.max(...sizes));
  const curve = dependenceFigure(explained, { feature, height: CURVE_HEIGHT }, { heading, output });
  const whose = sizes.length > 1 ? `The curve is for ${brief(heading.outputs[output])}. ` : "";
  const caption = whose + describeRanking(ranking, subject);
  const isIdle = sizes[output] === 0;
  return {
    lines: describeRank(ranking, feature, heading),
    picture: isIdle ? undefined : hoverPicture(curve.draw, { theme, caption }),
    warnings: warningsOf(subject, explained.rows),
    focus: { feature: explained.features[feature].name, output },
  };
}
