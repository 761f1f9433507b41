// A chart as one SVG file, which needs no style sheet, script or font.
import { renderToString } from "preact-render-to-string";
import { DOT_COLOURS, dotRadius, FAINT, markPixels } from "./dots.js";
import type { Figure } from "./figures/figure.js";
import { type Drawing, LABEL_SIZE, type Look, SMALL_SIZE } from "./look.js";
import { fitted, printable, wrapped } from "./text.js";

export const PICTURE_FONT =
  "system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif";
const MARGIN = 16;

export interface Picture {
  readonly svg: string;
  readonly width: number;
  readonly height: number;
  readonly summary: string;
}

/** The colour that is drawn last would hide the others, so they take this many turns. */
const TURNS = 7;

/** A dot is a line of no length with round ends, which is the shortest way to write one. */
function dotPaths({ clouds = [], width, height }: Drawing, chosen?: Uint8Array) {
  const paths = Array.from({ length: TURNS }, () =>
    DOT_COLOURS.map((colour) => ({ colour, steps: "", x: 0, y: 0 })),
  );
  for (const [pixel, mark] of markPixels(clouds, width, height, chosen).entries()) {
    if (mark === 0) continue;
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    const path = paths[(x + 3 * y) % TURNS][mark - 1];
    Object.assign(path, { steps: `${path.steps}m${x - path.x} ${y - path.y}h0`, x, y });
  }
  return (
    <g
      stroke-width={2 * dotRadius(clouds[0]?.x.length ?? 0)}
      stroke-linecap="round"
      stroke-opacity="0.8"
    >
      {paths.flat().map(({ colour, steps }) => steps && <path stroke={colour} d={steps} />)}
    </g>
  );
}

export interface Words {
  readonly title?: string;
  readonly lead?: string;
  readonly notes?: readonly string[];
}

export function pictureOf(
  drawing: Drawing,
  { title, lead, notes = [] }: Words,
  look: Look,
): Picture {
  const { palette } = look;
  let y = MARGIN;
  const paragraph = (text: string, size: number, fill: string) =>
    wrapped(text, drawing.width, size, look).map((line) => {
      y += Math.round(size * 1.45);
      return (
        <text x={MARGIN} y={y - 5} font-size={size} fill={fill}>
          {line}
        </text>
      );
    });
  y += title ? 24 : 0;
  const heading = title && (
    <text x={MARGIN} y={y - 9} font-size="15" font-weight="600" fill={palette.text}>
      {fitted(title, drawing.width, 15, look, true)}
    </text>
  );
  const above = lead && paragraph(lead, LABEL_SIZE, palette.text);
  const chartTop = y + (title || lead ? 6 : 0);
  y = chartTop + drawing.height + (notes.length > 0 ? 6 : 0);
  const below = notes.map((note) => paragraph(note, SMALL_SIZE, palette.quiet));
  const [width, height] = [drawing.width + 2 * MARGIN, Math.ceil(y + MARGIN)];
  const summary = printable(drawing.summary);
  const svg = renderToString(
    <svg
      xmlns="http://www.w3.org/2000/svg"
      width={width}
      height={height}
      viewBox={`0 0 ${width} ${height}`}
      font-family={PICTURE_FONT}
      font-size={LABEL_SIZE}
      role="img"
      aria-label={summary}
    >
      <rect width={width} height={height} rx="6" fill={palette.surface} />
      {heading}
      {above}
      <g transform={`translate(${MARGIN} ${chartTop})`}>
        {drawing.marks}
        {drawing.chosen && <g opacity={FAINT}>{dotPaths(drawing)}</g>}
        {drawing.clouds && dotPaths(drawing, drawing.chosen)}
        {drawing.over}
      </g>
      {below}
    </svg>,
  );
  // HTML allows these three characters in text, and XML does not.
  return { svg: svg.replaceAll("]]>", "]]&gt;"), width, height, summary };
}

/** With its title and its caption, so that it can be passed on alone. */
export function figurePicture(
  figure: Figure,
  width: number,
  look: Look,
  notes: readonly string[] = [],
): Picture {
  const { title, lead, caption } = figure;
  return pictureOf(figure.draw(width, look), { title, lead, notes: [caption, ...notes] }, look);
}
