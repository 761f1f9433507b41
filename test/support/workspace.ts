import { mkdir, mkdtemp, realpath, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runPython } from "./python.js";

/** What XGBoost itself, or enumeration, says of a model and its table. */
export interface Answers {
  features: string[];
  base: number[];
  /** [row][output][feature] */
  values: number[][][];
  /** [row][output] */
  margin: number[][];
  prediction: number[][];
  /** [output][feature] */
  importance: number[][];
  /** [output][feature][feature]: mean absolute whole pairs, with main effects on the diagonal. */
  pairs: number[][][];
}

export interface Scratch {
  /** Holds the workspace's folder, and has room for whatever else a test writes. */
  scratch: string;
  folder: string;
  remove(): Promise<void>;
}

export interface Workspace extends Scratch {
  /** For model.json on penguins.csv. */
  mass: Answers;
  /** For species/species.ubj on species/birds.csv. */
  species: Answers;
  /** For species/nameless.json on species/bare.csv. */
  nameless: Answers;
  /** With that extra: for survey/sex.pkl on the sheet Autumn of survey/survey.xlsx. */
  pipeline: Answers;
}

/** An empty temporary folder. */
export async function createScratch(): Promise<Scratch> {
  const scratch = await realpath(await mkdtemp(join(tmpdir(), "shaplens-")));
  const folder = join(scratch, "penguins");
  await mkdir(folder);
  const remove = () => rm(scratch, { recursive: true, force: true, maxRetries: 5 });
  return { scratch, folder, remove };
}

/** A temporary folder with the files of workspace.py. */
export async function createWorkspace(...extras: ("slow" | "pipeline")[]): Promise<Workspace> {
  const made = await createScratch();
  const answers = JSON.parse(await runPython("test/support/workspace.py", made.folder, ...extras));
  return { ...made, ...answers };
}
