/** Marks, among a feature's choices, that it may have no list. */
export const NO_LIST = -1;
export const IMPOSSIBLE = Number.NEGATIVE_INFINITY;

/**
 * Deals out ordered lists to features, keeping the order and giving each feature at most one.
 * @returns For each feature, every choice that some deal of the highest total score makes for it.
 *   Undefined when every deal is impossible.
 */
export function bestPlacements(
  featureCount: number,
  listCount: number,
  score: (feature: number, list: number) => number,
): number[][] | undefined {
  const spare = featureCount - listCount;
  if (spare < 0) return undefined;
  // A state counts the lists placed and the features passed over, so a deal is a path in a grid.
  const grid = () =>
    Array.from({ length: listCount + 2 }, () => new Float64Array(spare + 2).fill(IMPOSSIBLE));
  const place = (list: number, passed: number) =>
    list < listCount ? score(list + passed, list) : IMPOSSIBLE;

  const ahead = grid();
  for (let list = listCount; list >= 0; list--) {
    for (let passed = spare; passed >= 0; passed--) {
      ahead[list][passed] =
        list === listCount
          ? 0
          : Math.max(ahead[list][passed + 1], place(list, passed) + ahead[list + 1][passed]);
    }
  }
  if (ahead[0][0] === IMPOSSIBLE) return undefined;

  const choices = Array.from({ length: featureCount }, () => new Set<number>());
  const onBestPath = Array.from({ length: listCount + 1 }, () => new Uint8Array(spare + 1));
  onBestPath[0][0] = 1;
  for (let list = 0; list <= listCount; list++) {
    for (let passed = 0; passed <= spare; passed++) {
      if (!onBestPath[list][passed]) continue;
      const best = ahead[list][passed];
      if (ahead[list][passed + 1] === best) {
        choices[list + passed].add(NO_LIST);
        onBestPath[list][passed + 1] = 1;
      }
      if (place(list, passed) + ahead[list + 1][passed] === best) {
        choices[list + passed].add(list);
        onBestPath[list + 1][passed] = 1;
      }
    }
  }
  return choices.map((set) => [...set]);
}
