import {
  describeRuleFit,
  formatCount,
  formatLevel,
  formatNumber,
  formatSupport,
} from "../../engine/format.js";
import type { RuleList, Rules } from "../../engine/questions/rules/types.js";
import { aboutRules, describeRules, entriesOf, withReach } from "../../engine/views/rule-words.js";
import { drawChart } from "./chart.js";
import { footer, heading, note, page, rankByMagnitude, type ViewOptions } from "./page.js";
import type { Screen } from "./screen.js";
import { padEnd, printable, widest, wrap } from "./text.js";

const MOST_FEATURES = 15;
const SURE = "*";

/** The figures come first, so that a long rule can wrap without moving them. */
function ruleLines(list: RuleList, output: number, screen: Screen): string[] {
  const entries = entriesOf(list, output);
  if (entries.length === 0) return [];
  const effects = entries.map(({ effect, halfWidth }) => withReach(effect, halfWidth));
  const width = widest(["effect", ...effects]) + (list.band ? 2 : 0);
  const start = (support: string, effect: string) => `  ${support.padStart(7)}  ${effect}  `;
  const indent = start("", " ".repeat(width));
  const room = Math.max(12, screen.width - indent.length);
  const lines = entries.flatMap(({ text, rule, effect, isUnsure, detail }, at) => {
    const tone = isUnsure ? "faint" : effect > 0 ? "raises" : "lowers";
    const figure = padEnd(effects[at] + (list.band && !isUnsure ? ` ${SURE}` : ""), width);
    const [first, ...rest] = wrap(printable(text), room);
    return [
      start(rule ? formatSupport(rule.support) : "", screen.paint(tone, figure)) + first,
      ...rest.map((line) => indent + line),
      ...(detail ? wrap(detail, room) : []).map((line) => indent + screen.paint("faint", line)),
    ];
  });
  return [screen.paint("faint", `${start("support", padEnd("effect", width))}rule`), ...lines];
}

/** Also what `inspect` prints of a rule model. */
export function ruleSections(
  list: RuleList,
  { outputs, scale }: Pick<Rules, "outputs" | "scale">,
  screen: Screen,
): string[][] {
  const sections = outputs.map((name, output) => {
    const whose = outputs.length > 1 || name.startsWith("class ") ? ` on ${name}` : "";
    const start = formatNumber(list.intercept[output]);
    return [
      ...heading(`Effects${whose} (${scale}), from a start of ${start}`, screen),
      ...ruleLines(list, output, screen),
    ];
  });
  const sure = list.band ? ` ${SURE} marks a band that excludes 0.` : "";
  return [...sections, note(aboutRules(list, entriesOf(list, 0)) + sure, screen)];
}

function featureSection({ features, effects, band }: Rules, screen: Screen): string[] {
  if (!effects || !band) return [];
  const ranked = rankByMagnitude(effects.map(({ value }) => value));
  const lines = ranked.slice(0, MOST_FEATURES).map((at) => ({
    label: [features[at]],
    value: effects[at].value,
    remark:
      effects[at].distinct > 0 ? `in ${formatSupport(effects[at].distinct)} of rows` : "in no row",
  }));
  const hidden = ranked.length - lines.length;
  const about =
    `Mean absolute Shapley values, and the training rows in which a value's ${formatLevel(band.level)} band excludes 0.` +
    (hidden > 0 ? ` ${formatCount(hidden, "more feature")}: --format json lists all.` : "");
  return [
    ...heading("Which features can be told from zero?", screen),
    ...drawChart({ lines, separator: "", signed: false }, screen),
    ...note(about, screen),
  ];
}

export function drawRules(result: Rules, { screen }: ViewOptions): string {
  return page([
    [
      ...heading(describeRules(result), screen),
      ...describeRuleFit(result).flatMap((text) => wrap(text, screen.width)),
    ],
    ...ruleSections(result, result, screen),
    featureSection(result, screen),
    footer(result, result.rowCount, screen),
  ]);
}
