import type { Setting } from "../../extension/engine/charts/figures/figure.js";
import type { Selection } from "../selection.js";

export interface ViewProps {
  /** The same object for as long as it holds the same. */
  setting: Setting;
  asTable: boolean;
  selection: Selection;
  select(change: Partial<Selection>): void;
}
