// Each library's comparison, restated as the bound t of `x <= t` on doubles.
import { ZERO_BAND } from "./forest.js";

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);
const double = new DataView(new ArrayBuffer(8));

/** For a finite, non-zero x. */
function doubleBelow(x: number): number {
  double.setFloat64(0, x);
  const low = double.getUint32(4) + (x > 0 ? -1 : 1);
  double.setUint32(0, double.getUint32(0) + Math.floor(low / 2 ** 32));
  double.setUint32(4, low);
  return double.getFloat64(0);
}

function singleBelow(x: number): number {
  if (x === 0) return -(2 ** -149);
  single[0] = x;
  singleBits[0] += x > 0 ? -1 : 1;
  return single[0];
}

/** Rounding to float32 overflows as though infinity were this number. */
const SINGLE_OVERFLOW = 2 ** 128;

/** The largest double that rounds to a float32 below the float32 nearest to `threshold`. */
export function boundOfSingleLessThan(threshold: number): number {
  const upper = Math.fround(threshold);
  // The same as below, but without a branch that could go either way: a model has millions of these.
  if (Math.abs(upper) > 2 ** -120 && Math.abs(upper) < 2 ** 120) {
    single[0] = upper;
    const bits = singleBits[0];
    singleBits[0] = bits - 1 - 2 * (bits >> 31);
    const tie = (single[0] + upper) / 2;
    return tie - (~bits & 1) * Math.abs(tie) * 2 ** -53;
  }
  if (!(upper > Number.NEGATIVE_INFINITY)) return upper;
  const midpoint =
    (Math.max(singleBelow(upper), -SINGLE_OVERFLOW) + Math.min(upper, SINGLE_OVERFLOW)) / 2;
  // A tie rounds to the even neighbour, which may be either.
  return Math.fround(midpoint) < upper ? midpoint : doubleBelow(midpoint);
}

/** The largest double that rounds to a float32 of at most `threshold`. */
export function boundOfSingleAtMost(threshold: number): number {
  if (!(threshold < Number.POSITIVE_INFINITY)) return threshold;
  const nearest = Math.fround(threshold);
  return boundOfSingleLessThan(nearest > threshold ? nearest : -singleBelow(-nearest));
}

/** The largest double below `threshold`, which is above minus infinity. */
export function boundOfLessThan(threshold: number): number {
  return threshold === 0 ? -Number.MIN_VALUE : doubleBelow(threshold);
}

/** The bound that acts like `x <= threshold` after inputs within `ZERO_BAND` were set to zero. */
export function boundAfterFlushToZero(threshold: number): number {
  if (!(Math.abs(threshold) <= ZERO_BAND)) return threshold;
  return threshold >= 0 ? ZERO_BAND : doubleBelow(-ZERO_BAND);
}
