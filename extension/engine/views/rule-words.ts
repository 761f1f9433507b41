// What every view of a rule model says.
import { describeBand, formatCount, formatNumber, formatSigned, isDistinct } from "../format.js";
import type { ListedRule, RuleList } from "../questions/rules/types.js";

export const RULES_QUESTION = "What are the rules?";

/** A rule, or a line as far as one standard deviation of its feature takes it. */
export interface RuleEntry {
  readonly text: string;
  /** Absent for a line. */
  readonly rule?: ListedRule;
  readonly effect: number;
  readonly halfWidth?: number;
  /** Whether a band leaves its sign open. */
  readonly isUnsure: boolean;
  readonly strength: number;
  /** A SIRUS rule's two sides and weight, or a line's slope. */
  readonly detail?: string;
}

export const withReach = (value: number, halfWidth?: number): string =>
  formatSigned(value) + (halfWidth === undefined ? "" : ` \u00b1 ${formatNumber(halfWidth)}`);

function sidesOf({ inside, outside, weight }: ListedRule, output: number): string | undefined {
  if (!inside || !outside || weight === undefined) return undefined;
  const [then, otherwise] = [inside[output], outside[output]].map(formatNumber);
  return `then ${then} else ${otherwise}, with weight ${formatNumber(weight)}`;
}

/** The strongest first. */
export function entriesOf({ rules, lines }: RuleList, output: number): RuleEntry[] {
  const ofRules = rules.map((rule) => {
    const detail = sidesOf(rule, output);
    const { text, halfWidth, strength } = rule;
    const effect = rule.effect[output];
    return { text: detail ? `if ${text}` : text, rule, effect, halfWidth, strength, detail };
  });
  // A slope is in its feature's units, and so cannot share an axis with the rules.
  const ofLines = lines
    .filter(({ strength }) => strength > 0)
    .map(({ features: [name], effect: [slope], halfWidth, strength }) => {
      const spread = strength / Math.abs(slope);
      return {
        text: `each ${formatNumber(spread)} more of ${name}`,
        effect: slope * spread,
        halfWidth: halfWidth && halfWidth * spread,
        strength,
        detail: `a line, of slope ${withReach(slope, halfWidth)}`,
      };
    });
  return [...ofRules, ...ofLines]
    .map((one) => ({
      ...one,
      isUnsure: one.halfWidth !== undefined && !isDistinct(one.effect, one.halfWidth),
    }))
    .sort((a, b) => b.strength - a.strength);
}

export function describeRules({ ruleCount, target, rowCount }: RuleList): string {
  return `${formatCount(ruleCount, "rule")} for ${target}, learnt from ${formatCount(rowCount, "row")}.`;
}

/**
 * How to read them.
 * @param shown Those of `entriesOf` that are in sight.
 * @param output Absent where the start has been given already.
 */
export function aboutRules(list: RuleList, shown: readonly RuleEntry[], output?: number): string {
  const { intercept, band, ruleCount } = list;
  const hidden = ruleCount - shown.filter(({ rule }) => rule).length;
  const hasLines = list.lines.length > 0;
  return [
    output === undefined
      ? "Each rule that holds adds its effect."
      : `The model starts at ${formatNumber(intercept[output])}, and each rule that holds adds its effect.`,
    hasLines &&
      "A line adds its slope for each unit above its feature's mean, levels off at extreme cells, and is shown for one standard deviation.",
    "Support is the share of training rows in which a rule holds.",
    shown.some(({ rule }) => rule?.inside) &&
      "\u201cThen\u201d and \u201celse\u201d are the means on its two sides, and its effect is their gap times its weight.",
    band &&
      `${describeBand(band)}. Similar rules share an effect, so a feature can be sure where none of its rules is.`,
    hidden > 0 &&
      `${formatCount(hidden, "weaker rule")} ${hidden === 1 ? "is" : "are"} not shown, but ${hidden === 1 ? "counts" : "count"} in every prediction.`,
  ]
    .filter(Boolean)
    .join(" ");
}
