// Picks the kernel for a question. docs/performance.md and docs/algorithms.md have the measurements.
import { formatCount } from "../format.js";
import type { KernelName } from "../kernels/addon.js";
import type { Index } from "./indices.js";
import type { Precision } from "./options.js";
import type { Method } from "./results.js";
import { badOption, wholeNumber } from "./settings.js";
import type { Wish } from "./study.js";
import type { TreeGame } from "./tree-game.js";

/** Up to here, a walk for each row is quicker than one with mostly empty lanes. */
const MOST_SINGLE_ROWS = 4;

/** The most distinct features on a path at which Linear TreeSHAP errs by under 1e-10, or 1e-5. */
export const LINEAR_LIMIT = { double: 12, single: 6 };
/** Far past the last right digit. Its weights would soon overflow. */
const LINEAR_HOPELESS = 128;

const DEFAULT_TABLE_MEGABYTES = 64;
const MOST_TABLE_MEGABYTES = 2000;

export interface KernelChoice {
  readonly kernel: KernelName;
  readonly method: Pick<Method, "name" | "exact" | "lanes" | "precision">;
  readonly tableBytes?: number;
  readonly warnings?: readonly string[];
}

export function chooseKernel(
  game: TreeGame,
  index: Index,
  rowCount: number,
  precision: Precision,
  { method = "auto", tableMemory, isPart, order }: Wish,
): KernelChoice {
  if (game.background) {
    if (method === "linear" || method === "table") {
      throw badOption("method", method, '"auto" with a background, or leave the background out');
    }
    return {
      kernel: "interventional",
      method: { name: "patterns", exact: true, precision: "double" },
      warnings:
        method === "auto" || order !== undefined
          ? []
          : [`With a background, the method "${method}" gives way to "patterns".`],
    };
  }
  if (method === "linear") return linear(game, index, precision);
  if (method === "table") return table(game, tableMemory ?? DEFAULT_TABLE_MEGABYTES);
  if ((method === "auto" || order !== undefined) && rowCount <= MOST_SINGLE_ROWS && !isPart) {
    return {
      kernel: "single-rows",
      method: { name: "quadrature", exact: true, lanes: "points", precision: "double" },
    };
  }
  return {
    kernel: "quadrature",
    method: { name: "quadrature", exact: true, lanes: "rows", precision },
  };
}

function linear({ kernels }: TreeGame, index: Index, precision: Precision): KernelChoice {
  if (index.name !== "shapley") {
    throw badOption("method", "linear", "another: Linear TreeSHAP has Shapley values only");
  }
  const paths = `This model's paths hold up to ${kernels.pathPlayers} distinct features`;
  if (kernels.pathPlayers > LINEAR_HOPELESS) {
    throw badOption("method", "linear", `"quadrature". ${paths}, too many for Linear TreeSHAP`);
  }
  const exact = kernels.pathPlayers <= LINEAR_LIMIT[precision];
  const warning =
    `${paths}. Past ${LINEAR_LIMIT[precision]}, Linear TreeSHAP loses digits quickly in ` +
    `${precision} precision, so these values may be wrong. The method "quadrature" has no such limit.`;
  return {
    kernel: "linear",
    method: { name: "linear", exact, precision },
    warnings: exact ? [] : [warning],
  };
}

function table({ kernels }: TreeGame, megabytes: number): KernelChoice {
  const tableBytes = wholeNumber("tableMemory", megabytes, 1, MOST_TABLE_MEGABYTES) * 1e6;
  const sizes = kernels.prepared.tableBytes;
  const tooLarge = sizes.filter((bytes) => bytes > tableBytes).length;
  const warning =
    `The tables of ${tooLarge} of ${formatCount(sizes.length, "tree")} would take more than ` +
    `${megabytes} MB, so those were explained by quadrature. The values are the same.`;
  return {
    kernel: "table",
    method: { name: "table", exact: true, precision: "double" },
    tableBytes,
    warnings: tooLarge > 0 ? [warning] : [],
  };
}
