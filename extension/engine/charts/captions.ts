// What every chart says of where its numbers come from.

import { describeBand, formatCount, formatNumber, INDEX_NAMES } from "../format.js";
import { cautionIfFew } from "../questions/bands.js";
import type { BandKind, Method } from "../questions/results.js";
import type { Heading, Sample } from "../views/data.js";

export function describeSample({ count, of, seed }: Sample, { rowCount }: Heading): string {
  const isChosen = of !== rowCount;
  const rows = formatCount(of, isChosen ? "chosen row" : "row");
  if (count < of)
    return `a random sample of ${count.toLocaleString("en-US")} of ${rows} (seed ${seed})`;
  if (isChosen) return `${rows} of ${rowCount.toLocaleString("en-US")}`;
  return of === 1 ? "the only row" : `all ${rows}`;
}

/** Such as " for class sold". Empty for a lone output that is no class, whose name says nothing. */
export function ofOutput(preposition: string, { outputs }: Heading, output: number): string {
  const name = outputs[output];
  return outputs.length > 1 || name.startsWith("class ") ? ` ${preposition} ${name}` : "";
}

/** Such as "Exact path-dependent Shapley values for Gentoo". */
export function describeValues(noun: string, method: Method, heading: Heading, output?: number) {
  const whose =
    output === undefined ? ", added over the outputs," : ofOutput("for", heading, output);
  const weight =
    method.weight === undefined || method.weight === 0.5 ? "" : ` of weight ${method.weight}`;
  const beta = method.beta ? ` (${method.beta.join(", ")})` : "";
  const kind = `${method.game} ${INDEX_NAMES[method.index]}${beta} ${noun}${weight}`;
  const inexact = method.calls === undefined ? "Approximate" : "Estimated";
  return `${method.exact ? "Exact" : inexact} ${kind}${whose}`;
}

/** With the caution that a small sample needs, unless the heading's warnings have it. */
export function describeBandOver(count: number, band: BandKind, { warnings }: Heading): string {
  const isFew = cautionIfFew(count, band.source).some((caution) => !warnings.includes(caution));
  return (
    describeBand(band) + (isFew ? " (approximate with so few rows, and maybe too narrow)" : "")
  );
}

/** Such as "SHAP value (log-odds)". */
export function valueTitle({ index }: Method, { scale }: Heading, isMeanSize = false): string {
  const name = index === "banzhaf" ? "Banzhaf value" : "SHAP value";
  return `${isMeanSize ? `Mean |${name}|` : name} (${scale})`;
}

/** Three digits would round a probability of 0.9996 to certainty. */
export function formatPrediction(
  { predictionScale }: Pick<Heading, "predictionScale">,
  value: number,
): string {
  const looksCertain = predictionScale === "probability" && value >= 0.9995 && value < 1;
  return looksCertain ? ">0.999" : formatNumber(value);
}

/** Such as "probability of class 2". */
export function describePrediction(heading: Heading, output: number): string {
  const { predictionScale, scale } = heading;
  // Without a link the axis already names the unit, but a class has a probability either way.
  const isNamed = predictionScale === scale && scale !== "probability";
  return (isNamed ? "prediction" : predictionScale) + ofOutput("of", heading, output);
}

export function describeSubject({ origin, treeCount, featureCount, rowCount }: Heading): string {
  return [
    ...(origin.file ? [`${origin.library} ${origin.algorithm}`, origin.objective] : []),
    ...(origin.steps?.length ? [`after ${origin.steps.join(", ")}`] : []),
    ...(treeCount > 0 ? [formatCount(treeCount, "tree")] : []),
    formatCount(featureCount, "feature"),
    formatCount(rowCount, "row"),
  ].join(" \u00b7 ");
}
