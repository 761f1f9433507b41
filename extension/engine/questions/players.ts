// Who gets credit: each feature alone, or several as one.
import { InputError } from "../errors.js";
import type { Model } from "../models/model.js";
import { quote } from "../tables/messages.js";
import { nearestName } from "../tables/near-names.js";
import type { GameOptions } from "./options.js";
import type { Group } from "./results.js";
import { badOption } from "./settings.js";

export interface Players {
  /** In the model's order. A group stands in the place of its first feature. */
  readonly names: readonly string[];
  readonly groups?: readonly Group[];
  /** The player of each of the forest's columns. Absent where each is a player of its own. */
  readonly ofColumn?: Int32Array;
  /**
   * The members of each further player, numbered on from `names`. A column that is derived from
   * several players is known or unknown apart from them.
   */
  readonly joints?: readonly (readonly number[])[];
}

export function playersOf(model: Model, wanted: GameOptions["groups"]): Players {
  const players = groupFeatures(model, wanted);
  if (!model.derived) return players;
  const joints: number[][] = [];
  const known = new Map<string, number>();
  const ofColumn = Int32Array.from(model.derived, ({ sources }) => {
    const members = [...new Set(sources.map((feature) => players.ofColumn?.[feature] ?? feature))];
    if (members.length === 1) return members[0];
    const key = members.sort((a, b) => a - b).join();
    if (!known.has(key)) known.set(key, players.names.length + joints.push(members) - 1);
    return known.get(key) as number;
  });
  return { ...players, ofColumn, ...(joints.length > 0 && { joints }) };
}

function groupFeatures(model: Model, wanted: GameOptions["groups"]): Players {
  const features = model.features.map((feature) => feature.name);
  if (wanted === undefined) return { names: features };
  if (typeof wanted !== "object" || wanted === null || Array.isArray(wanted)) {
    throw badOption("groups", wanted, "an object with a list of features for each group's name");
  }
  const groupOf = new Map<number, string>();
  for (const [name, patterns] of Object.entries(wanted)) {
    for (const feature of membersOf(model, features, name, patterns)) {
      const other = groupOf.get(feature) ?? name;
      if (other !== name) {
        throw refusal(
          `The feature ${quote(features[feature])} is in the groups ${quote(other)} and ` +
            `${quote(name)}. Keep it in one.`,
        );
      }
      groupOf.set(feature, name);
    }
  }
  if (groupOf.size === 0) return { names: features };

  const names: string[] = [];
  const groups = new Map<string, { player: number; features: string[] }>();
  const ofColumn = Int32Array.from(features, (feature, at) => {
    const name = groupOf.get(at);
    if (name === undefined) {
      if (!Object.hasOwn(wanted, feature)) return names.push(feature) - 1;
      throw refusal(`The group ${quote(feature)} has the name of a feature outside it. Rename it.`);
    }
    const group = groups.get(name) ?? { player: names.push(name) - 1, features: [] };
    groups.set(name, group);
    group.features.push(feature);
    return group.player;
  });
  return {
    names,
    ofColumn,
    groups: Array.from(groups, ([name, { features }]) => ({ name, features })),
  };
}

function membersOf(
  model: Model,
  features: string[],
  name: string,
  patterns: readonly string[],
): number[] {
  if (
    !Array.isArray(patterns) ||
    patterns.length === 0 ||
    patterns.some((one) => typeof one !== "string")
  ) {
    throw refusal(`The group ${quote(name)} has no features. Give it a list of their names.`);
  }
  return patterns.flatMap((given: string) => {
    const pattern = model.namesLostSpaces ? given.replaceAll(" ", "_") : given;
    // A feature whose name really ends in a star is meant before any other.
    const isPrefix = pattern.endsWith("*") && !features.includes(pattern);
    const members = [...features.keys()].filter((at) =>
      isPrefix ? features[at].startsWith(pattern.slice(0, -1)) : features[at] === pattern,
    );
    if (members.length > 0) return members;
    const near = nearestName(pattern, features);
    throw refusal(
      `The group ${quote(name)} names ${quote(given)}, which matches no feature of ` +
        `${model.origin.file}. ${near ? `Did you mean ${quote(near)}?` : "Inspect the model to list them."}`,
    );
  });
}

function refusal(message: string): InputError {
  return new InputError("bad-option", message);
}
