// How often the bands of MMD and HSIC shares hold the truth, and how often the test finds drift.
import { drift, importance, tableFromColumns } from "../../extension/engine/index.js";
import {
  type Frame,
  hsicWeight,
  joined,
  kernelGame,
  lengthOf,
  mmdWeight,
  shapleyValues,
} from "../support/kernel-games.js";
import { seeded } from "../support/toy-models.js";
import { coverageOf, type Drawn, finding } from "./coverage.js";
import { byChance, mean, percent, repeat, type Study } from "./finding.js";
import { normal } from "./simulations.js";

/** So few kinds of row that a population's own values can be had by enumeration. */
const POPULATION = 150;

/** A normal number, a skewed one, a category, and a number with gaps. `shift` moves the first three. */
export function mixedRows(count: number, seed: number, shift = 0) {
  const random = seeded(seed);
  const column = <Cell>(cell: () => Cell) => Array.from({ length: count }, cell);
  return {
    level: column(() => normal(random) + shift),
    amount: column(() => Math.exp(0.8 * normal(random) + shift / 2)),
    kind: column(() => (random() < 0.3 + shift / 4 ? "a" : random() < 0.5 ? "b" : "c")),
    gappy: column(() => (random() < 0.15 ? null : normal(random))),
  };
}

function resampled(frame: Frame, count: number, seed: number): Frame {
  const [random, size] = [seeded(seed), lengthOf(frame)];
  const rows = Array.from({ length: count }, () => Math.floor(random() * size));
  return Object.fromEntries(
    Object.entries(frame).map(([name, cells]) => [name, rows.map((row) => cells[row])]),
  );
}

/** The truth is the population's value for the kernel of each sample, so each band is moved by its own. */
function coverageOfOwn(results: readonly (Drawn & { truth: number[] })[]) {
  const moved = results.map(({ band, warnings, truth }) => {
    const [low, high] = [band.low, band.high].map((ends) =>
      ends.map((end, at) => 1 + end - truth[at]),
    );
    return { band: { ...band, low, high }, warnings };
  });
  return coverageOf(
    results[0].truth.map(() => 1),
    moved,
  );
}

export interface Setting {
  readonly rows: readonly [number, number];
  readonly shift: number;
  readonly rowPairs?: number;
}

export async function overTables({ rows, shift, rowPairs }: Setting, repetitions: number) {
  const one = mixedRows(POPULATION, 1);
  const other = shift === 0 ? one : mixedRows(POPULATION, 2, shift);
  const weight = mmdWeight(POPULATION, POPULATION, true);
  const results = await repeat(repetitions, async (seed) => {
    const [a, b] = [one, other].map((all, side) => resampled(all, rows[side], 2 * seed + side + 1));
    const options = { seed, rowPairs, permutations: 19 };
    const result = await drift(tableFromColumns(a), tableFromColumns(b), options);
    const game = kernelGame(joined(one, other), weight, result.gamma, joined(a, b));
    return { band: result.band, warnings: result.warnings, truth: shapleyValues(game) };
  });
  return coverageOfOwn(results);
}

export async function overOutcomes(
  outcome: "a number" | "classes" | "noise",
  { rows, rowPairs }: { rows: number; rowPairs?: number },
  repetitions: number,
) {
  const [random, features] = [seeded(0), mixedRows(2 * POPULATION, 1)];
  const numbers = features.level.map(
    (level, row) => level ** 2 + Number(features.kind[row] === "a") + normal(random),
  );
  const y = outcome === "classes" ? numbers.map((one) => (one > 1 ? "high" : "low")) : numbers;
  const results = await repeat(repetitions, async (seed) => {
    const drawn = resampled({ ...features, y }, rows, seed);
    if (outcome === "noise") drawn.y = resampled({ y }, rows, repetitions + seed).y;
    const options = { method: "hsic", target: "y", seed, rowPairs } as const;
    const { band, warnings, values, gamma } = await importance(tableFromColumns(drawn), options);
    const truth =
      outcome === "noise"
        ? values.map(() => 0)
        : shapleyValues(kernelGame(features, hsicWeight(y, drawn.y), gamma, drawn));
    return { band, warnings, truth };
  });
  return coverageOfOwn(results);
}

/** The share of fresh pairs of tables in which drift is found at the 95% level. */
export async function rejections({ rows, shift, rowPairs }: Setting, repetitions: number) {
  const found = await repeat(repetitions, async (seed) => {
    const [a, b] = rows.map((count, side) =>
      tableFromColumns(mixedRows(count, 2 * seed + side, side * shift)),
    );
    return Number((await drift(a, b, { seed, rowPairs })).drifted);
  });
  return mean(found);
}

/** A small budget of pairs gives short tables the blocks that long ones have. */
const SIZES: Omit<Setting, "shift">[] = [
  { rows: [15, 15] },
  { rows: [100, 100] },
  { rows: [500, 500] },
  { rows: [100, 1000] },
  { rows: [2000, 2000], rowPairs: 1e6 },
  { rows: [100, 4000], rowPairs: 1e6 },
];

const inBlocks = ({ rowPairs }: Pick<Setting, "rowPairs">) => (rowPairs ? ", in blocks" : "");
const describe = (size: Omit<Setting, "shift">) =>
  `${size.rows.join(" and ")} rows${inBlocks(size)}`;

export const driftCoverage: Study = {
  title: "Coverage of the 95% bands of MMD and HSIC shares",
  header: ["Source", "Of", "Coverage", "Least", "Says approximate"],
  async *run(repetitions) {
    for (const size of SIZES) {
      for (const [name, shift] of Object.entries({ no: 0, slight: 0.25, strong: 1 })) {
        const found = await overTables({ ...size, shift }, repetitions);
        yield finding(`\`drift\`, ${describe(size)}, ${name} shift`, found);
      }
    }
    for (const size of [{ rows: 40 }, { rows: 500 }, { rows: 2000, rowPairs: 5e5 }]) {
      for (const outcome of ["noise", "a number", "classes"] as const) {
        const found = await overOutcomes(outcome, size, repetitions);
        yield finding(`\`hsic\`, ${size.rows} rows${inBlocks(size)}, ${outcome}`, found);
      }
    }
  },
};

export const driftTest: Study = {
  title: "How often the test finds drift at the 95% level",
  header: ["Tables", "With no shift", "With a slight one"],
  async *run(repetitions) {
    for (const size of SIZES) {
      const wrongly = await rejections({ ...size, shift: 0 }, repetitions);
      const rightly = await rejections({ ...size, shift: 0.25 }, repetitions);
      yield {
        cells: [describe(size), percent(wrongly), percent(rightly)],
        holds: wrongly <= byChance(0.05, repetitions),
      };
    }
  },
};
