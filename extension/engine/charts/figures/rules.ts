import { describeRuleFit, formatNumber, formatSigned, formatSupport } from "../../format.js";
import type { ShownRules } from "../../views/data.js";
import { aboutRules, describeRules, entriesOf, RULES_QUESTION } from "../../views/rule-words.js";
import { ofOutput } from "../captions.js";
import { drawRules, type RulesDrawing } from "../rules.js";
import type { Figure, Setting } from "./figure.js";

/** A posterior has a long tail of rules. Any other list is the whole model, and is drawn whole. */
const USUALLY_DRAWN = 12;

export function rulesFigure(
  list: ShownRules,
  { heading, output, top }: Setting,
): Figure<RulesDrawing> {
  const entries = entriesOf(list, output);
  const shown = entries.slice(0, top ?? (list.band && USUALLY_DRAWN));
  const unit = `Effect${ofOutput("on", heading, output)} (${heading.scale})`;
  const hasUnsure = shown.some(({ isUnsure }) => isUnsure);
  return {
    title: RULES_QUESTION,
    lead: [describeRules(list), ...describeRuleFit(list.fit ?? {})].join(" "),
    caption:
      aboutRules(list, shown, output) +
      (hasUnsure ? " An effect is grey where its band includes 0." : ""),
    draw: (width, look) => drawRules(shown, unit, width, look),
    table: () => ({
      name: "Rules",
      columns: ["Rule", "Support", unit, ...(list.band ? ["Band"] : [])],
      rows: entries.map(({ text, rule, effect, halfWidth }) => [
        rule?.text ?? text,
        rule ? formatSupport(rule.support) : "",
        formatSigned(effect),
        ...(halfWidth === undefined ? [] : [`\u00b1 ${formatNumber(halfWidth)}`]),
      ]),
    }),
  };
}
