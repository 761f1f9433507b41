import { formatCount, listSome } from "../../engine/format.js";
import type { FeatureSummary, ModelSummary } from "../../engine/models/summary.js";
import { heading, note, page, rankByMagnitude } from "./page.js";
import { ruleSections } from "./rules.js";
import type { Screen } from "./screen.js";
import { padEnd, printable, shorten, widest, wrap } from "./text.js";

const MOST_FEATURES = 40;

/** Terms in one column, with their descriptions wrapped beside them. */
function definitions(entries: readonly (readonly [string, string])[], screen: Screen): string[] {
  const terms = entries.map(([term]) => shorten(printable(term), Math.floor(screen.width / 3)));
  const termWidth = widest(terms);
  return entries.flatMap(([, description], entry) =>
    wrap(printable(description), screen.width - termWidth - 4).map(
      (text, line) => `  ${padEnd(line === 0 ? terms[entry] : "", termWidth)}  ${text}`,
    ),
  );
}

/** @param noun What uses of a feature are counted in, if they are. */
function describeFeature({ kind, labels, hashed, splits }: FeatureSummary, noun?: string): string {
  const use = noun ? `${splits === 0 ? "unused" : formatCount(splits, noun)}; ` : "";
  if (kind === "numeric") return `${use}number`;
  if (hashed) return `${use}category: any label`;
  return `${use}category: ${labels ? listSome(labels) : "integer codes"}`;
}

function featuresSection(summary: ModelSummary, screen: Screen) {
  const { featureDetails, hasFeatureNames, terms, structure } = summary;
  const noun = summary.ruleList
    ? "term"
    : structure
      ? undefined
      : terms === undefined
        ? "split"
        : "term";
  const isCut = featureDetails.length > MOST_FEATURES;
  const shown = isCut
    ? rankByMagnitude(featureDetails.map(({ splits }) => splits))
        .slice(0, MOST_FEATURES)
        .map((feature) => featureDetails[feature])
    : featureDetails;
  const matching = hasFeatureNames ? "name" : "position, since the model stores no names";
  const title = `${formatCount(featureDetails.length, "feature")}, matched to columns by ${matching}`;
  const remedy = `These are the ${noun ? `${MOST_FEATURES} most used` : `first ${MOST_FEATURES}`}. --format csv lists all.`;
  return [
    ...heading(title, screen),
    ...definitions(
      shown.map((feature) => [feature.name, describeFeature(feature, noun)]),
      screen,
    ),
    ...(isCut ? note(remedy, screen) : []),
  ];
}

function describeSize(summary: ModelSummary): string | undefined {
  const { structure, storedRows, fit, terms = fit?.terms } = summary;
  if (summary.ruleList) return formatCount(summary.ruleList.ruleCount, "rule");
  if (terms !== undefined) return formatCount(terms, "term");
  if (structure)
    return storedRows === undefined ? undefined : formatCount(storedRows, "stored row");
  return [
    formatCount(summary.trees, "tree"),
    formatCount(summary.leaves, "leaf", "leaves"),
    ...(summary.linearLeaves ? [`${summary.linearLeaves.toLocaleString("en-US")} linear`] : []),
    `depth up to ${summary.maxDepth}`,
  ].join(", ");
}

export function drawModel(summary: ModelSummary, screen: Screen): string {
  const { library, version, encoding, outputs, fit } = summary;
  const size = describeSize(summary);
  const facts: [string, string][] = [
    ["library", `${version ? `${library} ${version}` : library} (${encoding})`],
    ["algorithm", summary.algorithm],
    ["objective", summary.objective],
    ...(size ? [["size", size] as [string, string]] : []),
    [outputs.length === 1 ? "output" : "outputs", listSome(outputs)],
    ["values", summary.scale],
    ["predictions", summary.predictionScale],
  ];
  if (summary.rounds) {
    facts.push(["rounds", `the first ${summary.rounds.used} of ${summary.rounds.stored}`]);
  }
  if (fit) facts.push(["fit", fit.from === "trees" ? "exact" : `R\u00b2 of ${fit.r2.toFixed(3)}`]);
  if (summary.steps) facts.push(["steps", listSome(summary.steps)]);
  if (summary.lacks) facts.push([summary.lacks, "from the table, unless --background is given"]);
  if (summary.linearLeaves) facts.push(["needs", "--background, for its linear leaves"]);
  return page([
    [...heading(summary.file, screen), ...definitions(facts, screen)],
    ...(summary.ruleList ? ruleSections(summary.ruleList, summary, screen) : []),
    featuresSection(summary, screen),
  ]);
}
