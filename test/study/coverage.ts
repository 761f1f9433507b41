// How often each kind of 95% band holds the truth.
import {
  type Band,
  explain,
  type Importance,
  type ImportanceOptions,
  importance,
  type Model,
  tableFromColumns,
} from "../../extension/engine/index.js";
import { seeded } from "../support/toy-models.js";
import { type Finding, mean, percent, repeat, type Study } from "./finding.js";
import { type Columns, draw, drawTable, PROXY_TRUTH, withProxy } from "./simulations.js";
import { growForest } from "./training.js";

const ENOUGH = 0.92;
/** Where a band has no width, its value is right up to this. */
const ROUNDING = 1e-9;
const FOREST = { trees: 10, tried: 2, leafRows: 5, depth: 5 };
const target = "y";

export interface Drawn {
  readonly band: Pick<Band, "low" | "high" | "source" | "approximate">;
  readonly warnings: readonly string[];
}

export interface Coverage {
  readonly source: string;
  /** Over all values, and of the value that is covered least. */
  readonly overall: number;
  readonly least: number;
  readonly isApproximate: boolean;
}

/** A value that is zero for the whole population would always be covered, so it does not count. */
export function coverageOf(truth: readonly number[], drawn: readonly Drawn[]): Coverage {
  const shares = [...truth.keys()]
    .filter((at) => truth[at] !== 0)
    .map((at) =>
      mean(
        drawn.map(({ band: { low, high } }) =>
          Number(low[at] - ROUNDING <= truth[at] && truth[at] <= high[at] + ROUNDING),
        ),
      ),
    );
  const isApproximate = drawn.every(
    ({ band, warnings }) => band.approximate || warnings.some((one) => /are approximate/.test(one)),
  );
  const { source } = drawn[0].band;
  return { source, overall: mean(shares), least: Math.min(...shares), isApproximate };
}

function rowsOf(columns: Columns, rows: readonly number[]) {
  const picked = Object.entries(columns).map(([name, all]) => [name, rows.map((row) => all[row])]);
  return tableFromColumns(Object.fromEntries(picked));
}

function resampled(columns: Columns, count: number, seed: number) {
  const random = seeded(seed);
  const size = Object.values(columns)[0].length;
  return rowsOf(
    columns,
    Array.from({ length: count }, () => Math.floor(random() * size)),
  );
}

/** A model, and rows that stand for its whole population. */
export interface Subject {
  readonly model: Model;
  readonly population: Columns;
}

/** So few rows at a time get every coalition, where more would get sampled orders. */
const EXACT_ROWS = 400;

async function findTruth({ model, population }: Subject, method: ImportanceOptions["method"]) {
  const table = tableFromColumns(population);
  if (method !== "sage" && method !== "shapley-effects") {
    return (await importance(model, table, { method, target })).values;
  }
  const parts = await repeat(table.rowCount / EXACT_ROWS, (part) => {
    const rows = `${(part - 1) * EXACT_ROWS}:${part * EXACT_ROWS}`;
    return importance(model, table, { method, target, rows, background: table });
  });
  return parts[0].values.map((_, at) => mean(parts.map(({ values }) => values[at])));
}

const truths = new WeakMap<Subject, Map<unknown, readonly number[]>>();

async function truthOf(subject: Subject, method: ImportanceOptions["method"]) {
  const known = truths.get(subject) ?? new Map();
  if (!known.has(method)) truths.set(subject, known.set(method, await findTruth(subject, method)));
  return known.get(method);
}

export async function overRows(
  subject: Subject,
  method: ImportanceOptions["method"],
  rows: number,
  repetitions: number,
) {
  const draws = method === "sub-sage" ? 400 : undefined;
  const drawn = await repeat(repetitions, (seed) =>
    importance(subject.model, resampled(subject.population, rows, seed), {
      method,
      target,
      seed,
      draws,
    }),
  );
  return coverageOf(await truthOf(subject, method), drawn as Drawn[]);
}

const flat = ({ band, warnings }: Awaited<ReturnType<typeof explain>>): Drawn => ({
  band: { ...band, low: band.low.flat(2), high: band.high.flat(2) },
  warnings,
});

