// The simulation of RuleSHAP's paper: uniform features with a correlation of 0.3, and much noise.
import normalCdf from "@stdlib/stats-base-dists-normal-cdf";
import { tableFromColumns } from "../../extension/engine/index.js";
import { normalRows } from "../support/functions.js";

export const SIGNALS = 5;

export const friedman = (x: ArrayLike<number>) =>
  10 * Math.sin(Math.PI * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4];

/** @param isBinary The outcome is then 1 with the logistic of `logOdds`. */
export function drawFriedman(seed: number, count: number, width: number, isBinary = false) {
  const normals = normalRows(seed, count, width + 2);
  const rows = normals.map(([shared, _, ...own]) =>
    own.map((cell) => normalCdf(Math.sqrt(0.3) * shared + Math.sqrt(0.7) * cell, 0, 1)),
  );
  const y = rows.map((row, at) =>
    isBinary
      ? Number(normalCdf(normals[at][1], 0, 1) < 1 / (1 + Math.exp(-logOdds(row))))
      : friedman(row) + 10 * normals[at][1],
  );
  const columns = Object.fromEntries(
    rows[0].map((_, at) => [`x${at}`, rows.map((row) => row[at])]),
  );
  return { rows, table: tableFromColumns({ ...columns, y }) };
}

export const logOdds = (x: ArrayLike<number>) => (friedman(x) - 14.4) / 4;
