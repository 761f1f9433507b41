// Exact values from calls: of every coalition, or of the few that a model of low order needs.
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import { enumerateValues, fold, MOST_ENUMERATED, tabulate } from "../../games/enumeration.js";
import type { Game, Part } from "../../games/game.js";
import { inTurn } from "../../games/in-turn.js";
import { probeOrder, star, starCalls, starIsWhole } from "../../games/star.js";
import { countSubsets, placerOf } from "../../games/subsets.js";
import { type Random, randomFrom } from "../../stats/random.js";
import type { Matrix } from "../../tables/table.js";
import { type Index, ruleOf } from "../indices.js";
import { seedOf } from "../settings.js";
import type { Called } from "./called.js";
import type { RowMethod } from "./row-solver.js";
import { groupCountOf, meanOverBackground, sizesOf, type Task } from "./solver.js";

/** The calls that one row keeps under way: enough to fill batches. */
const callsAtOnce = ({ calls }: Called) => 4 * calls.batchRows;
/** As a share of what is added up. A user's word allows for single precision, and a guess does not. */
const MISFIT = { known: 1e-5, detected: 1e-10 };
/** An odd order takes the same calls as the next. */
const PROBED_ORDERS = [2, 4];
const PROBES = { rounds: 4, each: 64 };

export function enumerationCalls({ players, background }: Called): number {
  return 2 ** players.names.length * background.rows.count;
}

export function enumeration({ index, model, options }: Task, called: Called): RowMethod {
  const { background, players } = called;
  const { length: count } = players.names;
  const cost = enumerationCalls(called);
  if (count > MOST_ENUMERATED) {
    throw new InputError(
      "too-large",
      `Every coalition of ${count} features is too many: this works for up to ${MOST_ENUMERATED}. Group some with --group.`,
    );
  }
  requireCalls(options.calls, cost, "Enumeration");
  const sizes = sizesOf(index);
  const { length: outputs } = model.outputs;
  const terms = sizes.map((size) => countSubsets(count, size));
  const placers = sizes.map((size) => placerOf(count, size));
  const chosen = new Int32Array(index.order);
  // Terms of all sizes share the points of the smallest, which needs the most.
  const rulesFor = (size: number) =>
    Array.from({ length: index.order }, (_, at) =>
      sizes.includes(at + 1)
        ? ruleOf(index, index.name === "fsi" ? Math.min(size, at + 1) : sizes[0], size)
        : undefined,
    );
  return {
    calls: [cost, cost],
    async explain({ parts }) {
      const sums = terms.map(
        (count) => new Float64Array(groupCountOf(background) * outputs * count),
      );
      const add = (tables: Float64Array[], at: number) => {
        const { game, players: own } = parts[at];
        if (game.size === 0) return;
        const rules = rulesFor(game.size);
        for (const [output, table] of tables.entries()) {
          const series = background.groups[at] * outputs + output;
          fold(table, rules, (members, size, value) => {
            for (let member = 0; member < size; member++) chosen[member] = own[members[member]];
            const place = size - sizes[0];
            sums[place][series * terms[place] + placers[place](chosen)] += value;
          });
        }
      };
      const atOnce = 1 + Math.ceil(callsAtOnce(called) / 2 ** count);
      await inTurn(parts.length, atOnce, (at) => tabulate(parts[at].game), add);
      return { bySize: sums.map((own) => meanOverBackground(own, background)) };
    },
    account: () => ({ method: { name: "enumeration", exact: true }, warnings: [] }),
  };
}

export function requireCalls(given: number | undefined, needed: number, what: string): void {
  if (given === undefined || given >= needed) return;
  throw new InputError(
    "bad-option",
    `${what} needs ${formatCount(Math.ceil(needed), "call")} for each row here, and --calls allows ` +
      `${given}. Allow more, or give a background of fewer rows.`,
  );
}

/** The coalitions of the method itself are small or large, so as many calls again probe those between. */
const probesFor = (size: number, order: number): number =>
  starIsWhole(size, order) ? 0 : Math.ceil(starCalls(size, order) / 2 ** (order + 1));

