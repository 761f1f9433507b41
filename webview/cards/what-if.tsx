// Fields for a row's cells. What is typed is explained in their place, and no file changes.
import { useMemo, useState } from "preact/hooks";
import { formatInput } from "../../extension/engine/format.js";
import type { Explained, ShownFeature } from "../../extension/engine/views/data.js";
import { waterfallOf } from "../../extension/engine/views/steps.js";
import type { Board } from "../board.js";
import { byName, Picker } from "../parts/picker.js";

const FIRST_FIELDS = 9;
/** More labels than this are easier typed than found in a list. */
const MOST_LISTED = 500;

interface FieldProps {
  feature: ShownFeature;
  own: string;
  typed?: string;
  onType(text: string): void;
}

function Field({ feature, own, typed, onType }: FieldProps) {
  const { name } = feature;
  const labels = useMemo(() => Object.values(feature.labels ?? {}).filter(Boolean), [feature]);
  const value = typed ?? own;
  const isListed = labels.length > 0 && labels.length <= MOST_LISTED;
  return (
    <div class={typed === undefined ? "field" : "field edited"}>
      {isListed ? (
        <Picker
          label={name}
          title={name}
          value={value}
          choices={[
            ...byName([...new Set([...labels, own, value])].filter(Boolean).sort()),
            ["", "missing"],
          ]}
          onChoose={onType}
        />
      ) : (
        <label title={name}>
          <span>{name}</span>
          <input
            type="text"
            placeholder="missing"
            spellcheck={false}
            value={value}
            onInput={({ currentTarget }) => onType(currentTarget.value)}
          />
        </label>
      )}
    </div>
  );
}

export function WhatIf({ board, original }: { board: Board; original: Explained }) {
  const { selection, select, results, engine } = board;
  const { edits = [], output } = selection;
  const [added, setAdded] = useState<readonly string[]>(edits.map(([name]) => name));
  // By the row as it is, so that a field does not move while it is typed in.
  const ranked = useMemo(
    () => waterfallOf(original, 0, output).contributions.map(({ feature }) => feature),
    [original, output],
  );
  const typed = new Map(edits);
  const isShown = (name: string, rank: number) =>
    rank < FIRST_FIELDS || added.includes(name) || typed.has(name);
  const hidden = ranked.filter((name, rank) => !isShown(name, rank));
  // All the rows know more labels than one does.
  const features = results.rows?.answer?.explained?.features ?? original.features;

  function field(name: string) {
    const at = original.features.findIndex((feature) => feature.name === name);
    const cell = original.arrays.inputs[at];
    const own = Number.isNaN(cell) ? "" : formatInput(original.features[at], cell);
    function onType(text: string): void {
      const others = edits.filter(([other]) => other !== name);
      select({ edits: text === own ? others : [...others, [name, text]] });
    }
    return <Field key={name} feature={features[at]} typed={typed.get(name)} {...{ own, onType }} />;
  }

  const job = engine?.edited;
  const problems = job?.state === "failed" ? [job.message] : (job?.answer?.warnings ?? []);
  return (
    <fieldset class="what-if" aria-label="The row's cells">
      <div class="fields">{ranked.filter(isShown).map(field)}</div>
      <div class="controls">
        {hidden.length > 0 && (
          <Picker
            label="Add"
            value=""
            choices={[["", "another feature"], ...byName(hidden)]}
            onChoose={(name) => setAdded([...added, name])}
          />
        )}
        <span class="quiet">No file changes.</span>
        <button
          type="button"
          class="link"
          disabled={edits.length === 0}
          onClick={() => select({ edits: [] })}
        >
          Reset
        </button>
      </div>
      {problems.map((problem) => (
        <p key={problem} class="problem" role="alert">
          {problem}
        </p>
      ))}
    </fieldset>
  );
}
