import { useState } from "preact/hooks";
import type { Heading } from "../extension/engine/views/data.js";

/** What the user has chosen to see. A panel saves it, so a new field needs a value in `FIRST_SELECTION`. */
export interface Selection {
  readonly row: number;
  readonly output: number;
  /** The ids of the cards that show their table instead of their chart. */
  readonly tables: readonly string[];
  /** The id of the card that is in front, where they share one place. */
  readonly tab?: string;
}

export const FIRST_SELECTION: Selection = { row: 0, output: 0, tables: [] };

export interface Remembered {
  firstSelection?: Partial<Selection>;
  onSelect?(selection: Selection): void;
}

export function useSelection(
  heading: Heading | undefined,
  { firstSelection, onSelect }: Remembered,
): [Selection, (change: Partial<Selection>) => void] {
  const [chosen, setChosen] = useState({ ...FIRST_SELECTION, ...firstSelection });
  // The choice may have been made when the files were longer.
  const selection = {
    ...chosen,
    row: chosen.row < (heading?.rowCount ?? 0) ? chosen.row : 0,
    output: chosen.output < (heading?.outputs.length ?? 0) ? chosen.output : 0,
  };
  function select(change: Partial<Selection>): void {
    setChosen({ ...selection, ...change });
    onSelect?.({ ...selection, ...change });
  }
  return [selection, select];
}
