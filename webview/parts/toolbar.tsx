// What holds for every card: the output, the rules and the selected rows.

import type { ComponentChildren } from "preact";
import { printable } from "../../extension/engine/charts/text.js";
import { formatCount } from "../../extension/engine/format.js";
import type { Board, Sharing } from "../board.js";
import { OutputPicker } from "./header.js";
import { Icon } from "./icon.js";
import { Menu } from "./menu.js";

export const SHARE_NAMES: Record<Sharing["offers"][number], string> = {
  csv: "Values as CSV\u2026",
  parquet: "Values as Parquet\u2026",
  report: "Report as HTML\u2026",
  explanation: "Save Explanation\u2026",
  python: "Copy as Python",
};

export function Selected({ board: { cohort, select } }: { board: Board }) {
  const count =
    cohort &&
    `${cohort.count.toLocaleString("en-US")} of ${formatCount(cohort.chosen.length, "row")}`;
  return (
    <div class="selected" role="status">
      {cohort && (
        <p class="chip" title={cohort.name}>
          <span>
            <strong>{count}</strong> {printable(cohort.name)}
          </span>
          <button
            type="button"
            class="icon-button"
            title="Clear the selection"
            aria-label="Clear the selection"
            onClick={() => select({ brush: undefined })}
          >
            <Icon name="close" />
          </button>
        </p>
      )}
    </div>
  );
}

export function Toolbar({ board, pickers }: { board: Board; pickers?: ComponentChildren }) {
  const { heading, selection, select, sharing, showing } = board;
  const items = sharing?.offers.map(
    (what) => [SHARE_NAMES[what], () => sharing.send({ what, showing })] as const,
  );
  const canSelect = pickers || board.results.rows?.answer?.explained;
  if (!canSelect && !items?.length && heading.outputs.length < 2) return null;
  return (
    <div class="toolbar pinned">
      <OutputPicker {...{ heading, selection, select }} />
      {pickers}
      <Selected board={board} />
      {!!items?.length && <Menu label="Share" items={items} />}
    </div>
  );
}
