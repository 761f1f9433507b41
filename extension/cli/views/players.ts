// A result's features are players: each is one of the model's features, or a group of them.
import { formatCount } from "../../engine/format.js";
import type { Feature } from "../../engine/models/model.js";
import type { RowsResult } from "../../engine/questions/results.js";
import { listSome } from "./text.js";

type Players = Pick<RowsResult, "features" | "groups">;

export function playerNames({ features, groups = [] }: Players): string[] {
  const groupNames = new Set(groups.filter(({ joint }) => !joint).map(({ name }) => name));
  return features.map((name) => (groupNames.has(name) ? `${name} (group)` : name));
}

/** For each player, its position among the model's features. A group has none. */
export function featurePositions(
  { features: players, groups = [] }: Players,
  features: readonly Feature[],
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
