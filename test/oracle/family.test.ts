// Every index and game on real models, against other implementations and against enumeration.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import {
  explain,
  type InteractionsOptions,
  interactions,
  loadModel,
  loadTable,
} from "../../extension/engine/index.js";
import { caseNames, relativeError } from "../support/library-case.js";
import { runPython } from "../support/python.js";

/** What `libraries/train_family.py` writes. */
interface Answer {
  peer: string;
  options: Omit<InteractionsOptions, "background"> & { background?: true };
  /** Every set that the index defines, with its values as [row][output]. */
  terms: { members: number[]; values: number[][] }[];
}

/** As a share of the largest value. */
function toleranceOf(library: string, { peer, options }: Answer): number {
  // XGBoost predicts in float32. Woodelf and shap's interventional code sum in it for any model.
  if (library === "XGBoost" || peer === "shap" || peer === "Woodelf") return 1e-5;
  // For FSI, shapiq has no constraints, but gives the empty and the full set a weight of 1e8.
  return options.index === "fsi" ? 1e-8 : 1e-10;
}

const scratch = mkdtempSync(join(tmpdir(), "shaplens-oracle-"));
afterAll(() => rmSync(scratch, { recursive: true }));
await runPython("test/oracle/libraries/train_family.py", scratch);

describe.each(caseNames(scratch))("%s", async (name) => {
  const folder = join(scratch, name);
  const file = readdirSync(folder).find((entry) => entry.startsWith("model."));
  const model = await loadModel(join(folder, file));
  const table = await loadTable(join(folder, "rows.csv"));
  const background = await loadTable(join(folder, "background.csv"));
  const answers: Answer[] = JSON.parse(readFileSync(join(folder, "answers.json"), "utf8"));

  /** The engine's values for each of the answer's sets. */
  async function ask({ options: { order, ...asked }, terms }: Answer): Promise<number[][][]> {
    const options = { ...asked, background: asked.background && background };
    if (order === 1) {
      const { values } = await explain(model, table, options);
      return terms.map(({ members }) => values.map((row) => row[members[0]]));
    }
    const result = await interactions(model, table, { ...options, order });
    const listed = [...result.terms, ...(result.lowerTerms ?? [])];
    const bySet = new Map(listed.map((term) => [term.features.join(), term.values]));
    const zeros = result.margin.map((row) => row.map(() => 0));
    return terms.map(
      ({ members }) => bySet.get(members.map((at) => result.features[at]).join()) ?? zeros,
    );
  }

  test.for(answers.map((answer) => [answer.peer, answer.options, answer] as const))(
    "%s, %j",
    async ([, , answer], { annotate }) => {
      const theirs = answer.terms.flatMap(({ values }) => values.flat());
      expect(theirs.some((value) => value !== 0)).toBe(true);
      const error = relativeError((await ask(answer)).flat(2), theirs);
      await annotate(`error ${error.toExponential(1)}`);
      expect(error).toBeLessThanOrEqual(toleranceOf(model.origin.library, answer));
    },
  );
});
