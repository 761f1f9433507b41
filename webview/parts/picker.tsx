import { useMemo } from "preact/hooks";

export type Choice<Value> = readonly [value: Value, text: string];

interface Props<Value> {
  label: string;
  value: Value;
  choices: readonly Choice<Value>[];
  onChoose(value: Value): void;
  title?: string;
}

export const byName = (names: readonly string[]) =>
  names.map((name): Choice<string> => [name, name]);

export function Picker<Value>({ label, value, choices, onChoose, title }: Props<Value>) {
  // A wide model has thousands of these, and a brush draws the page again as it moves.
  const options = useMemo(
    () =>
      choices.map(([, text], place) => (
        <option key={place} value={place}>
          {text}
        </option>
      )),
    [choices.map(([, text]) => text).join("\n")],
  );
  return (
    <label class="picker" title={title}>
      <span>{label}</span>
      <select
        aria-label={label}
        value={choices.findIndex(([choice]) => choice === value)}
        onChange={({ currentTarget }) => onChoose(choices[Number(currentTarget.value)][0])}
      >
        {options}
      </select>
    </label>
  );
}
