// Choosing the column that a model is held against. All cards share the choice.
import type { Board } from "../board.js";
import { waiting } from "./card.js";
import { byName, Picker } from "./picker.js";

export function OutcomePickers({
  board: { engine, heading, selection, select },
}: {
  board: Board;
}) {
  const spare = engine?.tableColumns.filter(({ isFeature }) => !isFeature) ?? [];
  if (spare.length === 0) return null;
  const { outcome, label } = selection;
  const labels = spare.find(({ name }) => name === outcome)?.labels;
  const hasOneClass = heading.outputs.length === 1 && heading.predictionScale === "probability";
  return (
    <>
      <Picker<string | undefined>
        label="Outcome"
        title="The column with the true values that the model predicts"
        value={outcome}
        choices={[
          ...(outcome === undefined ? [[undefined, "Choose\u2026"] as const] : []),
          ...byName(spare.map(({ name }) => name)),
        ]}
        onChoose={(name) => select({ outcome: name, label: undefined })}
      />
      {labels && hasOneClass && (
        <Picker<string | undefined>
          label="Class"
          title="The label whose probability the model gives"
          value={label}
          choices={[[undefined, "As in the model"], ...byName(labels)]}
          onChoose={(chosen) => select({ label: chosen })}
        />
      )}
    </>
  );
}

/** @param purpose Such as "to see why". */
export function withoutOutcome({ engine }: Board, purpose: string) {
  return waiting(
    engine?.tableColumns.some(({ isFeature }) => !isFeature)
      ? `Choose the outcome\u2019s column, ${purpose}.`
      : `Explain a table that also has the outcome\u2019s column, ${purpose}.`,
  );
}
