// A result as a notebook's output. Each program that shows notebooks picks the richest form it knows.

import type { Figure } from "../charts/figures/figure.js";
import { firstFigure } from "../charts/figures/first.js";
import { guessedLook, LIGHT } from "../charts/look.js";
import { figurePicture, type Picture } from "../charts/picture.js";
import { printable } from "../charts/text.js";
import { InputError } from "../errors.js";
import { cautionsAbout, formatCount } from "../format.js";
import type { StoredSnapshot } from "../protocol/panel.js";
import { type Display, type KeptResult, unpack } from "../views/kept.js";
import { RULES_QUESTION } from "../views/rule-words.js";
import { type Extent, type Focus, headingOf, snapshotsOf } from "../views/snapshot.js";
import { SNAPSHOT_MIME } from "../views/stored.js";
import { escapeHtml, namesIn, readViews, storeSnapshot, withoutFolders } from "./snapshot.js";

/** Under a megabyte, with room for the way that a notebook's file spells an output. */
const MOST_BYTES = 950_000;
const FIRST_EXTENT: Extent = { rows: 1000, listed: 200 };
const MOST_DRAWN = 100;
const PICTURE_WIDTH = 680;
const TEXT_LINES = 15;
const LONGEST_TEXT = 600;

const clipped = (text: string, length: number) =>
  printable(text.length > length ? `${text.slice(0, length - 1)}\u2026` : text);

function asText(figure: Figure, notes: readonly string[], top = TEXT_LINES): string {
  const { columns, rows } = figure.table();
  const isLong = rows.length > top + 3;
  const cells = [columns, ...(isLong ? rows.slice(0, top) : rows)].map((row) =>
    // A rule that is cut short is another rule.
    row.map((cell) => clipped(cell, figure.title === RULES_QUESTION ? LONGEST_TEXT : 48)),
  );
  const widths = columns.map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const lines = cells.map((row) =>
    row
      .map((cell, column) => (column ? cell.padStart(widths[column]) : cell.padEnd(widths[0])))
      .join("  "),
  );
  const more = isLong ? [`\u2026 ${formatCount(rows.length - top, "more line")}`] : [];
  const words = (...texts: (string | undefined)[]) =>
    texts.flatMap((text) => (text ? clipped(text, LONGEST_TEXT) : []));
  return [
    ...words(figure.title, figure.lead),
    ...lines,
    ...more,
    ...words(figure.caption, ...notes),
  ].join("\n");
}

/** The picture stays wherever the script is not run, as on GitHub and in an untrusted notebook. */
function asHtml(stored: StoredSnapshot, { svg, width, summary }: Picture, script: string): string {
  const source = `data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}`;
  return (
    `<div class="shaplens-output" data-snapshot="${escapeHtml(JSON.stringify(stored))}">` +
    `<img src="${source}" width="${width}" alt="${escapeHtml(clipped(summary, LONGEST_TEXT))}"></div>` +
    `<script>${script}</script>`
  );
}

export async function displayOf(
  kept: KeptResult,
  { variables: given, ...focus }: Focus & Pick<StoredSnapshot, "variables">,
): Promise<Display> {
  const { context } = kept;
  const result = unpack(kept);
  // Two tables are no model and table that a panel could explain, and rules are not their teacher.
  const variables = result.question === "drift" || result.question === "rules" ? undefined : given;
  const { outputs } = headingOf(result, context);
  if ((focus.output ?? 0) >= outputs.length) {
    throw new InputError(
      "bad-option",
      `The result has ${formatCount(outputs.length, "output")}, and none at position ${focus.output}.`,
    );
  }
  const top = focus.top && Math.min(focus.top, MOST_DRAWN);
  const snapshotAt = snapshotsOf(result, context, { ...focus, top });
  const script = await readViews("output.js");

  for (let extent = FIRST_EXTENT; ; ) {
    const snapshot = withoutFolders(snapshotAt(extent), [context.table, context.other ?? ""]);
    const names = variables ?? namesIn(snapshot, context.table);
    const figure = firstFigure(snapshot);
    const cautions = "game" in result.method ? cautionsAbout(result.method) : [];
    const notes = [...cautions, ...snapshot.heading.warnings].map((note) =>
      clipped(note, LONGEST_TEXT),
    );
    const picture = figurePicture(figure, PICTURE_WIDTH, guessedLook(LIGHT), notes);
    const stored = storeSnapshot(snapshot, { names, variables });
    const plain = { "image/svg+xml": picture.svg, "text/plain": asText(figure, notes, top) };
    const display = {
      [SNAPSHOT_MIME]: stored,
      "text/html": asHtml(stored, picture, script),
      ...plain,
    };
    const size = Buffer.byteLength(JSON.stringify(display));
    if (size <= MOST_BYTES) return display;

    const rows = snapshot.explained?.rows.length ?? 1;
    const fewest = Math.max(top ?? 0, TEXT_LINES);
    // Thousands of outputs, or names of any length, leave room for no more than the picture.
    if (rows === 1 && extent.listed === fewest) {
      return Buffer.byteLength(JSON.stringify(plain)) <= MOST_BYTES
        ? plain
        : { "text/plain": plain["text/plain"] };
    }
    const share = (0.9 * (MOST_BYTES - script.length)) / (size - script.length);
    extent = {
      rows: Math.max(1, Math.floor(rows * share)),
      listed: Math.max(fewest, Math.floor(extent.listed * share)),
    };
  }
}
