// A rule model in words.
import type { Model } from "../../models/model.js";
import { describeCondition, spellName } from "../../models/rules/conditions.js";
import {
  credibleReach,
  drawsOf,
  posteriorBand,
  type RuleSet,
} from "../../models/rules/rule-set.js";
import { sumOf } from "../../stats/vectors.js";
import type { RuleList } from "./types.js";

/** A posterior spreads itself over thousands of rules. */
const USUALLY_LISTED = 15;

export function listRules(
  { features, intercept }: Model,
  set: RuleSet,
  { top, level = 0.95 }: { top?: number; level?: number } = {},
): RuleList {
  const { lines, rules, posterior, incomplete, target, rowCount } = set;
  const reachOf = (term: number, mean: number) =>
    posterior && { halfWidth: credibleReach(drawsOf(posterior, term), mean, level) };
  const strongest = <Term extends { strength: number }>(terms: Term[]) =>
    terms.sort((a, b) => b.strength - a.strength).slice(0, posterior && (top ?? USUALLY_LISTED));
  const weighed = rules.map(({ shares, ...rule }, at) => {
    const support = shares[shares.length - 1];
    return {
      ...rule,
      at,
      support,
      strength: sumOf(rule.effect.map(Math.abs)) * Math.sqrt(support * (1 - support)),
    };
  });
  return {
    target,
    rowCount,
    intercept,
    rules: strongest(weighed).map(({ at, ...rule }) => ({
      text: rule.conditions
        .map((one) =>
          describeCondition(one, features[one.feature], incomplete.includes(one.feature)),
        )
        .join(" and "),
      features: rule.conditions.map(({ feature }) => features[feature].name),
      ...rule,
      ...reachOf(lines.length + at, rule.effect[0]),
    })),
    ruleCount: rules.length,
    lines: strongest(
      lines.map(({ feature, slope, spread }, at) => {
        const { name } = features[feature];
        return {
          text: `each unit of ${spellName(name)}`,
          features: [name],
          effect: [slope],
          strength: Math.abs(slope) * spread,
          ...reachOf(at, slope),
        };
      }),
    ),
    ...(posterior && { band: posteriorBand(level) }),
  };
}
