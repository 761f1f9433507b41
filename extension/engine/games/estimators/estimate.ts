// What every sampler gives, and what the stopping rule needs of it.
import type { Index } from "../../questions/indices.js";
import type { Random } from "../../stats/random.js";
import type { Game } from "../game.js";

export class Estimate {
  /** [output][player] */
  readonly values: Float64Array;
  readonly variances: Float64Array;
  /** [player][player], for the `ranked` output. */
  readonly covariances?: Float64Array;

  constructor(
    readonly size: number,
    readonly outputs: number,
    readonly ranked?: number,
  ) {
    this.values = new Float64Array(outputs * size);
    this.variances = new Float64Array(outputs * size);
    if (ranked !== undefined) this.covariances = new Float64Array(size * size);
  }

  /** Takes in one independent error, which moves each player's value by its term times the root of `weight`. */
  addError(output: number, terms: Float64Array, weight: number): void {
    const { size, variances, covariances } = this;
    for (let at = 0; at < size; at++)
      variances[output * size + at] += weight * terms[at] * terms[at];
    if (!covariances || output !== this.ranked) return;
    for (let one = 0; one < size; one++) {
      const factor = weight * terms[one];
      for (let other = 0; other < size; other++)
        covariances[one * size + other] += factor * terms[other];
    }
  }

  /** Adds `share` times an independent estimate, whose players have these positions here. */
  add(part: Estimate, players: Int32Array, share: number, errorShare = share ** 2): void {
    const { size, covariances } = this;
    for (let output = 0, at = 0; output < this.outputs; output++) {
      for (let player = 0; player < part.size; player++, at++) {
        this.values[output * size + players[player]] += share * part.values[at];
        this.variances[output * size + players[player]] += errorShare * part.variances[at];
      }
    }
    if (!covariances || !part.covariances) return;
    for (let one = 0, at = 0; one < part.size; one++) {
      for (let other = 0; other < part.size; other++) {
        covariances[players[one] * size + players[other]] += errorShare * part.covariances[at++];
      }
    }
  }
}

export interface Sampler {
  /** Draws until there are so many, or more if the estimate needs them, or all there are. */
  growTo(draws: number): Promise<void>;
  estimate(): Estimate;
}

export interface Draws {
  readonly index: Index;
  readonly random: Random;
  /** The output whose covariances are wanted. */
  readonly ranked?: number;
}

/** For games of three players or more. */
export interface Estimator {
  /** It may draw a coalition again, and so wants a game that remembers. */
  readonly mayRepeat?: boolean;
  /** @param parts How many games are sampled side by side. */
  fewestDraws(size: number, parts: number, index: Index): number;
  coalitionsPerDraw(size: number): number;
  /** The coalitions that it needs before its first draw. */
  setUp?(size: number): number;
  start(game: Game, draws: Draws): Sampler;
}

/** Fewer in all would often miss an interaction, and so show too little variance. */
export const FEWEST_DRAWS = 32;
