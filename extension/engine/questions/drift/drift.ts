import { basename } from "node:path";
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import { randomFrom } from "../../stats/random.js";
import { sumOf } from "../../stats/vectors.js";
import type { Table } from "../../tables/table.js";
import { partOf } from "../../work.js";
import { estimatesOf } from "../importance/estimates.js";
import type { DriftOptions } from "../options.js";
import { playersOf } from "../players.js";
import { type Drift, RESULT_FORMAT } from "../results.js";
import { selectRows } from "../rows.js";
import { checkNames, levelOf, machineFor, seedOf, wholeNumber } from "../settings.js";
import { type Side, sharedVariables } from "./columns.js";
import { distributionOf } from "./distributions.js";
import { mmdShares, permutationTest, sidesOf } from "./mmd.js";
import {
  describePairs,
  fingerprintsOf,
  forEveryPlayer,
  picked,
  pointsOf,
  rowPairsOf,
  rowsIn,
} from "./points.js";

const OPTIONS: (keyof DriftOptions)[] = [
  ...(["features", "groups", "target", "rows", "permutations", "gamma", "rowPairs"] as const),
  ...(["level", "seed", "threads", "isa", "signal", "onProgress"] as const),
];
const PERMUTATIONS = { usual: 199, most: 1_000_000 };
/** In the shorter table. A band cannot see a kind of row that its sample lacks. */
const ROWS_FOR_BAND = { any: 10, sound: 100 };
const DISTRIBUTIONS = 12;
const ROUNDING = 1e-12;

function sideOf(table: Table, options: DriftOptions): Side {
  if (!Array.isArray(table?.columns)) {
    throw new InputError(
      "bad-option",
      "Give two tables, as loadTable or tableFromColumns make them.",
    );
  }
  const rows = selectRows(table, options.rows);
  if (rows.length < 2) {
    throw new InputError(
      "damaged-table",
      `${table.file}: one row cannot show how its rows vary. Give at least 2, and better a few hundred.`,
    );
  }
  if (options.rows !== undefined && new Set(rows).size < rows.length)
    throw new InputError("bad-option", "--rows names a row twice. Name each once.");
  return { table, rows };
}

/** With fewer than the least, no p-value could reach the level. */
function permutationsOf({ permutations }: DriftOptions, level: number): number {
  const least = Math.max(1, Math.ceil(1 / (1 - level + ROUNDING)) - 1);
  if (least > PERMUTATIONS.most) {
    throw new InputError("bad-option", `No permutation test reaches the level ${level}. Lower it.`);
  }
  const given = permutations ?? Math.max(PERMUTATIONS.usual, least);
  return wholeNumber("permutations", given, least, PERMUTATIONS.most);
}

function namesOf(one: Table, other: Table): [string, string] {
  const [first, second] = [one, other].map(({ file }) => basename(file));
  return first === second ? [`${first} (first)`, `${second} (second)`] : [first, second];
}

/**
 * Rows that were copied from one table to the other. Coarse cells repeat by chance too, but then
 * as readily within a table as across the two.
 */
function copiesIn(prints: Float64Array, split: number): number {
  const [one, other] = [prints.slice(0, split).sort(), prints.slice(split).sort()];
  if (one.length === other.length && one.every((print, at) => print === other[at])) return split;
  const all = prints.toSorted();
  let [across, within, at] = [0, 0, 0];
  for (let start = 0, end = 0; start < all.length; start = end) {
    const before = at;
    while (all[end] === all[start]) end++;
    while (one[at] === all[start]) at++;
    if (end - start === 2 && at - before === 1) across++;
    else if (end - start === 2) within++;
  }
  // Independent samples give at most as many across as within.
  const isTelling = across > 2 * within + 10 && across > Math.min(one.length, other.length) / 20;
  return isTelling ? across : 0;
}

