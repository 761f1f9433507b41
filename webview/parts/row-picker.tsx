import { useState } from "preact/hooks";
import { Icon } from "./icon.js";

interface Props {
  label?: string;
  row: number;
  rowCount: number;
  /** The only rows that can be chosen, in ascending order. */
  storedRows?: Int32Array;
  onRow(row: number): void;
}

export function RowPicker({ label = "Row", row, rowCount, storedRows, onRow }: Props) {
  // Text that names no row stays while it is being typed, and is dropped on leaving the field.
  const [unusable, setUnusable] = useState<string>();
  const last = rowCount - 1;

  function type(text: string): void {
    const isRow =
      /^\d+$/.test(text) && Number(text) <= last && (storedRows?.includes(Number(text)) ?? true);
    setUnusable(isRow ? undefined : text);
    if (isRow) onRow(Number(text));
  }

  const beside = (by: number) =>
    storedRows ? (storedRows[storedRows.indexOf(row) + by] ?? -1) : row + by;
  const isUnstored = storedRows && /^\d+$/.test(unusable ?? "") && Number(unusable) <= last;
  const step = (direction: "previous" | "next", to: number) => (
    <button
      type="button"
      class="icon-button"
      title={`Show the ${direction} row`}
      aria-label={`Show the ${direction} row`}
      disabled={to < 0 || to > last}
      onClick={() => onRow(to)}
    >
      <Icon name={direction} />
    </button>
  );

  return (
    <div class="row-picker">
      <label>
        {label}
        <input
          type="number"
          min={0}
          max={last}
          title={`From 0 to ${last}`}
          style={{ "--digits": String(last).length }}
          value={unusable ?? row}
          aria-invalid={unusable !== undefined}
          onInput={({ currentTarget }) => type(currentTarget.value)}
          onKeyDown={(event) => {
            const to = beside({ ArrowUp: 1, ArrowDown: -1 }[event.key] ?? 0);
            if (to === row) return;
            event.preventDefault();
            if (to >= 0 && to <= last) type(String(to));
          }}
          onBlur={() => setUnusable(undefined)}
        />
      </label>
      {step("previous", beside(-1))}
      {step("next", beside(1))}
      {unusable && (
        <span class="tip" role="alert">
          {isUnstored
            ? `Row ${unusable} is not among the ${storedRows.length.toLocaleString("en-US")} that are stored. The arrows step through those.`
            : `Rows run from 0 to ${last}.`}
        </span>
      )}
    </div>
  );
}
