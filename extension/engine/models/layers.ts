// Dense layers: a network's, or the one of a kernel that depends on inner products.
import type { BlackBox } from "./scorer.js";

export interface Layer {
  /** [unit][input] */
  readonly weights: Float64Array;
  /** [unit] */
  readonly shifts: Float64Array;
  readonly activate?: (sum: number) => number;
}

/** Rows that go through together, so that each weight is loaded once for all of them. */
const ROWS = 4;

/** Both arrays are laid out as [unit][row]. */
function pass({ weights, shifts, activate }: Layer, from: Float64Array, to: Float64Array): void {
  for (let unit = 0, cell = 0; unit < shifts.length; unit++) {
    let a = shifts[unit];
    let b = a;
    let c = a;
    let d = a;
    for (let at = 0; at < from.length; at += ROWS) {
      const weight = weights[cell++];
      a += weight * from[at];
      b += weight * from[at + 1];
      c += weight * from[at + 2];
      d += weight * from[at + 3];
    }
    to[ROWS * unit] = a;
    to[ROWS * unit + 1] = b;
    to[ROWS * unit + 2] = c;
    to[ROWS * unit + 3] = d;
  }
  if (activate) for (let at = 0; at < to.length; at++) to[at] = activate(to[at]);
}

export function layered(layers: readonly Layer[]): BlackBox {
  const width = layers[0].weights.length / layers[0].shifts.length;
  const sizes = [width, ...layers.map(({ shifts }) => shifts.length)];
  const outputs = sizes[layers.length];
  async function predict(rows: Float64Array): Promise<Float64Array> {
    const held = sizes.map((size) => new Float64Array(ROWS * size));
    const count = rows.length / width;
    const scores = new Float64Array(count * outputs);
    for (let first = 0; first < count; first += ROWS) {
      const some = Math.min(ROWS, count - first);
      for (let row = 0; row < some; row++) {
        for (let at = 0; at < width; at++)
          held[0][ROWS * at + row] = rows[(first + row) * width + at];
      }
      for (let at = 0; at < layers.length; at++) pass(layers[at], held[at], held[at + 1]);
      for (let row = 0; row < some; row++) {
        for (let at = 0; at < outputs; at++)
          scores[(first + row) * outputs + at] = held[layers.length][ROWS * at + row];
      }
    }
    return scores;
  }
  return { kind: "function", predict };
}
