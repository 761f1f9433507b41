// How often verified ranks and tests claim what is false.
import {
  confirm,
  type ImportanceOptions,
  importance,
  tableFromColumns,
} from "../../extension/engine/index.js";
import { additiveModel } from "../support/toy-models.js";
import { overPopulations } from "./coverage.js";
import { byChance, mean, percent, repeat, type Study } from "./finding.js";
import { drawTable, flags } from "./simulations.js";

const CHANCE = 0.3;
/** No sample of this size can tell these apart, so any claim about their order is a coin's. */
export const NEAR_TIES = {
  "two at the top": [1, 0.999, 0.5, 0.25],
  four: [1, 0.999, 0.998, 0.997],
  "two in the middle": [2, 1, 0.999, 0.25],
};

/** @param weights Of flags in an additive model, from the most important down. */
export async function rankErrors(
  method: ImportanceOptions["method"],
  weights: number[],
  repetitions: number,
) {
  const chances = weights.map(() => CHANCE);
  const model = additiveModel(weights, chances);
  const rankings = await repeat(repetitions, async (seed) => {
    const table = drawTable(flags(chances, weights, 0.5), 500, seed);
    const draws = method === "sub-sage" ? 400 : undefined;
    return (await importance(model, table, { method, target: "y", seed, draws })).ranking;
  });
  const isWrong = ({ order, verified }: (typeof rankings)[0]) =>
    order.slice(0, verified).some((name, at) => name !== `x${at + 1}`);
  return {
    wrong: mean(rankings.map((one) => Number(isWrong(one)))),
    verified: mean(rankings.map(({ verified }) => verified)),
  };
}

export const ranks: Study = {
  title: "Verified ranks at near ties, on 500 rows",
  header: ["Method", "Tied", "Results with a wrong rank", "Mean ranks verified"],
  async *run(repetitions) {
    for (const method of ["mean-abs", "r2", "sage", "sub-sage", "spvim"] as const) {
      for (const [name, weights] of Object.entries(NEAR_TIES)) {
        const { wrong, verified } = await rankErrors(method, weights, repetitions);
        const cells = [`\`${method}\``, name, percent(wrong), verified.toFixed(2)];
        yield { cells, holds: wrong <= 0.05 };
      }
    }
  },
};

export const spvimTest: Study = {
  title: "SPVIM's test of no importance at the 5% level, on 2,000 rows",
  header: ["Feature", "True value", "Rejected"],
  async *run(repetitions) {
    const { results } = await overPopulations("spvim", 2000, repetitions);
    for (const [at, truth] of ["0.252", "0.333", "0.082", "0"].entries()) {
      const rejected = mean(results.map(({ pValues }) => Number(pValues[at] <= 0.05)));
      const holds = truth !== "0" || rejected <= byChance(0.05, repetitions);
      yield { cells: [`x${at + 1}`, truth, percent(rejected)], holds };
    }
  },
};

const [ROWS, CASES] = [2000, 20];

/** The hypergeometric chances of 0, 1 and more cases among the carriers. */
export function chancesOfCases(carriers: number): number[] {
  const weights = [1];
  for (let cases = 0; cases < Math.min(CASES, carriers); cases++) {
    const ways = (carriers - cases) * (CASES - cases);
    weights.push((weights[cases] * ways) / (cases + 1) / (ROWS - carriers - CASES + cases + 1));
  }
  const total = weights.reduce((sum, one) => sum + one);
  return weights.map((weight) => weight / total);
}

export async function pValues(carriers: number, cases: number) {
  const rows = Array.from({ length: ROWS }, (_, row) => row);
  const table = tableFromColumns({
    carrier: rows.map((row) => Number(row < carriers)),
    y: rows.map((row) => Number(row < cases || row >= ROWS - (CASES - cases))),
  });
  const p = async (method: "double" | "single" | "normal") =>
    (await confirm(table, { target: "y", method })).tests[0].p;
  const distance = (count: number) => Math.abs(count - (carriers * CASES) / ROWS);
  const exact = chancesOfCases(carriers).reduce(
    (sum, chance, count) => sum + (distance(count) >= distance(cases) - 1e-9 ? chance : 0),
    0,
  );
  return { exact, double: await p("double"), single: await p("single"), normal: await p("normal") };
}

export const saddlepoint: Study = {
  title: "Two-sided p-values with 20 cases in 2,000 rows",
  header: ["Carriers", "Cases among them", "Exact", "Double", "Single", "Normal"],
  async *run() {
    for (const [carriers, cases] of [
      [10, 2],
      [10, 4],
      [40, 2],
      [40, 4],
      [40, 6],
      [200, 6],
      [200, 10],
      [1000, 16],
    ]) {
      const found = await pValues(carriers, cases);
      const cells = [
        String(carriers),
        String(cases),
        ...Object.values(found).map((p) => p.toExponential(2)),
      ];
      yield { cells, holds: Math.abs(found.double / found.exact - 1) < 0.05 };
    }
  },
};
