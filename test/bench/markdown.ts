import type { Results, Series } from "./results.js";
import {
  comparisonRow,
  describeWork,
  formatRatio,
  MEMORY_HEADER,
  MEMORY_TITLE,
  memoryRow,
  seriesHeader,
  seriesNotes,
  seriesTitle,
  settingLines,
} from "./tables.js";

function table(header: readonly string[], rows: readonly string[][], textColumns = 1): string {
  const rule = header.map((_, column) => (column < textColumns ? "---" : "---:"));
  return [header, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function list(items: readonly string[]): string {
  return items.map((item) => `- ${item}`).join("\n");
}

function overview(all: readonly Series[]): string {
  const rows = all.flatMap((series) =>
    series.summaries.map(({ label, cases, geometricMean, minimum }) => [
      series.title,
      describeWork(series),
      series.baseline,
      label,
      `${formatRatio(geometricMean)}×`,
      `${formatRatio(minimum)}×`,
      `${cases} of ${series.comparisons.length}`,
    ]),
  );
  return table(
    ["job", "work", "baseline", "ShapLens", "geometric mean", "least", "cases"],
    rows,
    4,
  );
}

export function markdownOf({ setting, series, memory, reports }: Results): string {
  const blocks = [overview(series), list(settingLines(setting))];
  for (const each of series) {
    const rows = each.comparisons.map((comparison) => comparisonRow(each, comparison));
    blocks.push(`### ${seriesTitle(each)}`, table(seriesHeader(each), rows));
    blocks.push(list(seriesNotes(each)));
  }
  if (memory.length > 0) {
    blocks.push(`### ${MEMORY_TITLE}`, table(MEMORY_HEADER, memory.map(memoryRow)));
  }
  for (const { title, header, rows } of reports) blocks.push(`### ${title}`, table(header, rows));
  return `${blocks.join("\n\n")}\n`;
}