/** Which features moved between two tables? Their squared MMD as Shapley values, and a test of it. */
export async function drift(one: Table, other: Table, options: DriftOptions = {}): Promise<Drift> {
  const started = performance.now();
  checkNames(options, OPTIONS);
  const [level, seed, machine] = [levelOf(options), seedOf(options), machineFor(options)];
  const [permutations, budget] = [permutationsOf(options, level), rowPairsOf(options)];
  const given = [one, other].map((table) => sideOf(table, options));
  const [split, rest] = given.map(({ rows }) => rows.length);
  const shared = sharedVariables(given, options);
  const { names, groups, ofColumn } = playersOf(shared.model, options.groups);
  const { points: inOrder, gamma, warnings } = pointsOf(shared.variables, ofColumn, options);

  const sides = sidesOf(split, rest);
  const allPairs = inOrder.rowCount ** 2;
  const random = randomFrom(seed, 6);
  const shuffled = () =>
    Int32Array.from(sides.flatMap((side) => [...random.shuffle(rowsIn(side))]));
  const points = allPairs > budget ? picked(inOrder, shuffled()) : inOrder;
  const shares = await mmdShares(points, sides, budget, { ...machine, ...partOf(options, 0, 0.5) });
  const test = await permutationTest(
    points,
    sides,
    { budget, permutations, random },
    { ...machine, ...partOf(options, 0.5, 1) },
  );

  const shorter = Math.min(split, rest);
  const copies = copiesIn(fingerprintsOf(points), split);
  const isSame = copies === split && copies === rest;
  const [values, headroom] = [shares.values, shares.headroom].map((found) =>
    forEveryPlayer(found, 0, points, names.length),
  );
  const none = new Float64Array(points.rowCount);
  const influence = forEveryPlayer(shares.influence, none, points, names.length);
  const hasBand = shorter >= ROWS_FOR_BAND.any && !isSame;
  const approximate =
    copies > 0
      ? "the tables share rows"
      : shorter < ROWS_FOR_BAND.sound && `a table has fewer than ${ROWS_FOR_BAND.sound} rows`;
  const estimates = hasBand
    ? estimatesOf(
        { names, values, influence, headroom },
        { level, source: "rows", ...(approximate && { approximate }) },
      )
    : { values };
  const exact = shares.pairs === allPairs;
  const ownValue = (at: number) => values[ofColumn?.[at] ?? at];
  const leading = [...shared.variables.keys()].sort((a, b) => ownValue(b) - ownValue(a));
  const distributions = leading
    .slice(0, DISTRIBUTIONS)
    .map((at) => distributionOf(shared.variables[at], split));
  options.onProgress?.(1);
  return {
    format: RESULT_FORMAT,
    question: "drift",
    features: names,
    ...(groups && { groups }),
    method: {
      name: "mmd",
      kernel: "product kernel",
      exact,
      details: exact ? "every pair of rows" : describePairs(shares.pairs, allPairs),
      ...{ game: "functional", index: "shapley", additive: true, ...machine },
    },
    tables: namesOf(one, other),
    rowCounts: [split, rest],
    scale: "squared MMD",
    ...estimates,
    total: sumOf(values),
    gamma,
    ...test,
    ...{ permutations, level, drifted: test.pValue <= 1 - level + ROUNDING },
    distributions,
    seconds: (performance.now() - started) / 1000,
    warnings: [
      ...new Set([...shared.warnings, ...warnings]),
      ...(isSame
        ? [
            "The tables hold the same rows, so nothing moved. The values miss 0 only because the estimate takes them for separate samples.",
          ]
        : []),
      ...(copies > 0 && !isSame
        ? [
            `About ${formatCount(copies, "row")} are in both tables, which lowers the values and hides drift from the test. Compare rows that do not overlap.`,
          ]
        : []),
      ...(shorter < ROWS_FOR_BAND.any
        ? [
            `A table of ${formatCount(shorter, "row")} gives no bands, and the test can miss even a large change.`,
          ]
        : []),
    ],
  };
}
