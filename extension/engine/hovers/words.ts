// What several cards say alike.
import { describeSample } from "../charts/captions.js";
import { printable } from "../charts/text.js";
import { describeReference } from "../format.js";
import type { Method } from "../questions/results.js";
import { bindTable } from "../tables/bind.js";
import { Tally } from "../tables/bind-tally.js";
import type { Ranking } from "../views/data.js";
import type { Case } from "./sampled.js";

export const DOT = " \u00b7 ";
const LONGEST_NAME = 60;

/** A name or a cell from the user's files, kept to part of one line. */
export function brief(text: string): string {
  const letters = [...printable(text.slice(0, 4 * LONGEST_NAME))];
  return letters.slice(0, LONGEST_NAME).join("") + (letters.length > LONGEST_NAME ? "\u2026" : "");
}

export function describeGame(method: Method): string {
  const game = `${method.exact ? "Exact" : "Estimated"} ${method.game} Shapley values`;
  return method.game === "interventional" ? `${game} against ${describeReference(method)}` : game;
}

export function describeRanking({ method, sample, band }: Ranking, { heading }: Case): string {
  const bands = band ? `, ${Math.round(band.level * 100)}% bands` : "";
  return `${describeGame(method)} over ${describeSample(sample, heading)}${bands}`;
}

/** @param rows Those that the card rests on. */
export function warningsOf({ model, table, options }: Case, rows: ArrayLike<number>): string[] {
  const tally = new Tally();
  const bound = bindTable(model, table, { rows: Array.from(rows), target: options.target, tally });
  return [...tally.warnings(), ...bound.warnings, ...model.warnings];
}
