import { useState } from "preact/hooks";
import { Icon } from "./icon.js";

interface Props {
  row: number;
  rowCount: number;
  onRow(row: number): void;
}

export function RowPicker({ row, rowCount, onRow }: Props) {
  // Text that names no row stays while it is being typed, and is dropped on leaving the field.
  const [unusable, setUnusable] = useState<string>();
  const last = rowCount - 1;

  function type(text: string): void {
    const isRow = /^\d+$/.test(text) && Number(text) <= last;
    setUnusable(isRow ? undefined : text);
    if (isRow) onRow(Number(text));
  }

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
        Row
        <input
          type="number"
          min={0}
          max={last}
          title={`From 0 to ${last}`}
          style={{ "--digits": String(last).length }}
          value={unusable ?? row}
          aria-invalid={unusable !== undefined}
          onInput={({ currentTarget }) => type(currentTarget.value)}
          onBlur={() => setUnusable(undefined)}
        />
      </label>
      {step("previous", row - 1)}
      {step("next", row + 1)}
      {unusable && (
        <span class="tip" role="alert">
          Rows run from 0 to {last}.
        </span>
      )}
    </div>
  );
}
