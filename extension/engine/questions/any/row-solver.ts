// Runs a method that explains one row at a time on many rows, so that their calls share batches.
import type { Part } from "../../games/game.js";
import { inTurn } from "../../games/in-turn.js";
import { isRoughCopy } from "../../models/spectrum.js";
import { type Random, randomFrom } from "../../stats/random.js";
import { transpose } from "../../stats/transpose.js";
import type { BandKind, VerifiedRanks } from "../results.js";
import { seedOf } from "../settings.js";
import type { Account } from "../study.js";
import type { Called } from "./called.js";
import { likeliestOutput } from "./leaders.js";
import { Gathered, type Solver, type Task, type Terms } from "./solver.js";

export interface RowGame {
  readonly parts: readonly Part[];
  readonly random: Random;
  /** The output whose ranks count. */
  readonly ranked: number;
}

export interface RowAnswer {
  /** As [output][term]. */
  readonly bySize: readonly Terms[];
  readonly ranking?: VerifiedRanks;
}

export interface RowMethod {
  /** Its values are estimates. Otherwise their band is the background's. */
  readonly band?: BandKind;
  /** About how many calls a row takes: at first, and at most. */
  readonly calls: readonly [first: number, most: number];
  explain(row: RowGame): Promise<RowAnswer>;
  account(): { method: Omit<Account["method"], "game">; warnings: readonly string[] };
}

const PROGRESS_MILLISECONDS = 100;
const MOST_ROWS_AT_ONCE = 64;
/** Far from the streams that other methods draw from the same seed. */
const FIRST_STREAM = 1000;

export function rowSolver(task: Task, called: Called, method: RowMethod, reason?: string): Solver {
  const { calls, background, players, removal } = called;
  const { outputs } = task.model;
  const [fewest, most] = method.calls;
  const atOnce = Math.min(
    MOST_ROWS_AT_ONCE,
    1 + Math.ceil((2 * calls.batchRows) / Math.max(1, fewest)),
  );
  const bands = method.band
    ? { band: method.band }
    : { band: background.band, bandWarnings: background.bandWarnings };
  return {
    game: { players, base: [...removal.base], ...bands },
    async solve({ rows, matrix }, { onProgress }) {
      const { scores, partsOf } = await called.play(matrix);
      const gathered = new Gathered(rows.length);
      const rankings: (VerifiedRanks & { output: string })[] = [];
      const rankedIn = (row: number) =>
        likeliestOutput(outputs, (at) => scores[row * outputs.length + at]);
      const before = calls.count;
      let done = 0;
      const report = () =>
        onProgress?.(
          Math.min(1, Math.max(done, (calls.count - before) / Math.max(1, most)) / rows.length),
        );
      const ticking = setInterval(report, PROGRESS_MILLISECONDS);
      // A row's draws follow from its number, so its values do not depend on the rows beside it.
      const start = async (row: number) =>
        method.explain({
          parts: partsOf(row),
          random: randomFrom(seedOf(task.options), FIRST_STREAM + rows[row]),
          ranked: rankedIn(row),
        });
      await inTurn(rows.length, atOnce, start, ({ bySize, ranking }, row) => {
        gathered.add(bySize, row);
        if (ranking) rankings.push({ output: outputs[rankedIn(row)], ...ranking });
        done++;
      }).finally(() => clearInterval(ticking));
      const extras = rankings.length > 0 ? { rankings } : undefined;
      return { margin: transpose(scores, rows.length), bySize: gathered.bySize, extras };
    },
    account() {
      const own = method.account();
      return {
        method: {
          ...own.method,
          exact: own.method.exact && called.isSteady && !isRoughCopy(task.model),
          reason,
          calls: calls.count,
          game: background.game,
          backgroundRows: background.rows.count,
        },
        warnings: [...called.warnings, ...own.warnings],
      };
    },
  };
}