export async function overBackgrounds(
  { model, population }: Subject,
  rows: number,
  repetitions: number,
) {
  const table = tableFromColumns(population);
  const ask = (background: typeof table, seed: number) =>
    explain(model, table, { rows: "0:20", background, seed });
  const drawn = await repeat(repetitions, async (seed) =>
    flat(await ask(resampled(population, rows, seed), seed)),
  );
  return coverageOf((await ask(table, 0)).values.flat(2), drawn);
}

export async function overOrders({ model, population }: Subject, repetitions: number) {
  const table = tableFromColumns(population);
  const options = {
    method: "sage",
    target,
    rows: "0:4",
    byRow: true,
    background: table,
    backgroundRows: "0:128",
  } as const;
  const exact = await importance(model, table, options);
  // So small a budget cannot pay for every coalition, and gets the fewest orders that a band takes.
  const drawn = await repeat(repetitions, async (seed) => {
    const { byRow } = await importance(model, table, { ...options, seed, draws: 2 });
    const [values, reach] = [byRow.values.flat(), byRow.halfWidth.flat()];
    const end = (sign: number) => values.map((value, at) => value + sign * reach[at]);
    return { band: { ...byRow.band, low: end(-1), high: end(1) }, warnings: [] };
  });
  return coverageOf(exact.byRow.values.flat(), drawn);
}

/** The truth is the mean over training sets. */
export async function overRefits(kind: "resamples" | "folds" | "ensemble", repetitions: number) {
  const [size, explained] = [300, drawTable(withProxy, 20, 0)];
  const results = await repeat(repetitions, async (seed) => {
    const training = draw(withProxy, size, seed);
    const all = [...training.y.keys()];
    const tables =
      kind === "resamples"
        ? Array.from({ length: 20 }, (_, at) => resampled(training, size, 100 * seed + at))
        : [0, 1, 2, 3, 4].map((fold) =>
            rowsOf(
              training,
              all.filter((row) => row % 5 !== fold),
            ),
          );
    const [model, ...refits] = await Promise.all(
      [rowsOf(training, all), ...tables].map((table, at) =>
        growForest(table, FOREST, 100 * seed + at),
      ),
    );
    if (kind === "ensemble") return importance(model, explained, { method: "ensemble", refits });
    const result = await explain(model, explained, { refits });
    return { ...flat(result), values: result.values.flat(2) };
  });
  const truth = results[0].values.map((_, at) => mean(results.map(({ values }) => values[at])));
  return coverageOf(truth, results as Drawn[]);
}

export async function overPopulations(
  method: "spvim" | "shaff" | "sobol-mda",
  rows: number,
  repetitions: number,
) {
  const results: Importance[] = await repeat(repetitions, (seed) =>
    importance(drawTable(withProxy, rows, seed), { method, target, seed }),
  );
  const truth = PROXY_TRUTH[method === "sobol-mda" ? "lost" : "shared"];
  return { ...coverageOf(truth, results as Drawn[]), results };
}

export function finding(
  what: string,
  { source, overall, least, isApproximate }: Coverage,
): Finding {
  const cells = [
    `\`${source}\``,
    what,
    percent(overall),
    percent(least),
    isApproximate ? "yes" : "no",
  ];
  return { cells, holds: overall >= ENOUGH || isApproximate };
}

export const coverage = (subjects: () => Promise<Record<string, Subject>>): Study => ({
  title: "Coverage of 95% bands",
  header: ["Source", "Of", "Coverage", "Least", "Says approximate"],
  async *run(repetitions) {
    for (const [name, subject] of Object.entries(await subjects())) {
      for (const method of ["mean-abs", "r2", "sage", "shapley-effects", "sub-sage"] as const) {
        if (method === "r2" && subject.model.link.kind !== "identity") continue;
        for (const rows of [400, 2000]) {
          const found = await overRows(subject, method, rows, repetitions);
          yield finding(`\`${method}\`, ${name}, ${rows} rows`, found);
        }
      }
      yield finding(`values, ${name}, 100 rows`, await overBackgrounds(subject, 100, repetitions));
      yield finding(`a row's loss, ${name}`, await overOrders(subject, repetitions));
    }
    yield finding("values, 20 resamples", await overRefits("resamples", repetitions));
    yield finding("values, 5 folds", await overRefits("folds", repetitions));
    yield finding("`ensemble`, 5 folds", await overRefits("ensemble", repetitions));
    for (const method of ["spvim", "shaff", "sobol-mda"] as const) {
      yield finding(`\`${method}\`, 2000 rows`, await overPopulations(method, 2000, repetitions));
    }
  },
});
