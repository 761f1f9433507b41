import { readFileSync } from "node:fs";
import { constants, deflateSync, gzipSync } from "node:zlib";
import {
  array,
  dict,
  dtype,
  estimator,
  instance,
  integer,
  pickleOf,
  regressionTree,
  text,
  tuple,
} from "../pickles.js";
import type { PastLimit } from "./sample.js";

const MILLION = 1_000_000;
const repeated = (instructions: string, times: number) =>
  Buffer.alloc(instructions.length * times, instructions, "latin1");

/** Each holds 64 MiB of zeros, and packed files may be joined. */
const joined = (suffix: string) => () =>
  Buffer.concat(
    Array(64).fill(
      readFileSync(new URL(`../../fixtures/compression/zeros.${suffix}`, import.meta.url)),
    ),
  );

function overAndOver(item: string, owner: (list: string) => string): Buffer {
  return pickleOf(owner(`(${item}\x94${"h\0".repeat(MILLION)}l`));
}

function largeTree(): string {
  const nodes = Array.from({ length: 20_001 }, (_, at) =>
    at < 10_000 ? [2 * at + 1, 2 * at + 2, 0, at, 1] : [-1, -1, -2, -2, 1],
  );
  return regressionTree(
    nodes,
    nodes.map(() => 1),
  );
}

/** One block of deflate that is repeated, with no end. */
function endlessZlib(): Buffer {
  const block = deflateSync(Buffer.alloc(2 ** 24), { finishFlush: constants.Z_FULL_FLUSH });
  return Buffer.concat([block, ...Array(255).fill(block.subarray(2))]);
}

const MODELS: Record<string, () => Buffer> = {
  "a pickle of 4 million lists": () => pickleOf(repeated("]Na", 4 * MILLION)),
  "a pickle of 4 million byte strings": () => pickleOf(repeated("C\x01x", 4 * MILLION)),
  "a pickle of 4 million objects": () =>
    pickleOf("cm\nC\n\x94)\x94", repeated("h\0h\x01R", 4 * MILLION)),
  "a pickle of 20 million instructions": () => pickleOf(repeated("N\x94", 10 * MILLION)),
  "a pickle nested a million deep": () => pickleOf(repeated("(", MILLION)),
  "a search that is its own best estimator": () =>
    pickleOf(
      "csklearn.model_selection\nGridSearchCV\n)R\x94",
      dict({ best_estimator_: "h\0" }),
      "b",
    ),
  "a forest of one tree a million times": () =>
    overAndOver(largeTree(), (estimators_) =>
      estimator("ensemble.RandomForestRegressor", { estimators_ }),
    ),
  "coefficients of one array a million times": () =>
    overAndOver(array(dtype("f8"), [10_000], Buffer.alloc(80_000)), (coef_) =>
      estimator("linear_model.Lars", { coef_ }),
    ),
  "an empty sparse matrix of a trillion cells": () =>
    pickleOf(
      estimator("linear_model.Lasso", {
        coef_: instance(
          "scipy.sparse.csr_matrix",
          [],
          dict({ _shape: tuple(integer(MILLION), integer(MILLION)), format: text("csr") }),
        ),
      }),
    ),
  "a gzip bomb": () => Buffer.concat(Array(256).fill(gzipSync(Buffer.alloc(2 ** 24)))),
  "a zlib bomb": endlessZlib,
  "a bzip2 bomb": joined("bz2"),
  "an xz bomb": joined("xz"),
  "a Zstandard bomb": joined("zst"),
};

export const PAST_LIMITS: PastLimit[] = [
  ...Object.entries(MODELS).map(([name, make]) => ({ name, role: "model" as const, make })),
  { name: "a bzip2 bomb as a table", role: "table", make: joined("bz2") },
];
