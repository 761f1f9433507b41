/** Below this, a long tail is often absent from the sample and bands cover less than they claim. */
const FEW = 50;

/** A sample of one has no band, so it needs no caution either. */
export function cautionIfFew(count: number, what: string): string[] {
  if (count < 2 || count >= FEW) return [];
  return [`With fewer than ${FEW} ${what} the bands are approximate and may be too narrow.`];
}
