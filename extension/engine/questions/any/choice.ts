// Picks the method for a model that the kernels for trees do not explain.
import { InputError } from "../../errors.js";
import { formatCount } from "../../format.js";
import { MOST_ENUMERATED } from "../../games/enumeration.js";
import { TREE_METHODS } from "../options.js";
import { badOption } from "../settings.js";
import type { BoundRows } from "../study.js";
import { Called } from "./called.js";
import { detectOrder, enumeration, enumerationCalls, starMethod } from "./exact.js";
import { fourierSolver } from "./fourier.js";
import { lime } from "./lime.js";
import { productSolver } from "./products.js";
import { type RowMethod, rowSolver } from "./row-solver.js";
import { rulesSolver } from "./rules.js";
import { type ESTIMATORS, sampling, USUAL_CALLS } from "./sampling.js";
import type { Solver, Task } from "./solver.js";
import { stableShap } from "./stable-shap.js";

/** Beyond this, a solve for each background row takes longer than the calls that it saves. */
const MOST_FITTED = 64;

function usualEstimator({ index }: Task, { players }: Called): keyof typeof ESTIMATORS {
  if (index.name !== "shapley") return index.name === "banzhaf" ? "arm" : "gels";
  return players.names.length <= MOST_FITTED ? "kernel" : "permutation";
}

async function automatic(
  task: Task,
  called: Called,
  { matrix }: BoundRows,
): Promise<[RowMethod, string]> {
  const { model, options, wish } = task;
  const { length } = called.players.names;
  const features = formatCount(length, "feature");
  if (wish.order !== undefined) return [enumeration(task, called), "terms need every coalition"];
  const budget = options.calls ?? USUAL_CALLS;
  if (length <= MOST_ENUMERATED && enumerationCalls(called) <= budget) {
    return [enumeration(task, called), `every coalition of ${features} fits the budget`];
  }
  const estimator = usualEstimator(task, called);
  const order =
    model.scorer?.kind === "function" && (await detectOrder(task, called, matrix, budget));
  if (!order)
    return [
      sampling(task, called, estimator),
      `${features} have more coalitions than the budget allows`,
    ];
  const unlimited = { ...task, options: { ...options, calls: undefined }, wish: {} };
  const method = starMethod(task, called, order, sampling(unlimited, called, estimator));
  return [method, `no probe found more than ${order} features to interact`];
}

async function star(task: Task, called: Called, { matrix }: BoundRows): Promise<RowMethod> {
  const { model, options, wish } = task;
  const order =
    wish.modelOrder ?? (await detectOrder(task, called, matrix, options.calls ?? 2 ** 24));
  if (order) return starMethod(task, called, order);
  throw new InputError(
    "bad-option",
    `No low order of interaction was found in ${model.origin.file}. Give its --order, or use --method auto.`,
  );
}

/** Why the method cannot explain this model in this game, if it cannot. */
function obstacleToProducts({ model, options, index }: Task): string | undefined {
  if (model.scorer?.kind !== "kernels") return `${model.origin.file} is no sum of product kernels`;
  if (options.removal === "conditional") return "it has no conditional removal";
  return index.order > 2 ? "it goes up to order 2" : undefined;
}

export async function chooseSolver(task: Task, bound: BoundRows): Promise<Solver> {
  const { model, options, wish } = task;
  const { scorer } = model;
  const { method = "auto" } = wish;
  if (TREE_METHODS.some((name) => name === method)) {
    const cause = scorer ? `${model.origin.file} has no trees` : "it has no conditional removal";
    throw badOption("method", method, `"auto", since ${cause}`);
  }
  const obstacle = obstacleToProducts(task);
  if (method === "pkex" && obstacle) throw badOption("method", method, `"auto", since ${obstacle}`);
  if (scorer?.kind === "kernels" && !obstacle && (method === "auto" || method === "pkex")) {
    return productSolver(task, scorer);
  }
  if (scorer?.kind === "rules" && method === "auto" && options.removal !== "conditional")
    return rulesSolver(task, scorer);
  const isCopy =
    scorer?.kind === "spectrum" && wish.order === undefined && options.removal !== "conditional";
  if (method === "fourier" || (method === "auto" && isCopy)) return fourierSolver(task);

  const called = await Called.open(task);
  if (method === "auto") return rowSolver(task, called, ...(await automatic(task, called, bound)));
  const named = { enumeration, star, "stable-shap": stableShap, lime };
  const chosen = Object.hasOwn(named, method)
    ? await named[method as keyof typeof named](task, called, bound)
    : sampling(task, called, method as keyof typeof ESTIMATORS);
  return rowSolver(task, called, chosen);
}
