import { useCallback, useEffect, useRef, useState } from "preact/hooks";
import type { Brush, Focus, NamedFile, Showing } from "../extension/engine/protocol/panel.js";
import type { ImportanceMethod } from "../extension/engine/questions/options.js";
import type { Heading } from "../extension/engine/views/data.js";
import type { Sorting } from "../extension/engine/views/sorting.js";
import { reveal } from "./reveal.js";

/**
 * What the user has chosen to see. A panel saves it, so a new field needs a value in `FIRST_SELECTION`.
 * Features go by name, since the model may be trained again on other ones.
 */
export interface Selection {
  readonly row: number;
  readonly output: number;
  /** The ids of the cards that show their table instead of their chart. */
  readonly tables: readonly string[];
  /** The id of the card that is in front, where they share one place. */
  readonly tab?: string;
  readonly rules: Showing["rules"];
  /** Of the dependence plot. Default: the most important. */
  readonly feature?: string;
  /** Default: the feature's strongest partner. Null is none. */
  readonly colour?: string | null;
  readonly order: number;
  /** Default: the strongest. */
  readonly term?: readonly string[];
  readonly brush?: Brush;
  /** The cohort that the brush is compared with. Default: the rows that it leaves out. */
  readonly pinned?: Brush;
  readonly sorting: Sorting;
  /** Text in place of the row's cells. Absent while the fields are closed. */
  readonly edits?: readonly (readonly [feature: string, text: string])[];
  readonly compared: "rows" | "cohorts" | "models";
  readonly otherRow?: number;
  readonly rival?: NamedFile;
  /** Of the importance card. Default: mean absolute values. */
  readonly question?: ImportanceMethod;
  /** The outcome's column, and its label that a binary model's output stands for. */
  readonly outcome?: string;
  readonly label?: string;
  readonly covariates?: string[];
  readonly refits?: NamedFile[];
  /** Among a stored result's worst rows. */
  readonly lossRow?: number;
}

export const FIRST_SELECTION: Selection = {
  row: 0,
  output: 0,
  tables: [],
  rules: {},
  order: 2,
  sorting: { by: "row", isDescending: false },
  compared: "rows",
};

export type Select = (change: Partial<Selection>) => void;

export interface Remembered {
  firstSelection?: Partial<Selection>;
  onSelect?(selection: Selection): void;
  /** Each new object is brought into sight. */
  focus?: Focus;
}

/** A brush or an edit changes with every move or key, and saving may copy a whole snapshot. */
const QUIET_MS = 300;

export function useSelection(
  heading: Heading | undefined,
  { firstSelection, onSelect, focus }: Remembered,
): [Selection, Select] {
  const [chosen, setChosen] = useState({ ...FIRST_SELECTION, ...firstSelection });
  const latest = useRef({ chosen, onSelect, timer: 0 }).current;
  latest.onSelect = onSelect;

  const select = useCallback<Select>((change) => {
    const before = latest.chosen;
    // Edits belong to their row.
    const isOtherRow = change.row !== undefined && change.row !== before.row;
    latest.chosen = { ...before, edits: before.edits && isOtherRow ? [] : before.edits, ...change };
    setChosen(latest.chosen);
    clearTimeout(latest.timer);
    const save = () => latest.onSelect?.(latest.chosen);
    if (change.brush || change.edits?.length) latest.timer = window.setTimeout(save, QUIET_MS);
    else save();
  }, []);

  useEffect(() => {
    if (!focus) return;
    const given = Object.entries(focus).filter(([, value]) => value !== undefined);
    select({ ...Object.fromEntries(given), edits: undefined });
  }, [focus]);

  useEffect(() => {
    if (focus && heading)
      reveal(focus.row === undefined && focus.feature ? "dependence" : "waterfall");
  }, [focus, heading]);

  // The choice may have been made when the files were longer.
  const { rowCount = 0, outputs = [] } = heading ?? {};
  const isRow = chosen.row < rowCount;
  const selection = {
    ...chosen,
    row: isRow ? chosen.row : 0,
    edits: isRow ? chosen.edits : undefined,
    output: chosen.output < outputs.length ? chosen.output : 0,
    otherRow: (chosen.otherRow ?? 0) < rowCount ? chosen.otherRow : undefined,
  };
  return [selection, select];
}
