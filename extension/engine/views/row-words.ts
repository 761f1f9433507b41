// What only some explanations say of a row.
import { describeRanks, formatLevel, formatNumber } from "../format.js";
import type { ExplanationData, Robustness } from "../questions/results.js";

function describeRobustness({ change, isBound, value }: Robustness, position: number): string {
  const cause = change === "row" ? "If the row moves by the radius" : "Under the rival model";
  const most = formatNumber(value[position]);
  return isBound
    ? `${cause}, no value moves by more than ${most}.`
    : `${cause}, no value should move by more than ${most}. That is sampled, and so is no bound.`;
}

/** @param position Counts within the result's rows. */
export function remarksOnRow(
  { rankings, robustness = [], band }: ExplanationData,
  position: number,
  output: string,
): string[] {
  const ranking = rankings?.[position];
  const remarks = robustness.map((one) => describeRobustness(one, position));
  // Beside any other band, ranks that hold would seem to have been tested against that one.
  if (ranking?.output !== output || band?.source !== "sampling") return remarks;
  const whole = `The first ${ranking.verified} ranks hold at the ${formatLevel(ranking.level)} level.`;
  return [
    ranking.tied.length > 0 ? describeRanks(ranking) : whole,
    "That is for this background.",
    ...remarks,
  ];
}
