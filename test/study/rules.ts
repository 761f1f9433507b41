// SIRUS on public tables, and RuleSHAP's bands on its paper's simulation.
import { join } from "node:path";
import { isDistinct } from "../../extension/engine/format.js";
import {
  explain,
  type RulesOptions,
  readModel,
  rules,
  tableFromColumns,
  valuesOf,
} from "../../extension/engine/index.js";
import { runPython } from "../support/python.js";
import { mean, percent, repeat, type Study } from "./finding.js";
import { drawFriedman, friedman, logOdds, SIGNALS } from "./friedman.js";

const target = "y";
const FOLDS = 10;

function errorOf(scores: number[], outcome: number[], all: number[]): number {
  if (new Set(all).size > 2) {
    const centre = mean(all);
    return (
      mean(scores.map((score, at) => (score - outcome[at]) ** 2)) /
      mean(all.map((cell) => (cell - centre) ** 2))
    );
  }
  const [others, cases] = [0, 1].map((flag) => scores.filter((_, at) => outcome[at] === flag));
  return mean(cases.flatMap((one) => others.map((other) => (1 - Math.sign(one - other)) / 2)));
}

export async function publicTable(name: string) {
  const { columns, data, ...peers } = JSON.parse(await runPython("test/study/rule_peers.py", name));
  const byName = Object.fromEntries(
    columns.map((column: string, at: number) => [column, data.map((row: unknown[]) => row[at])]),
  );
  return { table: tableFromColumns(byName), outcome: byName.y as number[], peers };
}

/** Each fold tunes on its own training rows, so that the error is of rows that chose nothing. */
async function crossValidated({ table, outcome }: Awaited<ReturnType<typeof publicTable>>) {
  const errors = await repeat(FOLDS, async (fold) => {
    const [seen, held] = [false, true].map((isHeld) =>
      [...outcome.keys()].filter((row) => (row % FOLDS === fold - 1) === isHeld),
    );
    const fitted = await rules(table, { target, rows: seen });
    const { arrays } = await explain(readModel(fitted.arrays.file, "rules"), table, { rows: held });
    return errorOf(
      [...arrays.prediction],
      held.map((row) => outcome[row]),
      outcome,
    );
  });
  return mean(errors);
}

export const sirus: Study = {
  title: "SIRUS on public tables",
  header: [
    "Table",
    "Error",
    "SIRUS",
    "Its own estimate",
    "Rules",
    "Stability",
    "Forest",
    "Tree of depth 3",
  ],
  async *run() {
    const folder = process.env.SHAPLENS_DATA;
    const tables = {
      diabetes: "diabetes",
      "breast cancer": "breast_cancer",
      ...(folder && { housing: join(folder, "housing.csv") }),
    };
    for (const [label, name] of Object.entries(tables)) {
      const given = await publicTable(name);
      const { performance, ruleCount } = await rules(given.table, { target });
      const error = await crossValidated(given);
      const [ours, own, forest, tree] = [
        error,
        performance.value,
        given.peers.forest,
        given.peers.tree,
      ].map((one) => one.toFixed(3));
      yield {
        cells: [
          label,
          performance.measure,
          ours,
          own,
          String(ruleCount),
          performance.stability.toFixed(2),
          forest,
          tree,
        ],
        holds: label !== "diabetes" || (error <= 0.6 && performance.stability >= 0.55),
      };
    }
  },
};

/** [feature][row], against all rows. Only the first two features interact. */
function trueValues(rows: number[][], score: (row: number[]) => number): number[][] {
  const worth = (known: number[]) =>
    rows.map((row) =>
      mean(
        rows.map((other) =>
          score(other.slice(0, SIGNALS).map((cell, at) => (known.includes(at) ? row[at] : cell))),
        ),
      ),
    );
  const base = mean(rows.map(score));
  const [alone, both] = [Array.from({ length: SIGNALS }, (_, at) => worth([at])), worth([0, 1])];
  return rows[0].map((_, at) =>
    rows.map((_, row) => {
      if (at >= SIGNALS) return 0;
      return at > 1
        ? alone[at][row] - base
        : (alone[at][row] - base + both[row] - alone[1 - at][row]) / 2;
    }),
  );
}

export async function overFits(
  shape: { rows: number; width: number; isBinary?: boolean },
  fits: number,
  options: RulesOptions = {},
) {
  const runs = await repeat(fits, async (seed) => {
    const { rows, table } = drawFriedman(seed, shape.rows, shape.width, shape.isBinary);
    const fitted = await rules(table, { target, method: "ruleshap", seed, ...options });
    const result = await explain(readModel(fitted.arrays.file, "rules"), table);
    const features = trueValues(rows, shape.isBinary ? logOdds : friedman).map((truth, at) => {
      const [values, reach] = [
        valuesOf(result, at),
        result.arrays.halfWidth.subarray(at * shape.rows),
      ];
      const flagged = mean(truth.map((_, row) => Number(isDistinct(values[row], reach[row]))));
      return {
        flagged,
        ever: Number(flagged > 0),
        covered: mean(truth.map((own, row) => Number(!isDistinct(values[row] - own, reach[row])))),
      };
    });
    return {
      features,
      converged: Number(fitted.convergence.converged),
      isApproximate: result.band.approximate !== undefined,
    };
  });
  const summarise = (first: number, end?: number) => {
    const all = runs.flatMap(({ features }) => features.slice(first, end));
    return {
      flagged: mean(all.map((one) => one.flagged)),
      ever: mean(all.map((one) => one.ever)),
      covered: mean(all.map((one) => one.covered)),
    };
  };
  return {
    signal: summarise(0, SIGNALS),
    noise: summarise(SIGNALS),
    converged: mean(runs.map((one) => one.converged)),
    isApproximate: runs[0].isApproximate,
  };
}

export const ruleshap: Study = {
  title: "RuleSHAP's 95% bands on Friedman's function",
  header: [
    "Case",
    "Fits",
    "Signals flagged",
    "Noise flagged",
    "Rows flagged for noise",
    "Coverage: signals",
    "Coverage: noise",
    "Converged",
  ],
  async *run(repetitions) {
    // A fit takes a quarter of a minute, and has a band for each row and feature.
    const fits = Math.ceil(repetitions / 10);
    for (const shape of [{ width: 10 }, { width: 30 }, { width: 10, isBinary: true }]) {
      const { signal, noise, converged, isApproximate } = await overFits(
        { rows: 1000, ...shape },
        fits,
      );
      const figures = [
        signal.ever,
        noise.ever,
        noise.flagged,
        signal.covered,
        noise.covered,
        converged,
      ].map(percent);
      yield {
        cells: [
          `${shape.width} features${shape.isBinary ? ", classes" : ""}`,
          String(fits),
          ...figures,
        ],
        holds: noise.flagged <= 0.05 && (signal.covered >= 0.92 || isApproximate),
      };
    }
  },
};
