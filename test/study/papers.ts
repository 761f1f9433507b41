// The simulations of the methods' own papers, whose true values are known.
import { type Importance, importance } from "../../extension/engine/index.js";
import { type Finding, mean, repeat, type Study } from "./finding.js";
import {
  draw,
  drawTable,
  flags,
  PROXY_TRUTH,
  SHAFF_TRUTH,
  SOBOL_TRUTH,
  shaffPaper,
  sobolPaper,
  spvimPaper,
  subSagePaper,
  withProxy,
} from "./simulations.js";
import { train } from "./training.js";

const target = "y";
const listed = (values: readonly number[]) => values.map((one) => one.toFixed(3)).join(", ");
const meansOf = (results: Importance[]) =>
  results[0].values.map((_, at) => mean(results.map(({ values }) => values[at])));

function within(name: string, values: number[], truth: number[], most: number): Finding {
  const error = Math.max(...truth.map((one, at) => Math.abs(values[at] - one)));
  const cells = [name, listed(truth), listed(values), `${error.toFixed(3)} at most`, String(most)];
  return { cells, holds: error <= most };
}

export async function sobolMda(runs: number): Promise<Finding> {
  const values = meansOf(
    await repeat(runs, (seed) =>
      importance(drawTable(sobolPaper, 3000, seed), { method: "sobol-mda", target, seed }),
    ),
  );
  const { cells, holds } = within("`sobol-mda`", values, SOBOL_TRUTH, 0.05);
  return { cells, holds: holds && Math.min(...values.slice(3)) > Math.max(...values.slice(0, 2)) };
}

export async function spvimWithProxy(runs: number): Promise<Finding> {
  const results = await repeat(runs, (seed) =>
    importance(drawTable(withProxy, 2000, seed), { method: "spvim", target, seed }),
  );
  return within("`spvim`, linear", meansOf(results), PROXY_TRUTH.shared, 0.03);
}

async function spvimWithSteps(runs: number): Promise<Finding> {
  const values = meansOf(
    await repeat(runs, (seed) =>
      importance(drawTable(spvimPaper, 2000, seed), { method: "spvim", target, seed }),
    ),
  );
  const shown = [1, 3, 5, 11].map((feature) => values[feature - 1]);
  return within("`spvim`, steps: x1, x3, x5, x11", shown, [0.19, 0.29, 0.23, 0.04], 0.04);
}

async function shaff(): Promise<Finding> {
  const { values, ranking } = await importance(drawTable(shaffPaper, 10_000, 1), {
    method: "shaff",
    target,
  });
  const error = values.length * mean(values.map((one, at) => Math.abs(one - SHAFF_TRUTH[at])));
  const [truth, found] = [SHAFF_TRUTH, values].map((all) =>
    listed([1, 3, 4, 6, 8].map((at) => all[at - 1])),
  );
  const cells = [
    "`shaff`: x1, x3, x4, x6, x8",
    truth,
    found,
    `${error.toFixed(3)} over all 15`,
    "0.2",
  ];
  return { cells, holds: error <= 0.2 && ranking.order[0] === "x3" };
}

async function sharesOfR2(): Promise<Finding> {
  const population = flags([0.6, 0.7, 0.5], [4, -5, 6], 1.5);
  const model = await train(draw(population, 10_000, 1), { rounds: 100, max_depth: 1 });
  const { values } = await importance(model, drawTable(population, 50_000, 2), {
    method: "r2",
    target,
  });
  return within("`r2`", [...values], [0.1888, 0.2581, 0.4425], 0.015);
}

async function subSage(): Promise<Finding> {
  const settings = { rounds: 230, max_depth: 2, eta: 0.05, subsample: 0.7, colsample_bytree: 0.8 };
  const model = await train(draw(subSagePaper, 8000, 1), settings);
  const { values, band, ranking } = await importance(model, drawTable(subSagePaper, 3200, 2), {
    method: "sub-sage",
    target,
  });
  const used = [...values.keys()].filter((at) => at >= 6 && values[at] !== 0);
  const falselyUseful = used.filter((at) => band.low[at] > 0).length;
  const found = `${band.low[5].toFixed(1)} to ${band.high[5].toFixed(1)}`;
  const error = `${falselyUseful} of ${used.length} noise bands above 0`;
  const leads =
    ranking.order[0] === "x6" && ranking.verified > 0 && band.low[5] < 44 && band.high[5] > 39;
  // Each band is pointwise, so 1 in 40 may lie above its truth.
  return {
    cells: ["`sub-sage`: x6", "39 to 44 in the paper", found, error, "1 in 40"],
    holds: leads && falselyUseful <= Math.ceil(used.length / 40),
  };
}

export const papers: Study = {
  title: "The papers' simulations",
  header: ["Method", "Truth", "Found", "Error", "Allowed"],
  async *run() {
    yield await sharesOfR2();
    yield await subSage();
    yield await sobolMda(10);
    yield await spvimWithProxy(10);
    yield await spvimWithSteps(3);
    yield await shaff();
  },
};
