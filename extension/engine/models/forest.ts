/** Bits of `Forest.flags`. */
export const SplitFlag = {
  /** NaN goes left. */
  missingLeft: 1,
  /** A magnitude of at most `ZERO_BAND` goes where NaN goes. */
  zeroIsMissing: 2,
  /** The split lists categories instead of comparing with a threshold. */
  categorical: 4,
} as const;

export const ZERO_BAND = Math.fround(1e-35);

/**
 * Trees in the one form that kernels know. Readers turn each library's comparison, precision and
 * tree weights into these numbers, so nothing downstream asks who trained the model.
 *
 * A row holds doubles, with NaN for missing. At a numeric split it goes left when
 * `x <= threshold`. At a categorical split it goes left when x is one of the listed codes.
 *
 * Node arrays run over all trees. Tree t owns the nodes from `treeStart[t]` up to
 * `treeStart[t + 1]`, its root first, and every child comes after its parent.
 */
export interface Forest {
  readonly featureCount: number;
  readonly outputCount: number;
  readonly treeStart: Int32Array;
  /** The output to which each tree adds. */
  readonly treeOutput: Int32Array;
  /** Indices into the node arrays, or -1 at a leaf. */
  readonly left: Int32Array;
  readonly right: Int32Array;
  readonly feature: Int32Array;
  readonly flags: Uint8Array;
  /** A numeric split's threshold (never NaN), or a leaf's value with all weights folded in. */
  readonly value: Float64Array;
  /** The weight with which a node counts when its parent's feature is unknown. */
  readonly cover: Float64Array;
  /** Node n lists the codes from `categoryStart[n]` up to `categoryStart[n + 1]`, ascending. */
  readonly categoryStart: Int32Array;
  readonly categories: Int32Array;
  readonly linear?: LinearLeaves;
}

/**
 * Leaf n is worth `constant[n]` plus weight times feature for the entries from `start[n]` up to
 * `start[n + 1]`. When one of those features is missing, it is worth `Forest.value[n]` instead.
 */
export interface LinearLeaves {
  readonly constant: Float64Array;
  readonly start: Int32Array;
  readonly feature: Int32Array;
  readonly weight: Float64Array;
}
