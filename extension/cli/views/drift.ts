import { formatCount } from "../../engine/format.js";
import type { Distribution, Drift } from "../../engine/questions/results.js";
import {
  aboutDriftValues,
  DISTRIBUTIONS_QUESTION,
  DRIFT_QUESTION,
  describeDrift,
  describeDriftRanks,
  formatBoth,
  formatShare,
  labelledShares,
  summariesOf,
} from "../../engine/views/drift-words.js";
import { describeGroups, playerNames } from "../../engine/views/players.js";
import { rankFeatures } from "../../engine/views/ranks.js";
import { drawChart } from "./chart.js";
import { footer, heading, note, page, type ViewOptions } from "./page.js";
import type { Screen } from "./screen.js";
import { joinWithin, padEnd, printable, widest, wrap } from "./text.js";

const DEFAULT_TOP = 15;
const DISTRIBUTIONS = 3;
const TIE = "≈";
const HEIGHTS = " ▁▂▃▄▅▆▇█";

function distributionLines(one: Distribution, tables: readonly string[], screen: Screen): string[] {
  const { feature, edges, shares } = one;
  const tallest = Math.max(...shares.flat());
  const names = tables.map((name) => joinWithin([printable(name)], "", screen.width >> 2));
  const indent = 6 + widest(names);
  const lines = names.flatMap((name, side) => {
    const bars = edges && shares[side].map((share) => HEIGHTS[Math.ceil((8 * share) / tallest)]);
    const facts = [
      ...labelledShares(one).map((label) => `${label.name} ${formatShare(label.shares[side])}`),
      ...summariesOf(one).map((summary) => `${summary.name} ${summary.texts[side]}`),
    ];
    const drawn = bars ? `${screen.paint("neutral", bars.join(""))}  ` : "";
    const room = Math.max(8, screen.width - indent - (bars ? bars.length + 2 : 0));
    const [first, ...rest] = wrap(printable(facts.join(", ")), room);
    return [
      `    ${padEnd(name, widest(names))}  ${drawn}${first}`,
      ...rest.map((line) => " ".repeat(indent) + line),
    ];
  });
  const range = edges
    ? `, from ${formatBoth([edges[0], edges[edges.length - 1]]).join(" to ")}`
    : "";
  return [
    ...wrap(printable(feature + range), screen.width - 2).map((line) => `  ${line}`),
    ...lines,
  ];
}

export function drawDrift(result: Drift, { screen, top = DEFAULT_TOP }: ViewOptions): string {
  const { tables, rowCounts, distributions } = result;
  const names = playerNames(result);
  const ranks = rankFeatures(result);
  const shown = ranks.slice(0, top);
  const lines = shown.map(({ feature, value, band, tiesPrevious }) => ({
    label: [names[feature]],
    value,
    band,
    remark: tiesPrevious ? TIE : "",
  }));
  const hidden = ranks.length - shown.length;
  const notes = [
    hidden > 0 && `${formatCount(hidden, "more feature")}: --top ${ranks.length} shows all.`,
    describeDriftRanks(result),
    shown.some(({ tiesPrevious }) => tiesPrevious) && `${TIE} cannot be told from the one above.`,
  ];
  const about = [...aboutDriftValues(result, shown), ...describeGroups(result)];
  return page([
    heading(describeDrift(result), screen),
    [
      ...heading(DRIFT_QUESTION, screen),
      ...drawChart({ lines, separator: "", signed: false }, screen),
      ...notes.flatMap((text) => (text ? note(text, screen) : [])),
    ],
    result.drifted
      ? [
          ...heading(DISTRIBUTIONS_QUESTION, screen),
          ...distributions
            .slice(0, Math.min(top, DISTRIBUTIONS))
            .flatMap((one) => distributionLines(one, tables, screen)),
        ]
      : [],
    note(about.join(" "), screen),
    footer(result, rowCounts[0] + rowCounts[1], screen),
  ]);
}
