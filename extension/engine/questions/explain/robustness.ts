// If no coalition's worth moves by more than e, no value moves by more than 2e. After Lin, Covert and
// Lee, "On the Robustness of Removal-Based Feature Attributions".
import { InputError } from "../../errors.js";
import { Dealer } from "../../games/subsets.js";
import { isCategory, type Model } from "../../models/model.js";
import { type Random, randomFrom } from "../../stats/random.js";
import { dot, seriesIn } from "../../stats/vectors.js";
import { bindTable } from "../../tables/bind.js";
import type { Table } from "../../tables/table.js";
import { Called } from "../any/called.js";
import type { ExplainOptions } from "../options.js";
import { checkRefits } from "../refits.js";
import type { Robustness } from "../results.js";
import { badOption, machineFor, seedOf } from "../settings.js";
import type { Study } from "../study.js";

const COALITIONS = 16;
const RANDOM_MOVES = 8;
const COALITIONS_FOR_RIVAL = 128;

/** All players, none, and sets of every size between. */
function drawCoalitions(size: number, count: number, random: Random): Uint8Array {
  const flags = new Uint8Array(count * size).fill(1, 0, size);
  const dealer = new Dealer(size, random);
  for (let at = 2; at < count; at++) dealer.flag(1 + random.below(size), flags, at * size);
  return flags;
}

async function worthOf({ removal }: Called, row: Float64Array, coalitions: Uint8Array) {
  return removal.meansOf(await removal.scoreAll(row, coalitions), removal.others.length);
}

const largestGap = (one: Float64Array, other: Float64Array) =>
  one.reduce((most, worth, at) => Math.max(most, Math.abs(worth - other[at])), 0);

/** Moves of this length: up and down the model's slope at the row, and at random. */
async function movesFrom(
  called: Called,
  model: Model,
  row: Float64Array,
  radius: number,
  random: Random,
) {
  const isFree = model.features.map(
    (feature, at) => !isCategory(feature) && Number.isFinite(row[at]),
  );
  const nudged = [...row.keys(), -1].flatMap((moved) => [
    ...row.map((cell, at) => (at === moved && isFree[at] ? cell + radius : cell)),
  ]);
  const scores = await called.calls.scoreRows(Float64Array.from(nudged));
  const { length: outputs } = model.outputs;
  const slopes = model.outputs.map((_, output) =>
    row.map((_, at) => scores[at * outputs + output] - scores[row.length * outputs + output]),
  );
  const drawn = Array.from({ length: RANDOM_MOVES }, () =>
    row.map((_, at) => (isFree[at] ? random.below(1000) - 499.5 : 0)),
  );
  return [...slopes, ...drawn].flatMap((move) => {
    const scale = radius / Math.sqrt(dot(move, move));
    return Number.isFinite(scale)
      ? [scale, -scale].map((step) => row.map((cell, at) => cell + step * move[at]))
      : [];
  });
}

function positive(name: string, given: unknown): number {
  if (typeof given === "number" && given > 0 && Number.isFinite(given)) return given;
  throw badOption(name, given, "a number above 0");
}

export async function robustnessOf(
  model: Model,
  table: Table,
  study: Study,
  options: ExplainOptions,
): Promise<Robustness[]> {
  const { radius, lipschitz, rival, target } = options;
  const { game, index } = study.describe("explain").method;
  if (
    game === "path-dependent" ||
    game === "functional" ||
    index === "lime" ||
    options.method === "fourier"
  ) {
    throw new InputError(
      "bad-option",
      "Robustness is known for values that mix a row with a background. Give --background or " +
        "--removal, and any method but lime and fourier.",
    );
  }
  const { length: size } = study.game.players.names;
  const random = randomFrom(seedOf(options), 12);
  const open = async (one: Model) => {
    const called = await Called.open(
      { model: one, table, whole: table, options, machine: machineFor(options) },
      true,
    );
    const cells = called.cellsOf(bindTable(one, table, { rows: study.rows, target }));
    return { called, rows: seriesIn(cells, one.features.length) };
  };
  const found: Robustness[] = [];
  const add = (change: Robustness["change"], isBound: boolean, worth: number[]) => {
    const value = worth.map((most) => 2 * most);
    found.push({
      change,
      isBound,
      worth,
      value,
      length: value.map((most) => Math.sqrt(size) * most),
    });
  };

  if (lipschitz !== undefined) {
    if (radius === undefined) throw badOption("lipschitz", lipschitz, 'it only with a "radius"');
    if (!model.scorer && model.lacks !== "means") {
      throw badOption("lipschitz", lipschitz, "none for trees, whose steps have no slope");
    }
    const most = positive("lipschitz", lipschitz) * positive("radius", radius);
    add(
      "row",
      true,
      study.rows.map(() => most),
    );
  } else if (radius !== undefined) {
    const { called, rows } = await open(model);
    const worth: number[] = [];
    for (const row of rows) {
      const coalitions = drawCoalitions(size, COALITIONS, random);
      const moved = await movesFrom(called, model, row, positive("radius", radius), random);
      const [own, ...others] = await Promise.all(
        [row, ...moved].map((one) => worthOf(called, one, coalitions)),
      );
      worth.push(others.reduce((most, other) => Math.max(most, largestGap(own, other)), 0));
    }
    add("row", false, worth);
  }
  if (rival !== undefined) {
    checkRefits(model, { refits: [rival] }, 1);
    const both = [await open(model), await open(rival)];
    if (new Set(both.map(({ called }) => JSON.stringify(called.players.names))).size > 1) {
      throw badOption(
        "rival",
        rival.origin.file,
        "a model with the same features in the same order",
      );
    }
    const worth: number[] = [];
    for (const row of study.rows.keys()) {
      const coalitions = drawCoalitions(size, COALITIONS_FOR_RIVAL, random);
      const [own, other] = await Promise.all(
        both.map(({ called, rows }) => worthOf(called, rows[row], coalitions)),
      );
      worth.push(largestGap(own, other));
    }
    add("model", false, worth);
  }
  return found;
}
