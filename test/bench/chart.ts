// Every ratio against a peer on one thread, as dots on a logarithmic axis.
import { counts, type Results, type Series } from "./results.js";
import { describeWork, formatRatio } from "./tables.js";

const WIDTH = 860;
const PLOT = { left: 400, right: 780, top: 84 };
const ROW_HEIGHT = 46;
const LANES: Record<string, number> = { double: -7, single: 7 };

// The chart has a background of its own, so it is legible where a page's theme is not the system's.
const STYLE = `
  svg { --paper: #fff; --ink: #1f2328; --faint: #59636e; --rule: #d1d9e0;
    --double: #0969da; --single: #bc4c00; }
  @media (prefers-color-scheme: dark) {
    svg { --paper: #0d1117; --ink: #f0f6fc; --faint: #9198a1; --rule: #3d444d;
      --double: #4493f8; --single: #f0883e; }
  }
  text { font: 13px system-ui, sans-serif; fill: var(--ink, #1f2328); }
  .paper { fill: var(--paper, #fff); }
  .title { font-size: 16px; font-weight: 600; }
  .faint { font-size: 12px; fill: var(--faint, #59636e); }
  .rule { stroke: var(--rule, #d1d9e0); }
  .even { stroke: var(--faint, #59636e); }
  .double { fill: var(--double, #0969da); }
  .single { fill: var(--single, #bc4c00); }
  circle { opacity: 0.55; }`;

function text(x: number, y: number, content: string, style = "", anchor = "start"): string {
  const escaped = content.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<text x="${x}" y="${y}" class="${style}" text-anchor="${anchor}">${escaped}</text>`;
}

function ratiosOf(series: Series, label?: string): number[] {
  return series.comparisons
    .flatMap(({ contenders }) => contenders.filter(counts))
    .filter((contender) => label === undefined || contender.label === label)
    .map(({ ratio }) => ratio.median);
}

function seriesMarks(series: Series, middle: number, xOf: (ratio: number) => number): string[] {
  const lanes = series.summaries.flatMap(({ label, geometricMean }) => {
    const y = middle + LANES[label];
    return [
      ...ratiosOf(series, label).map(
        (ratio) => `<circle cx="${xOf(ratio)}" cy="${y}" r="3.5" class="${label}"/>`,
      ),
      `<rect x="${xOf(geometricMean) - 1.5}" y="${y - 7}" width="3" height="14" class="${label}"/>`,
      text(WIDTH - 20, y + 4, `${formatRatio(geometricMean)}×`, label, "end"),
    ];
  });
  return [
    text(20, middle - 3, series.title),
    text(20, middle + 13, `${series.baseline}; ${describeWork(series)}`, "faint"),
    ...lanes,
  ];
}

export function chartOf({ setting, series }: Results): string {
  const shown = series.filter((each) => each.againstPeer && each.threads === 1);
  const exponents = shown.flatMap((each) => ratiosOf(each)).map(Math.log10);
  const first = Math.floor(Math.min(0, ...exponents));
  const last = Math.ceil(Math.max(1, ...exponents));
  const xOf = (ratio: number) => {
    const share = (Math.log10(ratio) - first) / (last - first);
    return Math.round(PLOT.left + share * (PLOT.right - PLOT.left));
  };
  const bottom = PLOT.top + shown.length * ROW_HEIGHT;
  const height = bottom + 34;

  const axis = Array.from({ length: last - first + 1 }, (_, step) => {
    const ratio = 10 ** (first + step);
    const [x, style] = [xOf(ratio), ratio === 1 ? "even" : "rule"];
    const line = `<line x1="${x}" x2="${x}" y1="${PLOT.top}" y2="${bottom}" class="${style}"/>`;
    return line + text(x, bottom + 18, `${ratio.toLocaleString("en-US")}×`, "faint", "middle");
  });
  const title = "How many times as fast as each peer ShapLens is";
  const key = "A dot is a case, a bar their geometric mean. Left of 1×, the peer is faster.";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" role="img">`,
    `<title>${title}</title>`,
    `<style>${STYLE}\n</style>`,
    `<rect width="${WIDTH}" height="${height}" rx="6" class="paper"/>`,
    text(20, 30, title, "title"),
    text(20, 50, `${setting.processor}, ${setting.isa}. ${key}`, "faint"),
    text(PLOT.left, 74, "● double precision (upper)", "double"),
    text(PLOT.left + 200, 74, "● single precision (lower)", "single"),
    ...axis,
    ...shown.flatMap((each, row) => seriesMarks(each, PLOT.top + (row + 0.5) * ROW_HEIGHT, xOf)),
    "</svg>\n",
  ].join("\n");
}
