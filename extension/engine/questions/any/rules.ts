// Exact values and interactions of a rule model. A rule is a game of at most three players, and the
// values are linear in the coefficients, so each draw of a posterior has its own.
import { fold } from "../../games/enumeration.js";
import { countSubsets, placerOf } from "../../games/subsets.js";
import {
  cellOnLine,
  credibleReach,
  type Line,
  patternOf,
  posteriorBand,
  type Rule,
  type RuleSet,
  sharesAmong,
} from "../../models/rules/rule-set.js";
import { meanOf, sumOf } from "../../stats/vectors.js";
import type { RowRange } from "../../tables/table.js";
import { backgroundOf } from "../background.js";
import { ruleOf } from "../indices.js";
import { playersOf } from "../players.js";
import { levelOf } from "../settings.js";
import { marginsOf, rangeOf } from "./margins.js";
import { forEachRow, type Solver, sizesOf, type Task } from "./solver.js";

/** A set of players by its place in `listSubsets`, and its part of a term's coefficient. */
type Credits = readonly (readonly [place: number, share: number])[];

interface Sizing {
  readonly task: Task;
  readonly size: number;
  readonly playerOf: (feature: number) => number;
  readonly placeOf: (members: ArrayLike<number>) => number;
}

/** @param pattern The conditions that the explained row passes. */
function creditsOf(
  { conditions, shares }: Rule,
  pattern: number,
  { task, size, playerOf, placeOf }: Sizing,
): Credits {
  const owners = conditions.map(({ feature }) => playerOf(feature));
  const players = [...new Set(owners)].sort((a, b) => a - b);
  if (players.length < size) return [];
  const table = Float64Array.from({ length: 2 ** players.length }, (_, coalition) => {
    const known = sumOf(
      owners.map((owner, at) => ((coalition >> players.indexOf(owner)) & 1) << at),
    );
    return (pattern & known) === known ? shares[shares.length - 1 - known] : 0;
  });
  const rules = Array.from({ length: size }, (_, at) =>
    at + 1 === size ? ruleOf(task.index, size, players.length) : undefined,
  );
  const credits = new Map<number, number>();
  fold(table, rules, (members, _, share) => {
    const place = placeOf(members.map((at) => players[at]));
    credits.set(place, share + (credits.get(place) ?? 0));
  });
  return [...credits];
}

/** The terms of one size, a row at a time. */
class Crediting {
  /** [rule][pattern], once it has been met. */
  private readonly known: Credits[][];
  private readonly sums: Float64Array;
  /** By a set's place: its value in each draw. Most sets share no rule. */
  private readonly draws = new Map<number, Float64Array>();

  constructor(
    private readonly set: RuleSet,
    /** [line]: its mean cell in the background. */
    private readonly shifts: readonly number[],
    private readonly sizing: Sizing,
    private readonly count: number,
  ) {
    this.known = set.rules.map(() => []);
    this.sums = new Float64Array(sizing.task.model.outputs.length * count);
  }

  /** Writes to the row's cells in arrays of [output][set][row]. */
  write(
    rows: RowRange,
    row: number,
    { values, halfWidth }: { values: Float64Array; halfWidth?: Float64Array },
  ): void {
    const { set, sizing, sums, draws } = this;
    const { lines, rules } = set;
    sums.fill(0);
    for (const own of draws.values()) own.fill(0);
    for (const [term, line] of sizing.size === 1 ? lines.entries() : []) {
      this.add(
        term,
        [line.slope],
        sizing.playerOf(line.feature),
        cellOnLine(line, rows.values[line.feature * rows.count + row]) - this.shifts[term],
      );
    }
    for (let at = 0; at < rules.length; at++) {
      const pattern = patternOf(rules[at].conditions, rows, row);
      this.known[at][pattern] ??= creditsOf(rules[at], pattern, sizing);
      for (const [place, share] of this.known[at][pattern])
        this.add(lines.length + at, rules[at].effect, place, share);
    }
    for (let series = 0; series < sums.length; series++)
      values[series * rows.count + row] = sums[series];
    if (!halfWidth) return;
    const level = levelOf(sizing.task.options);
    for (const [place, own] of draws)
      halfWidth[place * rows.count + row] = credibleReach(own, sums[place], level);
  }

  private add(term: number, coefficients: readonly number[], place: number, share: number): void {
    for (let output = 0; output < coefficients.length; output++)
      this.sums[output * this.count + place] += share * coefficients[output];
    const { posterior } = this.set;
    if (!posterior || share === 0) return;
    const { start, draw, value } = posterior;
    let own = this.draws.get(place);
    if (!own) {
      own = new Float64Array(posterior.count);
      this.draws.set(place, own);
    }
    for (let at = start[term]; at < start[term + 1]; at++) own[draw[at]] += share * value[at];
  }
}

export function rulesSolver(task: Task, fitted: RuleSet): Solver {
  const { model, table, whole, options, machine, index } = task;
  const isGiven = options.background !== undefined || options.removal === "baseline";
  const background = isGiven ? backgroundOf(model, table, options, whole) : undefined;
  const others = background && rangeOf(background.features, background.rows.count);
  const shiftOf = (line: Line) =>
    others
      ? meanOf(
          others.values
            .subarray(line.feature * others.count, (line.feature + 1) * others.count)
            .map((cell) => cellOnLine(line, cell)),
        )
      : 0;
  const shifts = fitted.lines.map(shiftOf);
  const rules = others
    ? fitted.rules.map((rule) => ({ ...rule, shares: sharesAmong(rule.conditions, others) }))
    : fitted.rules;
  const set = { ...fitted, rules };
  const { lines, posterior } = set;
  const base = model.intercept.map(
    (shift, output) =>
      shift +
      sumOf(lines.map(({ slope }, at) => slope * shifts[at])) +
      sumOf(rules.map(({ effect, shares }) => effect[output] * shares[shares.length - 1])),
  );
  const players = playersOf(model, options.groups);
  const { length } = players.names;
  const playerOf = (feature: number) => players.ofColumn?.[feature] ?? feature;
  const crediting = sizesOf(index).map(
    (size) =>
      new Crediting(
        set,
        shifts,
        { task, size, playerOf, placeOf: placerOf(length, size) },
        countSubsets(length, size),
      ),
  );
  const magnitude =
    sumOf(lines.map(({ slope, low, high }) => Math.abs(slope) * (high - low))) +
    sumOf(rules.flatMap(({ effect }) => effect.map(Math.abs)));
  return {
    game: { players, base, band: posterior && posteriorBand(levelOf(options)) },
    slack: base.map(() => 1e-10 * magnitude),
    async solve({ matrix }, work) {
      const rows = rangeOf(matrix.values, matrix.rowCount);
      const bySize = sizesOf(index).map((size) => {
        const room = () => new Float64Array(base.length * countSubsets(length, size) * rows.count);
        return { values: room(), halfWidth: posterior && room() };
      });
      await forEachRow(rows.count, work, (row) => {
        for (const [at, one] of crediting.entries()) one.write(rows, row, bySize[at]);
      });
      return { margin: await marginsOf(model, rows, machine, work), bySize };
    },
    account: () => ({
      method: {
        name: "rules",
        exact: true,
        game: background?.game ?? "interventional",
        backgroundRows: others?.count ?? set.rowCount,
      },
      warnings: background?.warnings ?? [],
    }),
  };
}
