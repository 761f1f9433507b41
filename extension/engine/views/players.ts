// A result's features are players: each is one of the model's features, or a group of them.
import { formatCount, listSome } from "../format.js";
import type { RowsResult } from "../questions/results.js";

type Players = Pick<RowsResult, "features" | "groups">;

/** @param renamed What to call features instead, as when a model has no names but its table has. */
export function playerNames(
  { features, groups = [] }: Players,
  renamed?: ReadonlyMap<string, string>,
): string[] {
  const groupNames = new Set(groups.filter(({ joint }) => !joint).map(({ name }) => name));
  return features.map((name) =>
    groupNames.has(name) ? `${name} (group)` : (renamed?.get(name) ?? name),
  );
}

/** For each player, its position among the model's features. A group has none. */
export function featurePositions(
  { features: players, groups = [] }: Players,
  features: readonly { readonly name: string }[],
): (number | undefined)[] {
  const groupNames = new Set(groups.map(({ name }) => name));
  const grouped = new Set(groups.flatMap((group) => group.features));
  const alone = [...features.keys()].filter((at) => !grouped.has(features[at].name)).values();
  return players.map((name) => (groupNames.has(name) ? undefined : alone.next().value));
}

export function describeGroups({ groups = [] }: Players): string[] {
  return groups
    .filter(({ joint }) => !joint)
    .map(
      ({ name, features }) =>
        `The group ${name} is ${formatCount(features.length, "feature")} as one: ${listSome(features)}.`,
    );
}
