// A rule model in words. Each rule is a button that selects its rows.
import { useMemo } from "preact/hooks";
import { rulesFigure } from "../../extension/engine/charts/figures/rules.js";
import type { RulesDrawing } from "../../extension/engine/charts/rules.js";
import { printable } from "../../extension/engine/charts/text.js";
import { placesOfRule } from "../../extension/engine/views/brush.js";
import type { ShownRules } from "../../extension/engine/views/data.js";
import { RULES_QUESTION, withReach } from "../../extension/engine/views/rule-words.js";
import type { Board, CardContent } from "../board.js";
import { FigureView } from "../parts/chart.js";
import { finished } from "../use-answer.js";

function RuleList({ board, list }: { board: Board; list: ShownRules }) {
  const { setting, results, showing, select } = board;
  const figure = useMemo(() => rulesFigure(list, setting), [list, setting]);
  const explained = results.rows?.answer?.explained;
  const overlay = ({ lanes }: RulesDrawing) =>
    lanes.map(({ entry: { rule, effect, halfWidth }, top, height }) => {
      if (!rule || !explained || !placesOfRule(explained, rule)) return null;
      const isChosen = showing.brush?.rule === rule.text;
      const brush = { feature: rule.features[0], rule: rule.text };
      return (
        <button
          key={top}
          type="button"
          class="rule-button"
          style={{ top, height }}
          title={`Effect: ${withReach(effect, halfWidth)}`}
          aria-label={`Select the rows where ${printable(rule.text)}`}
          aria-pressed={isChosen}
          onClick={() => select({ brush: isChosen ? undefined : brush })}
        />
      );
    });
  const hint = explained && list.rules.length > 0 ? "Click a rule to select its rows." : undefined;
  return <FigureView {...{ figure, overlay, hint }} />;
}

export function rulesCard(board: Board): CardContent | undefined {
  const { ruleList: list } = board.heading;
  if (!list) return undefined;
  const children = <RuleList {...{ board, list }} />;
  return {
    id: "rules",
    tab: "Rules",
    title: RULES_QUESTION,
    job: finished(list),
    doing: "",
    children,
  };
}
