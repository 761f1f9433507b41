// Estimators on a scikit-learn network, against the enumeration of its coalitions.
import { type ExplainOptions, explain, type Model } from "../../extension/engine/index.js";
import { modelOf, normalRows } from "../support/functions.js";
import { toyTable } from "../support/toy-models.js";
import { mean, percent, repeat, type Study } from "./finding.js";
import { train } from "./training.js";

const WIDTH = 14;
const ROWS = normalRows(1, 2000, WIDTH);
const [table, background] = [toyTable(ROWS.slice(0, 10)), toyTable(ROWS.slice(10, 30))];

export function trainNetwork(): Promise<Model> {
  const y = ROWS.map(
    (x) => Math.sin(x[0] * x[1]) + Math.abs(x.reduce((sum, cell, at) => sum + cell / (1 + at / 3))),
  );
  const columns = Object.fromEntries(
    ROWS[0].map((_, at) => [`x${at}`, ROWS.map((row) => row[at])]),
  );
  return train({ ...columns, y }, { units: 24 });
}

/** Each repetition takes the next of ten rows, and stops by the default rule unless told otherwise. */
export async function overDraws(model: Model, options: ExplainOptions, repetitions: number) {
  const { values: truth } = await explain(model, table, {
    background,
    index: options.index,
    method: "enumeration",
  });
  const runs = await repeat(repetitions, async (seed) => {
    const row = seed % truth.length;
    const result = await explain(model, table, { ...options, background, seed, rows: [row] });
    const gaps = truth[row].map(([value], at) => Math.abs(result.arrays.values[at] - value));
    const covered = gaps.map((gap, at) => Number(gap <= result.arrays.halfWidth[at] + 1e-12));
    return { covered, error: mean(gaps) / mean(truth[row].flat().map(Math.abs)), result };
  });
  const byFeature = truth[0].map((_, at) => mean(runs.map(({ covered }) => covered[at])));
  return {
    overall: mean(byFeature),
    least: Math.min(...byFeature),
    error: mean(runs.map(({ error }) => error)),
    calls: mean(runs.map(({ result }) => result.method.calls)),
    isApproximate: runs[0].result.band.approximate !== undefined,
  };
}

const CASES: ExplainOptions[] = [
  { method: "kernel" },
  { method: "kernel", tolerance: 0.002 },
  { method: "permutation" },
  { method: "unbiased-kernel", tolerance: 0.03 },
  { method: "gels" },
  { method: "gels", index: "beta" },
  { method: "arm" },
  { method: "arm", index: "banzhaf" },
  { method: "stable-shap", top: 3 },
];

export const estimators: Study = {
  title: "Coverage of 95% sampling bands",
  header: ["Method", "Index", "Stops at", "Coverage", "Least", "Mean error", "Calls"],
  async *run(repetitions) {
    const model = await trainNetwork();
    for (const options of CASES) {
      const { method, index = "shapley", tolerance = 0.01, top } = options;
      const { overall, least, error, calls, isApproximate } = await overDraws(
        model,
        options,
        repetitions,
      );
      const figures = [overall, least, error].map(percent);
      const stop = top ? `top ${top}` : percent(tolerance);
      const cells = [
        `\`${method}\``,
        index,
        stop,
        ...figures,
        Math.round(calls).toLocaleString("en-US"),
      ];
      yield { cells, holds: overall >= 0.92 || isApproximate };
    }
  },
};

/** LIME's slopes are the Banzhaf values that lean to large coalitions as its weights do. */
const truthFor = (method: ExplainOptions["method"]): ExplainOptions => ({
  method: "enumeration",
  ...(method === "lime" && { index: "banzhaf", weight: 1 / (1 + Math.exp(-1 / WIDTH)) }),
});

/**
 * The network, plus slopes that put its two leading values a hair apart. No budget can tell them
 * apart, so any claim about their order is a coin's.
 */
async function nearlyTied(network: Model, method: ExplainOptions["method"]) {
  const [row, other] = [ROWS[0], ROWS[10]];
  const given = { background: toyTable([other]), rows: [0] };
  const own = (await explain(network, table, { ...given, ...truthFor(method) })).arrays.values;
  const largest = Math.max(...own.map(Math.abs));
  const wanted = [3, 2.9997, 2].map((times) => times * largest);
  const slopes = wanted.map((value, at) => (value - own[at]) / (row[at] - other[at]));
  const predict = async (rows: Float64Array) =>
    (await network.scorer.predict(rows, {})).map((score, at) =>
      slopes.reduce((sum, slope, f) => sum + slope * rows[at * WIDTH + f], score),
    );
  return {
    model: { ...modelOf(() => 0, WIDTH), scorer: { kind: "function", predict } } as Model,
    given,
  };
}

export async function rankErrorsBy(
  network: Model,
  method: ExplainOptions["method"],
  repetitions: number,
) {
  const { model, given } = await nearlyTied(network, method);
  const calls = method === "stable-shap" || method === "lime" ? 60_000 : 6000;
  const wrongs = await repeat(repetitions, async (seed) => {
    const [{ order, verified }] = (
      await explain(model, table, { ...given, method, top: 3, calls, seed })
    ).rankings;
    return Number(order.slice(0, Math.min(3, verified)).some((name, at) => name !== `x${at}`));
  });
  const { values: truth } = await explain(network, table, { background, ...truthFor(method) });
  const usual = await repeat(repetitions, async (seed) => {
    const row = seed % truth.length;
    const [{ order, verified }] = (
      await explain(network, table, { background, method, top: 3, seed, rows: [row] })
    ).rankings;
    const right = [...truth[row].keys()].sort(
      (a, b) => Math.abs(truth[row][b][0]) - Math.abs(truth[row][a][0]),
    );
    const held = order.slice(0, Math.min(3, verified));
    return { isWrong: held.some((name, at) => name !== `x${right[at]}`), verified: held.length };
  });
  return {
    atTie: mean(wrongs),
    wrong: mean(usual.map(({ isWrong }) => Number(isWrong))),
    verified: mean(usual.map(({ verified }) => verified)),
  };
}

export const leadingRanks: Study = {
  title: "The first three ranks at the 95% level",
  header: [
    "Method",
    "Results with a wrong rank",
    "Mean ranks verified",
    "Wrong at a planted near tie",
  ],
  async *run(repetitions) {
    const network = await trainNetwork();
    for (const method of ["kernel", "permutation", "gels", "stable-shap", "lime"] as const) {
      const { atTie, wrong, verified } = await rankErrorsBy(network, method, repetitions);
      yield {
        cells: [`\`${method}\``, percent(wrong), verified.toFixed(2), percent(atTie)],
        holds: Math.max(wrong, atTie) <= 0.05,
      };
    }
  },
};
