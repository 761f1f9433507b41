// KernelSHAP: a weighted least-squares fit to coalitions and their complements. Each size gets
// equally many pairs, drawn without replacement, so that enough draws are exact.
import { Cholesky } from "../../stats/cholesky.js";
import type { Game } from "../game.js";
import { massOf, pairsOfSize } from "../kernel-fit.js";
import { Dealer } from "../subsets.js";
import { type Draws, Estimate, type Estimator, type Sampler } from "./estimate.js";

/** The pairs whose smaller half has one size. */
interface Stratum {
  readonly size: number;
  readonly all: number;
  /** [pair][member of the smaller half] */
  readonly members: number[];
  /** [pair][output]: what the smaller half is worth beyond its equal share, as both halves tell it. */
  readonly excess: number[];
  count: number;
}

/** Numbers whose sums tell sets apart: exactly for few players, and else all but surely. */
function keysFor(size: number): number[] {
  const range = 2 ** 52 / size;
  return Array.from({ length: size }, (_, at) =>
    size <= 30 ? 1 << at : Math.floor((Math.sqrt(at + Math.PI) % 1) * range),
  );
}

class KernelSampler implements Sampler {
  private readonly strata: Stratum[];
  private readonly dealer: Dealer;
  private readonly keys: number[];
  private readonly seen = new Set<number>();
  private inverse?: Float64Array;

  constructor(
    private readonly game: Game,
    private readonly draws: Draws,
  ) {
    const { size } = game;
    this.strata = Array.from({ length: size >> 1 }, (_, at) => ({
      size: at + 1,
      all: pairsOfSize(size, at + 1),
      members: [],
      excess: [],
      count: 0,
    }));
    this.dealer = new Dealer(size, draws.random);
    this.keys = keysFor(size);
  }

  async growTo(pairs: number): Promise<void> {
    for (let wanted = pairs; await this.draw(wanted); wanted = Math.ceil(1.5 * wanted)) {
      this.inverse = Cholesky.of(this.normalMatrix(), this.game.size)?.inverse();
      if (this.inverse) return;
    }
  }

  estimate(): Estimate {
    const { size, outputs, none, all } = this.game;
    const inverse = this.inverse as Float64Array;
    const estimate = new Estimate(size, outputs, this.draws.ranked);
    const slopes = Array.from({ length: outputs }, (_, output) => this.slopesOf(output));
    const gain = new Float64Array(size);
    for (const stratum of this.strata) {
      const { members, excess, count, size: held } = stratum;
      const [weight, unseen] = [this.weightOf(stratum), 1 - count / stratum.all];
      for (let pair = 0; unseen > 0 && pair < count; pair++) {
        const [first, end] = [pair * held, (pair + 1) * held];
        gain.fill(-held / size);
        for (let member = first; member < end; member++) {
          const start = members[member] * size;
          for (let at = 0; at < size; at++) gain[at] += inverse[start + at];
        }
        let leverage = 0;
        for (let member = first; member < end; member++) leverage += weight * gain[members[member]];
        for (let output = 0; output < outputs; output++) {
          let residual = excess[pair * outputs + output];
          for (let member = first; member < end; member++)
            residual -= slopes[output][members[member]];
          // Each pair pulls the fit towards itself, which its leverage undoes.
          const error = (weight * residual) / (1 - Math.min(0.9, leverage));
          estimate.addError(output, gain, unseen * error * error);
        }
      }
    }
    for (const [output, own] of slopes.entries()) {
      const equal = (all[output] - none[output]) / size;
      for (let at = 0; at < size; at++) estimate.values[output * size + at] = equal + own[at];
    }
    return estimate;
  }

  private weightOf({ size, count }: Stratum): number {
    return massOf(this.game.size, size) / count;
  }

