// How strongly each pair of features acts together. The matrix is symmetric, so half is drawn.
import { formatNumber } from "../format.js";
import type { Matrix } from "../views/data.js";
import { laneLabel, roomForLabels, TO_BASELINE } from "./lanes.js";
import { type Entry, legend, rampEntry } from "./legend.js";
import { type Drawing, LABEL_SIZE, type Look } from "./look.js";
import { fitted, isolated, printable, px } from "./text.js";

const ROW = 32;
const WIDEST_CELL = 80;
const LONGEST_SLANT = 120;
const FIGURE_SIZE = 10.5;
/** From this share on, a cell is dark enough for white text. */
const DEEP = 0.7;
const SPOKEN_PAIRS = 5;

/** With no more decimals than the strongest pair needs, so that weak cells stay short. */
function formatCell(value: number, peak: number): string {
  if (value >= peak || value === 0 || peak < 1e-4) return formatNumber(value);
  const decimals = Math.max(0, 2 - Math.floor(Math.log10(peak)));
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en-US", digits);
}

export function drawHeatmap(
  { names, cells }: Matrix,
  scale: string,
  width: number,
  look: Look,
): Drawing {
  const { palette } = look;
  const triangle = cells.flatMap((values, row) =>
    values.slice(0, row + 1).flatMap((value, column) => {
      const name = row === column ? `${names[row]} alone` : `${names[column]} \u00d7 ${names[row]}`;
      return value === null ? [] : [{ row, column, value, name }];
    }),
  );
  const pairs = triangle
    .filter(({ row, column }) => row !== column)
    .sort((a, b) => b.value - a.value);
  const peak = pairs[0]?.value ?? 0;
  const dashed = { fill: "none", stroke: palette.rule, "stroke-dasharray": "3 2" };
  const shades = Array.from({ length: 16 }, (_, step) => ({
    fill: palette.magnitude,
    opacity: (step + 1) / 16,
  }));
  const entries: Entry[] = [
    rampEntry(shades, "0", `${formatNumber(peak)} mean |interaction| (${scale})`),
  ];
  const hasDiagonal = pairs.length < triangle.length;
  if (hasDiagonal) {
    entries.push({
      sign: <rect x="0.5" y="-4.5" width="9" height="9" rx="2" {...dashed} />,
      signWidth: 10,
      text: "Main effect",
    });
  }
  const key = legend(entries, { right: width }, look);

  // Without the diagonal, the first row and the last column would be empty.
  const [down, across] = hasDiagonal ? [names, names] : [names.slice(1), names.slice(0, -1)];
  const room = roomForLabels(
    down.map((name) => ({ name })),
    width,
    look,
  );
  const [left, top] = [room + 10, key.height + 8];
  const step = Math.min(WIDEST_CELL, (width - left) / across.length);
  const bottom = top + down.length * ROW;
  const hasFigures = triangle.every(
    ({ value }) => look.measure(formatCell(value, peak), FIGURE_SIZE) + 6 <= step,
  );
  const slant = Math.min(LONGEST_SLANT, left * Math.SQRT2);
  const slanted = across.map((name) => fitted(name, slant, LABEL_SIZE, look));
  const reach = Math.max(0, ...slanted.map((name) => look.measure(name, LABEL_SIZE)));

  const cell = ({ row, column, value, name }: (typeof triangle)[number]) => {
    const box = {
      x: px(left + column * step + 1),
      y: bottom - (names.length - row) * ROW + 1,
      width: px(step - 2),
      height: ROW - 2,
      rx: 3,
    };
    const share = row !== column && peak > 0 ? value / peak : 0;
    const features = row === column ? [names[row]] : [names[column], names[row]];
    return (
      <g class="cell" data-features={printable(JSON.stringify(features))}>
        <title>{printable(`${name}: ${formatNumber(value)}`)}</title>
        <rect {...box} {...(row === column ? dashed : { fill: palette.wash })} />
        {share > 0 && <rect {...box} fill={palette.magnitude} fill-opacity={share.toFixed(3)} />}
        {hasFigures && (
          <text
            x={px(box.x + box.width / 2)}
            y={box.y + box.height / 2 + TO_BASELINE}
            fill={share >= DEEP ? "#fff" : palette.text}
          >
            {formatCell(value, peak)}
          </text>
        )}
      </g>
    );
  };
  const spoken = pairs
    .slice(0, SPOKEN_PAIRS)
    .map(({ name, value }) => `${name}: ${formatNumber(value)}`);
  return {
    width,
    height: Math.ceil(bottom + reach / Math.SQRT2 + 18),
    summary: `Interaction heatmap. ${spoken.join("; ")}`,
    marks: (
      <>
        {key.marks}
        {down.map((name, row) => laneLabel({ name }, room, top + (row + 0.5) * ROW, look))}
        <g font-size={FIGURE_SIZE} text-anchor="middle">
          {triangle.map(cell)}
        </g>
        <g text-anchor="end" fill={palette.text} font-size={step < 17 ? 10 : undefined}>
          {slanted.map((name, column) => (
            <text
              transform={`translate(${px(left + (column + 0.5) * step + 3)} ${bottom + 10}) rotate(-45)`}
            >
              {isolated(name)}
            </text>
          ))}
        </g>
      </>
    ),
  };
}
