// Games in which a model scores rows that are mixed from an explained row and a background, after
// Covert, Lundberg and Lee, "Explaining by Removing".
import { seriesIn } from "../stats/vectors.js";
import type { Calls, Fill } from "./calls.js";
import type { Game, Part } from "./game.js";
import type { Gaussian } from "./gaussian.js";

export interface Mixing {
  readonly calls: Calls;
  /** [column] */
  readonly playerOf: Int32Array;
  readonly playerCount: number;
  /** [row][column] */
  readonly background: Float64Array;
  /** For conditional removal. */
  readonly gaussian?: Gaussian;
}

export class Removal {
  readonly others: readonly Float64Array[];

  /** @param scores [background row][output] */
  private constructor(
    readonly mixing: Mixing,
    readonly scores: Float64Array,
  ) {
    this.others = seriesIn(mixing.background, mixing.playerOf.length);
  }

  static async open(mixing: Mixing): Promise<Removal> {
    return new Removal(mixing, await mixing.calls.scoreRows(mixing.background));
  }

  /** [output]: the mean score with no player known. */
  get base(): Float64Array {
    return this.meansOf(this.scores, this.others.length);
  }

  /**
   * The row's game, as a mean of one game for each background row. Each draws its own coalitions,
   * whose errors then cancel, at no further cost in calls.
   * @param score The row's own.
   */
  partsOf(row: Float64Array, score: Float64Array): Part[] {
    const { outputs } = this.mixing.calls.scoring;
    return this.others.map((other, at) => {
      const players = this.playersThatDiffer(row, other);
      const game: Game = {
        size: players.length,
        outputs,
        none: this.scores.subarray(at * outputs, (at + 1) * outputs),
        all: score,
        worth: (coalitions) => this.score(row, [other], players, coalitions),
      };
      return { game, players };
    });
  }

  /** Of every player, against the whole background. @returns [coalition][other][output] */
  scoreAll(row: Float64Array, coalitions: Uint8Array): Promise<Float64Array> {
    const everyone = new Int32Array(this.mixing.playerCount).map((_, at) => at);
    return this.score(row, this.others, everyone, coalitions);
  }

  /** @returns [coalition][other][output] */
  private score(
    row: Float64Array,
    others: readonly Float64Array[],
    players: Int32Array,
    coalitions: Uint8Array,
  ): Promise<Float64Array> {
    const { calls, playerOf, playerCount, gaussian } = this.mixing;
    const size = players.length;
    // A player who is left out has the same cells either way, and so may follow any flag.
    const places = new Int32Array(playerCount);
    for (let at = 0; at < size; at++) places[players[at]] = at;
    const flagOf = playerOf.map((player) => places[player]);
    const width = row.length;
    // Looking a cell up by its flag is quicker than branching on a random one.
    const either = new Float64Array(2 * width);
    either.set(row, width);
    const fill: Fill = (into, start, first, count) => {
      for (let made = first, at = start; made < first + count; made++, at += width) {
        const other = made % others.length;
        const flags = ((made - other) / others.length) * size;
        const isFirst = made === first;
        if (gaussian) {
          if (isFirst || other === 0) gaussian.know((at) => coalitions[flags + flagOf[at]] === 1);
          gaussian.move(row, others[other], either);
        } else if (isFirst || others.length > 1) either.set(others[other]);
        for (let column = 0; column < width; column++) {
          into[at + column] = either[coalitions[flags + flagOf[column]] * width + column];
        }
      }
    };
    return calls.score((coalitions.length / size) * others.length, fill);
  }

  /** From [group][member][output] to [group][output]. */
  meansOf(scores: Float64Array, members: number): Float64Array {
    if (members === 1) return scores;
    const { outputs } = this.mixing.calls.scoring;
    const means = new Float64Array(scores.length / members);
    for (let cell = 0; cell < means.length; cell++) {
      const start = (cell - (cell % outputs)) * members + (cell % outputs);
      let sum = 0;
      for (let at = 0; at < members; at++) sum += scores[start + at * outputs] - scores[start];
      means[cell] = scores[start] + sum / members;
    }
    return means;
  }

  private playersThatDiffer(row: Float64Array, other: Float64Array): Int32Array {
    const { playerOf, playerCount, gaussian } = this.mixing;
    // Under conditional removal, knowing even an equal cell holds the others back.
    const differs = new Uint8Array(playerCount).fill(gaussian ? 1 : 0);
    for (let at = 0; at < row.length; at++) {
      if (!Object.is(row[at], other[at])) differs[playerOf[at]] = 1;
    }
    const players: number[] = [];
    for (let player = 0; player < playerCount; player++) if (differs[player]) players.push(player);
    return Int32Array.from(players);
  }
}
