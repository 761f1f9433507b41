// Which of a boosted model's rounds are explained.
import type { InputError } from "../errors.js";
import { badOption } from "../questions/settings.js";
import type { ReadOptions } from "./format.js";
import type { Model, ModelOrigin } from "./model.js";

export interface StoredRounds {
  readonly stored: number;
  /** How many rounds early stopping chose, the best one included. */
  readonly best?: number;
  /** The library's name for the best round, with its value, such as "best_iteration 4". */
  readonly bestName?: string;
  /** Whether the saved object predicts with the best rounds only. */
  readonly stopsAtBest: boolean;
  /** What the default follows, such as "Booster.predict". */
  readonly predictor: string;
}

export interface ChosenRounds {
  readonly used: number;
  /** To be spread into the model's origin. */
  readonly origin: Pick<ModelOrigin, "rounds">;
  readonly warnings: readonly string[];
}

export function checkRounds({ rounds }: ReadOptions): void {
  if (rounds === undefined || rounds === "best" || rounds === "all") return;
  if (Number.isSafeInteger(rounds) && rounds >= 1) return;
  throw badOption("rounds", rounds, '"best", "all" or a whole number of at least 1');
}

/** A count that no reader took up would otherwise be ignored in silence. */
export function checkRoundsApplied({ origin }: Model, { rounds }: ReadOptions): void {
  if (typeof rounds !== "number" || origin.rounds) return;
  throw badOption("rounds", rounds, `"all", since ${origin.file} does not keep its rounds apart`);
}

export function chooseRounds(
  file: string,
  { rounds: asked }: ReadOptions,
  facts: StoredRounds,
): ChosenRounds {
  const { stored, stopsAtBest, predictor } = facts;
  if (typeof asked === "number" && asked > stored) throw tooMany(file, asked, stored);
  const best = Math.min(facts.best ?? stored, stored);
  const wanted = asked ?? (stopsAtBest ? "best" : "all");
  const used = typeof wanted === "number" ? wanted : wanted === "best" ? best : stored;

  const name = facts.bestName ? ` (${facts.bestName})` : "";
  const choice = `Early stopping chose the first ${best} of ${stored} rounds${name}.`;
  const warnings: string[] = [];
  if (asked === undefined && best < stored) {
    warnings.push(
      stopsAtBest
        ? `${choice} Only those are explained, as ${predictor} uses them. To explain every round, set the option "rounds" to "all".`
        : `${choice} All rounds are explained, as ${predictor} uses them. To stop at the best, set the option "rounds" to "best".`,
    );
  } else if (used < stored) {
    warnings.push(
      wanted === "best"
        ? `${choice} Only those are explained, as the option "rounds" asks.`
        : `The option "rounds" limits the model to the first ${used} of its ${stored} rounds.`,
    );
  }
  const isRecorded = used < stored || typeof asked === "number";
  return { used, origin: isRecorded ? { rounds: { used, stored } } : {}, warnings };
}

function tooMany(file: string, asked: number, stored: number): InputError {
  return badOption("rounds", asked, `at most ${stored}, the number of rounds in ${file}`);
}
