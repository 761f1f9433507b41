// A horizontal bar chart: labels, figures and bars in columns that fit the screen.
import { formatNumber, formatSigned } from "../../engine/format.js";
import type { Screen } from "./screen.js";
import { joinWithin, padEnd, printable, widest } from "./text.js";

export interface ChartLine {
  /** Joined by the chart's separator, and shortened one by one where room is short. */
  readonly label: readonly string[];
  readonly value: number;
  /** A total has a figure and no bar. */
  readonly isTotal?: boolean;
  readonly band?: { readonly low: number; readonly high: number };
  /** For a signed value: how far its band reaches to either side. */
  readonly halfWidth?: number;
  /** Follows the figures. */
  readonly remark?: string;
}

export interface Chart {
  readonly lines: readonly ChartLine[];
  readonly separator: string;
  /** Signed bars grow both ways from an axis. The others are magnitudes. */
  readonly signed: boolean;
}

const GAP = "  ";
/** The share of the free width that bars keep, however long the labels are. */
const BAR_SHARE = 0.3;
const RIGHTWARD_EIGHTHS = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

/** Zero where nothing can be drawn to scale: every value is zero, or next to it. */
function scaleOf(cells: number, span: number): number {
  return Number.isFinite(cells / span) ? cells / span : 0;
}

/** Unicode has leftward blocks only in halves and one eighth, so both directions keep to those. */
function signedBar(cells: number, leftward: boolean): string {
  const halves = Math.round(cells * 2);
  const whole = "█".repeat(halves >> 1);
  if (halves === 0 && cells > 0) return leftward ? "▕" : "▏";
  if (halves % 2 === 0) return whole;
  return leftward ? `▐${whole}` : `${whole}▌`;
}

function signedBars(lines: readonly ChartLine[], width: number, screen: Screen): string[] {
  const values = lines.filter((line) => !line.isTotal).map((line) => line.value);
  const [lowest, highest] = [Math.min(0, ...values), Math.max(0, ...values)];
  // One cell is the axis, and one is lost to rounding each side up.
  const cellsPerUnit = scaleOf(width - 2, highest - lowest);
  const leftCells = Math.ceil(-lowest * cellsPerUnit);
  return lines.map(({ value, isTotal }) => {
    if (isTotal) return "";
    const bar = signedBar(Math.abs(value) * cellsPerUnit, value < 0);
    const [left, right] = value < 0 ? [bar, ""] : ["", bar];
    const margin = " ".repeat(leftCells - left.length);
    const axis = screen.paint("faint", "│");
    return margin + screen.paint("lowers", left) + axis + screen.paint("raises", right);
  });
}

function magnitudeBars(lines: readonly ChartLine[], width: number, screen: Screen): string[] {
  const ends = lines.map(({ value, band, isTotal }) =>
    isTotal ? 0 : Math.max(value, band?.high ?? value),
  );
  const cellsPerUnit = scaleOf(width, Math.max(0, ...ends));
  return lines.map(({ value, band, isTotal }) => {
    if (isTotal) return "";
    // A band under one cell wide would be drawn wider than it is. Its figures say it instead.
    if (band && (band.high - band.low) * cellsPerUnit >= 1) {
      const [low, middle, high] = [band.low, value, band.high].map((limit) =>
        Math.round(Math.max(0, limit) * cellsPerUnit),
      );
      return screen.paint("neutral", "".padEnd(low, "█").padEnd(middle, "▓").padEnd(high, "░"));
    }
    const eighths = Math.round(Math.max(0, value) * cellsPerUnit * 8);
    return screen.paint("neutral", "█".repeat(eighths >> 3) + RIGHTWARD_EIGHTHS[eighths % 8]);
  });
}

function bandFigures({ band, halfWidth }: ChartLine): string {
  if (band) return `${GAP}${formatNumber(band.low)} to ${formatNumber(band.high)}`;
  return halfWidth === undefined ? "" : ` ±${formatNumber(halfWidth)}`;
}

function figures({ lines, signed }: Chart, screen: Screen): string[] {
  const values = lines.map(({ value, isTotal }) =>
    signed && !isTotal ? formatSigned(value) : formatNumber(value),
  );
  const reaches = lines.map(bandFigures);
  const bands = lines.map(({ remark }, line) =>
    remark ? reaches[line].padEnd(widest(reaches)) + GAP + remark : reaches[line],
  );
  const [valueWidth, bandWidth] = [widest(values), widest(bands)];
  return values.map(
    (value, line) =>
      value.padStart(valueWidth) + screen.paint("faint", bands[line].padEnd(bandWidth)),
  );
}

export function drawChart(chart: Chart, screen: Screen): string[] {
  const { lines, separator } = chart;
  const labels = lines.map((line) => line.label.map(printable));
  const numbers = figures(chart, screen);
  const free = Math.max(8, screen.width - widest(numbers) - 3 * GAP.length);
  const labelWidth = Math.min(
    widest(labels.map((parts) => parts.join(separator))),
    Math.floor(free * (1 - BAR_SHARE)),
  );
  const bars = (chart.signed ? signedBars : magnitudeBars)(lines, free - labelWidth, screen);
  return lines.map(({ isTotal }, line) => {
    const label = padEnd(joinWithin(labels[line], separator, labelWidth), labelWidth);
    const text = label + GAP + numbers[line];
    return `${GAP}${isTotal ? screen.paint("strong", text) : text}${GAP}${bars[line]}`.trimEnd();
  });
}
