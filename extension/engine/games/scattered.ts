// Coalitions that are each played against one background row, drawn at random. A draw then costs one
// call, and its mean is still the whole game's.
import type { Random } from "../stats/random.js";
import type { Part } from "./game.js";

/**
 * @param flags [draw][member of the draw][player], over all players.
 * @param members How many coalitions in a row meet the same background row.
 * @returns [draw][member][output], less what its background row is worth on average whatever is known.
 */
export async function worthScattered(
  parts: readonly Part[],
  flags: Uint8Array,
  { size, members }: { size: number; members: number },
  random: Random,
): Promise<Float64Array> {
  const { outputs } = parts[0].game;
  const dealt = parts.map((): number[] => []);
  for (let first = 0; first < flags.length / size; first += members) {
    const own = dealt[random.below(parts.length)];
    for (let member = 0; member < members; member++) own.push(first + member);
  }
  const worth = new Float64Array((flags.length / size) * outputs);
  const play = async ({ game, players }: Part, part: number) => {
    if (game.size === 0) return;
    const own = new Uint8Array(dealt[part].length * game.size);
    for (const [place, coalition] of dealt[part].entries()) {
      for (let at = 0; at < game.size; at++)
        own[place * game.size + at] = flags[coalition * size + players[at]];
    }
    for (const [cell, value] of (await game.worth(own)).entries()) {
      const output = cell % outputs;
      worth[dealt[part][(cell - output) / outputs] * outputs + output] =
        value - (game.none[output] + game.all[output]) / 2;
    }
  };
  await Promise.all(parts.map(play));
  return worth;
}
