// A card as the Markdown of a hover.
import * as vscode from "vscode";
import { InputError } from "../../engine/errors.js";
import { formatCount } from "../../engine/format.js";
import type { HoverCard, Line } from "../../engine/hovers/data.js";
import type { Theme } from "../../engine/protocol/hover-requests.js";
import type { WorkOptions } from "../../engine/work.js";
import { describeFailure, shortenPaths } from "../failures.js";
import type { Services } from "../services.js";
import { asDescription, asMarkdown, commandLink } from "./escape.js";
import { type Destination, SHOW_IN_PANEL } from "./show-in-panel.js";

const MOST_WARNINGS = 3;
const CAUTION = "\u26a0\ufe0e";

/** What a card's numbers come from. */
export interface Origin {
  /** Such as "model.json on penguins.csv". */
  readonly credit: string;
  readonly uris: readonly vscode.Uri[];
  readonly destination: Destination;
  readonly warnings?: readonly string[];
}

export function currentTheme(): Theme {
  const { Light, HighContrastLight } = vscode.ColorThemeKind;
  return [Light, HighContrastLight].includes(vscode.window.activeColorTheme.kind)
    ? "light"
    : "dark";
}

export function workOf(token: vscode.CancellationToken): Required<Pick<WorkOptions, "signal">> {
  const stop = new AbortController();
  if (token.isCancellationRequested) stop.abort();
  token.onCancellationRequested(() => stop.abort());
  return { signal: stop.signal };
}

function markdownOf(paragraphs: readonly (string | undefined)[]): vscode.MarkdownString {
  const markdown = new vscode.MarkdownString(paragraphs.filter(Boolean).join("\n\n"));
  markdown.isTrusted = { enabledCommands: [SHOW_IN_PANEL] };
  return markdown;
}

function linkTo(destination: Destination): string {
  const title = destination.savesFirst ? "Save and open in panel" : "Open in panel";
  return commandLink(destination.table ? title : "Explain model", SHOW_IN_PANEL, destination);
}

/** The panel has the rest, with the remedy. */
const firstSentence = (text: string) => /^.*?[.](?= [A-Z]|$)/s.exec(text)?.[0] ?? text;

export function cardMarkdown(card: HoverCard, origin: Origin): vscode.MarkdownString {
  const { picture, focus } = card;
  const plain = (text: string) => asMarkdown(shortenPaths(text, origin.uris));
  // Markdown's emphasis cannot begin or end with a space.
  const lineOf = (line: Line) =>
    line
      .map((phrase) =>
        typeof phrase === "string"
          ? plain(phrase)
          : `**${plain(phrase.strong.trim() || "\u2423")}**`,
      )
      .join("");
  const warnings = [...card.warnings, ...(origin.warnings ?? [])];
  const unsaid = warnings.length - MOST_WARNINGS;
  const cautions = warnings
    .slice(0, MOST_WARNINGS)
    .map((text) => `${CAUTION} ${plain(firstSentence(text))}`);
  if (unsaid > 0) cautions.push(`${CAUTION} The panel has ${unsaid} more.`);
  const image =
    picture &&
    `![${asDescription(picture.summary)}](data:image/svg+xml;base64,` +
      `${Buffer.from(picture.svg).toString("base64")}|width=${picture.width},height=${picture.height})`;
  const flag =
    picture && warnings.length > 0
      ? [`${CAUTION} ${formatCount(warnings.length, "note")} below`]
      : [];
  const source = [linkTo({ ...origin.destination, focus }), plain(origin.credit), ...flag];
  // A low hover scrolls, so what must be seen comes before the picture.
  return markdownOf([
    [...card.lines.map(lineOf), source.join(" \u00b7 ")].join("  \n"),
    image,
    cautions.join("  \n"),
  ]);
}

export function noteMarkdown(text: string, destination?: Destination): vscode.MarkdownString {
  return markdownOf([`**ShapLens:** ${asMarkdown(text)}`, destination && linkTo(destination)]);
}

export function failureMarkdown(
  { log }: Services,
  error: unknown,
  uris: readonly vscode.Uri[],
  destination?: Destination,
): vscode.MarkdownString {
  return noteMarkdown(
    describeFailure(log, error, uris),
    error instanceof InputError ? destination : undefined,
  );
}