  /** A full size passes on what it cannot use, and the middle one has half the pairs. */
  private allot(pairs: number): number[] {
    const { size } = this.game;
    const shareOf = (stratum: Stratum) => (2 * stratum.size === size ? 0.5 : 1);
    let [left, shares] = [pairs, (size - 1) / 2];
    return this.strata.map((stratum) => {
      const fair = Math.floor((left * shareOf(stratum)) / shares);
      const count = Math.min(stratum.all, Math.max(2, stratum.count, fair));
      left -= count;
      shares -= shareOf(stratum);
      return count;
    });
  }

  /** @returns False if the fit so far stands. */
  private async draw(pairs: number): Promise<boolean> {
    const { game, strata, dealer, keys, seen } = this;
    const { size, outputs } = game;
    const added = this.allot(pairs).map((count, at) => count - strata[at].count);
    const total = added.reduce((sum, count) => sum + count);
    if (total === 0) return !this.inverse;
    const everyKey = keys.reduce((sum, key) => sum + key);
    const flags = new Uint8Array(2 * total * size);
    let start = 0;
    for (const [place, { size: held, members }] of strata.entries()) {
      for (let left = added[place]; left > 0; ) {
        const deck = dealer.deal(held);
        let key = 0;
        for (let at = 0; at < held; at++) key += keys[deck[at]];
        const before = seen.size;
        if (seen.add(Math.min(key, everyKey - key)).size === before) continue;
        for (let at = 0; at < size; at++) flags[start + (at < held ? 0 : size) + deck[at]] = 1;
        for (let at = 0; at < held; at++) members.push(deck[at]);
        start += 2 * size;
        left--;
      }
    }
    const worth = await game.worth(flags);
    let cell = 0;
    for (const [place, stratum] of strata.entries()) {
      const lean = 0.5 - stratum.size / size;
      for (let pair = 0; pair < added[place]; pair++, cell += outputs) {
        for (let output = 0; output < outputs; output++, cell++) {
          const gap = worth[cell] - worth[cell + outputs];
          stratum.excess.push(gap / 2 + lean * (game.all[output] - game.none[output]));
        }
      }
      stratum.count += added[place];
    }
    return true;
  }

  /** Of the centred flags, plus a constant that makes it regular and leaves the slopes' sum at 0. */
  private normalMatrix(): Float64Array {
    const { size } = this.game;
    const together = new Float64Array(size * size);
    const lean = new Float64Array(size);
    let constant = 1 / size;
    for (const stratum of this.strata) {
      const { members, size: held } = stratum;
      const weight = this.weightOf(stratum);
      constant += weight * stratum.count * (held / size) ** 2;
      for (let first = 0; first < members.length; first += held) {
        for (let one = first; one < first + held; one++) {
          const start = members[one] * size;
          lean[members[one]] += (weight * held) / size;
          for (let other = first; other <= one; other++) together[start + members[other]] += weight;
        }
      }
    }
    for (let one = 0; one < size; one++) {
      for (let other = 0; other <= one; other++) {
        const mirrored = other < one ? together[other * size + one] : 0;
        together[one * size + other] += mirrored + constant - lean[one] - lean[other];
      }
    }
    return together;
  }

  private slopesOf(output: number): Float64Array {
    const { size, outputs } = this.game;
    const inverse = this.inverse as Float64Array;
    const pull = new Float64Array(size);
    let common = 0;
    for (const stratum of this.strata) {
      const { members, excess, size: held } = stratum;
      const weight = this.weightOf(stratum);
      for (let pair = 0, member = 0; pair < stratum.count; pair++) {
        const weighted = weight * excess[pair * outputs + output];
        common += (weighted * held) / size;
        for (const end = member + held; member < end; member++) pull[members[member]] += weighted;
      }
    }
    return pull.map((_, one) => {
      let slope = 0;
      for (let at = 0; at < size; at++) slope += inverse[one * size + at] * (pull[at] - common);
      return slope;
    });
  }
}

export const KERNEL: Estimator = {
  fewestDraws: (size) => 4 * size,
  coalitionsPerDraw: () => 2,
  start: (game, draws) => new KernelSampler(game, draws),
};
