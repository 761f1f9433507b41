// The same question for ShapLens and for a peer, as tests and the benchmark both ask it.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { explain, loadModel, type Model, tableFromColumns } from "../../extension/engine/index.js";
import { importancePeers, pythonCommand } from "../../scripts/python.mjs";
import { mean } from "../study/finding.js";
import type { Columns } from "../study/simulations.js";
import { inScratch } from "../study/training.js";

const MOST_MS = 600_000;

export interface PeerRequest {
  readonly job: "qshap" | "sage-importance" | "vimpy" | "scikit-learn";
  readonly threads: number;
  readonly train: Columns;
  readonly test?: Columns;
  readonly library?: "xgboost" | "lightgbm" | "boosting" | "tree";
  readonly settings: object;
  readonly hasClasses?: boolean;
  readonly tolerance?: number;
}

export interface PeerAnswer {
  readonly values: number[];
  readonly errors?: number[];
  readonly seconds: number;
  readonly version: string;
  readonly model?: Model;
}

export function askPeer(request: PeerRequest): Promise<PeerAnswer> {
  return inScratch(async (folder) => {
    const [path, model] = ["request.json", "model.pkl"].map((name) => join(folder, name));
    await writeFile(path, JSON.stringify(request));
    const { stdout } = await promisify(execFile)(
      pythonCommand("python"),
      [join(import.meta.dirname, "importance_peers.py"), path],
      {
        env: { ...process.env, PYTHONPATH: importancePeers },
        maxBuffer: 2 ** 28,
        timeout: MOST_MS,
      },
    );
    return { ...JSON.parse(stdout), model: existsSync(model) ? await loadModel(model) : undefined };
  });
}

/** The peer's background is the table's first rows. */
export const sameBackground = (test: Columns) => ({
  background: tableFromColumns(test),
  backgroundRows: "0:512",
});

export const squaredError = (predictions: ArrayLike<number>, { y }: Columns) =>
  mean(y.map((cell, row) => (cell - predictions[row]) ** 2));

export async function heldOutError(model: Model, test: Columns): Promise<number> {
  const table = tableFromColumns(test);
  // The cheapest way to its predictions.
  const { arrays } = await explain(model, table, { background: table, backgroundRows: [0] });
  return squaredError(arrays.margin, test);
}
