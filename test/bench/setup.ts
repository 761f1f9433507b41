// What the benchmark needs from outside the project: tables and one peer's own environment.
import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { pythonCommand } from "../../scripts/python.mjs";
import {
  cacheFolder,
  installSystemPackages,
  root,
  runSetup,
  StepFailed,
  unlessDone,
} from "../../scripts/shell.mjs";

const TABLE_FILES = ["adult.csv", "housing.csv"];

// fasttreeshap predates NumPy 2, which the other peers need.
const FASTTREESHAP_PACKAGES = [
  "fasttreeshap==0.1.6",
  "numpy<2",
  "lightgbm==4.7.0",
  "xgboost-cpu==3.4.1",
];

export interface Data {
  readonly folder?: string;
  readonly description: string;
}

export function findData(given: string | undefined): Data {
  const requested = given ?? process.env.SHAPLENS_DATA;
  const folder = resolve(requested ?? join(root, "..", "shared", "data"));
  const missing = TABLE_FILES.filter((file) => !existsSync(join(folder, file)));
  if (missing.length === 0)
    return { folder, description: "Adult, California housing and Fashion-MNIST" };
  if (requested) throw new StepFailed(`${requested} has no ${missing.join(" and no ")}.`);
  return {
    description:
      "scikit-learn's digits (odd against even, 1,797 rows, repeated where more are needed), " +
      `since no --data folder holds ${TABLE_FILES.join(" and ")}`,
  };
}

/** Without a data folder, the digits stand in for both of its tables. */
export function availableCases(cases: readonly string[], data: Data): string[] {
  if (data.folder) return [...cases];
  return [
    ...new Set(cases.map((name) => name.replace(/^(adult|housing)(-codes|-complete)?/, "digits"))),
  ];
}

export function ensureFashionMnist(): void {
  if (existsSync("/usr/share/datasets/fashion-mnist")) return;
  installSystemPackages(["dataset-fashion-mnist"], "the Fashion-MNIST cases; it is Debian's");
}

/** Returns the environment's interpreter. */
export async function ensureFasttreeshap(): Promise<string> {
  const environment = join(cacheFolder, "bench", "fasttreeshap");
  const shared = pythonCommand("python");
  const python = join(environment, basename(join(shared, "..")), basename(shared));
  await unlessDone(join(environment, "ready"), FASTTREESHAP_PACKAGES.join(), () => {
    const uv = pythonCommand("uv");
    runSetup(uv, ["venv", "--quiet", "--clear", "--python", shared, environment]);
    runSetup(uv, ["pip", "install", "--quiet", "--python", python, ...FASTTREESHAP_PACKAGES]);
  });
  return python;
}
