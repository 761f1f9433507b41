// One HTML file with a snapshot and the views that draw it. It can load nothing, and run nothing else.

import { createHash } from "node:crypto";
import { renderToString } from "preact-render-to-string";
import { describeSubject } from "../charts/captions.js";
import { beeswarmFigure } from "../charts/figures/beeswarm.js";
import { confirmFigure } from "../charts/figures/confirm.js";
import { distributionsFigure, driftFigure } from "../charts/figures/drift.js";
import type { Figure } from "../charts/figures/figure.js";
import { firstPlace } from "../charts/figures/first.js";
import { importanceFigure, pairSharesFigure } from "../charts/figures/importance.js";
import { lossFigure } from "../charts/figures/loss.js";
import { rowFigure } from "../charts/figures/row.js";
import { rulesFigure } from "../charts/figures/rules.js";
import { termsFigure } from "../charts/figures/terms.js";
import { DARK, guessedLook, LIGHT, type Palette } from "../charts/look.js";
import { pictureOf } from "../charts/picture.js";
import { printable } from "../charts/text.js";
import { cautionsAbout, describeMethod, formatCount } from "../format.js";
import type { Focus } from "../protocol/panel.js";
import type { Snapshot } from "../views/data.js";
import { openSnapshot, type SavedExplanation } from "../views/stored.js";
import { escapeHtml, readViews } from "./snapshot.js";

const PICTURE_WIDTH = 640;
const TABLE_LINES = 25;

function figuresOf(
  { explained, ranking, terms, losses, confirmation, drift, ...rest }: Snapshot,
  focus: Focus = {},
): Figure[] {
  const setting = { ...rest, output: focus.output ?? rest.output };
  const place = explained?.rows.indexOf(focus.row ?? -1) ?? -1;
  const { ruleList } = rest.heading;
  return [
    ruleList && rulesFigure(ruleList, setting),
    explained && rowFigure(explained, place < 0 ? firstPlace(explained.rows) : place, setting),
    ranking && importanceFigure(ranking, setting),
    explained && ranking && beeswarmFigure(explained, ranking, setting),
    terms && termsFigure(terms, setting),
    ranking && pairSharesFigure(ranking, setting.top),
    losses && lossFigure(losses, 0, setting.top),
    confirmation && confirmFigure(confirmation, setting.top),
    drift && driftFigure(drift, setting.top),
    drift && distributionsFigure(drift, setting.top),
  ].filter((figure) => figure !== undefined);
}

function Picture({ figure }: { figure: Figure }) {
  const [light, dark] = [LIGHT, DARK].map((palette: Palette) => {
    const look = guessedLook(palette);
    const picture = pictureOf(figure.draw(PICTURE_WIDTH, look), {}, look);
    const base64 = Buffer.from(picture.svg).toString("base64");
    return { ...picture, address: `data:image/svg+xml;base64,${base64}` };
  });
  return (
    <picture>
      <source media="screen and (prefers-color-scheme: dark)" srcset={dark.address} />
      <img src={light.address} width={light.width} height={light.height} alt={light.summary} />
    </picture>
  );
}

function Numbers({ figure }: { figure: Figure }) {
  const { name, columns, rows } = figure.table();
  const more = rows.length - TABLE_LINES;
  return (
    <table>
      <caption>
        {name}
        {more > 0 && `, without the last ${formatCount(more, "line")}`}
      </caption>
      <thead>
        <tr>
          {columns.map((column) => (
            <th scope="col">{column}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.slice(0, TABLE_LINES).map(([first, ...cells]) => (
          <tr>
            <th scope="row">{printable(first)}</th>
            {cells.map((cell) => (
              <td>{printable(cell)}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/** Stays wherever the script is not run, as in a mail program's preview. */
function Still({ saved, snapshot }: { saved: SavedExplanation; snapshot: Snapshot }) {
  const { heading, explained, ranking, terms, drift } = snapshot;
  const method = (explained ?? ranking ?? terms ?? drift)?.method;
  const warnings = [...(method ? cautionsAbout(method) : []), ...heading.warnings];
  return (
    <main class="shaplens still">
      <h1 class="title">
        {saved.names.model && (
          <>
            {saved.names.model} <span class="quiet">on</span>{" "}
          </>
        )}
        {saved.names.table}
      </h1>
      <p class="facts">{describeSubject(heading)}</p>
      {warnings.length > 0 && (
        <ul class="warnings">
          {warnings.map((warning) => (
            <li>{printable(warning)}</li>
          ))}
        </ul>
      )}
      {figuresOf(snapshot, saved.focus).map((figure) => (
        <section class="card">
          <h2>{figure.title}</h2>
          {figure.lead && <p>{printable(figure.lead)}</p>}
          <figure>
            <Picture figure={figure} />
            <figcaption>{printable(figure.caption)}</figcaption>
          </figure>
          <Numbers figure={figure} />
        </section>
      ))}
      <footer>
        {method && `Computed by ShapLens: ${describeMethod(method)}. `}
        {!drift &&
          "Open this file in a browser that runs its script to choose other rows and features."}
      </footer>
    </main>
  );
}

const hashOf = (text: string) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

export async function reportOf(saved: SavedExplanation): Promise<string> {
  // Drawn from what is stored, so that the pictures and the views cannot differ.
  const snapshot = await openSnapshot(saved);
  const [script, styles] = await Promise.all(["report.js", "report.css"].map(readViews));
  const policy =
    `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(styles)}; ` +
    "img-src data:; base-uri 'none'; form-action 'none'";
  const title = printable([saved.names.model, saved.names.table].filter(Boolean).join(" on "));
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="generator" content="ShapLens">
<title>${escapeHtml(title)}</title>
<link rel="icon" href="data:,">
<style>${styles}</style>
<script>${script}</script>
</head>
<body>
${renderToString(<Still {...{ saved, snapshot }} />)}
<script type="application/json" id="explanation">${JSON.stringify(saved).replaceAll("<", "\\u003c")}</script>
</body>
</html>
`;
}
