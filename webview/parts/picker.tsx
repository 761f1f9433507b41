interface Props<Value> {
  label: string;
  value: Value;
  choices: readonly (readonly [value: Value, text: string])[];
  onChoose(value: Value): void;
  title?: string;
}

export function Picker<Value>({ label, value, choices, onChoose, title }: Props<Value>) {
  return (
    <label class="picker" title={title}>
      {label}
      <select
        value={choices.findIndex(([choice]) => choice === value)}
        onChange={({ currentTarget }) => onChoose(choices[Number(currentTarget.value)][0])}
      >
        {choices.map(([, text], place) => (
          <option key={place} value={place}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}