export function callsOfStar({ players, background }: Called, order: number): number {
  const { length: size } = players.names;
  return (
    (starCalls(size, order) + probesFor(size, order) * 2 ** (order + 1)) * background.rows.count
  );
}

/** The lowest order that no probe of these rows exceeds, among those that the budget allows. */
export async function detectOrder(
  task: Task,
  called: Called,
  matrix: Matrix,
  budget: number,
): Promise<number | undefined> {
  const orders = PROBED_ORDERS.filter((order) => callsOfStar(called, order) <= budget);
  if (orders.length === 0) return undefined;
  const { partsOf } = await called.play(matrix);
  if (!called.isSteady) return undefined;
  const random = randomFrom(seedOf(task.options), 11);
  const probe = (order: number) => {
    const parts = partsOf(random.below(matrix.rowCount));
    return probeOrder(parts[random.below(parts.length)].game, order, random);
  };
  for (const order of orders) {
    let holds = true;
    for (let round = 0; round < PROBES.rounds && holds; round++) {
      const sizes = await Promise.all(Array.from({ length: PROBES.each }, () => probe(order)));
      holds = Math.max(...sizes) <= MISFIT.detected;
    }
    if (holds) return order;
  }
  return undefined;
}

async function valuesByOrder(game: Game, order: number, index: Index, random: Random) {
  if (starIsWhole(game.size, order))
    return { values: await enumerateValues(game, ruleOf(index, 1, game.size)), misfit: 0 };
  const probes = Array.from({ length: probesFor(game.size, order) }, () =>
    probeOrder(game, order, random),
  );
  const [{ values, misfit }, sizes] = await Promise.all([
    star(game, order, index),
    Promise.all(probes),
  ]);
  return { values, misfit: sizes.reduce((most, size) => Math.max(most, size), misfit) };
}

/** @param fallback For a detected order: takes the rows that turn out to exceed it. */
export function starMethod(
  task: Task,
  called: Called,
  order: number,
  fallback?: RowMethod,
): RowMethod {
  const { index, model, options } = task;
  const { background, players } = called;
  const [{ length: count }, { length: outputs }] = [players.names, model.outputs];
  const cost = callsOfStar(called, order);
  requireCalls(options.calls, cost, `Order ${order}`);
  const atOnce = 1 + Math.ceil((callsAtOnce(called) * background.rows.count) / cost);
  // Probes can miss an interaction that few coalitions set off.
  const isKnown = task.wish.modelOrder !== undefined;
  let sampled = 0;
  return {
    calls: [cost, cost],
    async explain(row) {
      const sums = new Float64Array(groupCountOf(background) * outputs * count);
      let worst = 0;
      const add = ({ values, misfit }: { values: Float64Array; misfit: number }, at: number) => {
        const { players: own }: Part = row.parts[at];
        worst = Math.max(worst, misfit);
        for (const [cell, value] of values.entries()) {
          const series = background.groups[at] * outputs + Math.floor(cell / own.length);
          sums[series * count + own[cell % own.length]] += value;
        }
      };
      await inTurn(
        row.parts.length,
        atOnce,
        (at) => valuesByOrder(row.parts[at].game, order, index, row.random),
        add,
      );
      const exact = meanOverBackground(sums, background);
      if (worst <= (fallback ? MISFIT.detected : MISFIT.known)) return { bySize: [exact] };
      if (!fallback) {
        throw new InputError(
          "bad-option",
          `More than ${formatCount(order, "feature")} interact in ${model.origin.file}. Give a higher --order, or leave it out.`,
        );
      }
      sampled++;
      const [{ values, halfWidth }] = (await fallback.explain(row)).bySize;
      const both = exact.halfWidth?.map((own, at) => Math.hypot(own, halfWidth?.[at] ?? 0));
      return { bySize: [{ values, halfWidth: both }] };
    },
    account: () => ({
      method: {
        name: "star",
        exact: isKnown,
        details: isKnown
          ? `order ${order} at most, as given`
          : `exact if no more than ${order} features interact, as probes suggest`,
      },
      warnings:
        sampled === 0
          ? []
          : [
              `More than ${order} features turned out to interact in ${formatCount(sampled, "row")}, so ` +
                "those were sampled instead. For bands that say how well, use --method kernel.",
            ],
    }),
  };
}
