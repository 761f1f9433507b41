// The places where explaining a model is worth offering.
import type { Program, Site } from "./program.js";
import { chainsIn, type Statement } from "./statements.js";

export interface Offer {
  readonly statement: Statement;
  readonly name?: string;
  /** The file that it is loaded from, or goes on to be saved to. */
  readonly path?: string;
  readonly isFitted?: boolean;
  readonly isGlobal: boolean;
  /** The variable that it is fitted on. */
  readonly table?: string;
}

const SOUNDS_LIKE_A_MODEL =
  /model|clf|classif|regress|boost|forest|tree|xgb|lgb|gbm|pipe|estimator|(?<![a-z])(rf|reg|bst)(?![a-z])/i;
const SOUNDS_LIKE_A_STEP = /scaler|encoder|imputer|vectori[sz]er|tokeni[sz]er|columns|features/i;

/** A pickle may as well hold a scaler or some data, and opening each would start the engine. */
function seemsAModel({ statements }: Program, { model, target }: Site): boolean {
  if (!model.isPickle) return true;
  const words = `${target?.text ?? ""} ${model.path?.split(/[\\/]/).at(-1) ?? ""}`;
  if (SOUNDS_LIKE_A_MODEL.test(words) && !SOUNDS_LIKE_A_STEP.test(words)) return true;
  return statements.some(({ nodes }) =>
    [...chainsIn(nodes)].some(
      ([owner, , method]) => owner.text === target?.text && method?.text.startsWith("predict"),
    ),
  );
}

export function offeredSites(program: Program, cell: number): Offer[] {
  const sites = program.sites.filter(
    (site) => site.statement.cell === cell && seemsAModel(program, site),
  );
  return sites.map(({ statement, target, model }) => {
    const later = target && program.valueAt(target, statement);
    const isGlobal = (name?: string) => name !== undefined && program.isGlobal(name, statement);
    return {
      statement,
      name: target?.text,
      path: later?.kind === "model" ? later.path : model.path,
      isFitted: model.isFitted,
      isGlobal: isGlobal(target?.text),
      table: isGlobal(model.table) ? model.table : undefined,
    };
  });
}
