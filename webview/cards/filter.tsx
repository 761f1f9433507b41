// Selects rows by typing, as a brush does by dragging.
import { useMemo, useState } from "preact/hooks";
import { formatInput } from "../../extension/engine/format.js";
import type { Brush } from "../../extension/engine/protocol/panel.js";
import { OPEN_END } from "../../extension/engine/views/brush.js";
import type { Explained } from "../../extension/engine/views/data.js";
import { seriesAt } from "../../extension/engine/views/series.js";
import { codesByFrequency } from "../../extension/engine/views/swarm.js";
import type { Board } from "../board.js";
import { byName, type Choice, Picker } from "../parts/picker.js";

const MOST_LABELS = 500;
const OPEN = [-OPEN_END, OPEN_END] as const;

type Range = Brush["values"];

function Bounds({
  label,
  range,
  onRange,
}: {
  label: string;
  range: Range;
  onRange(range: Range): void;
}) {
  // "1." and "-" are on their way to a number, and must stay as they were typed.
  const [typed, setTyped] = useState<{ end: number; text: string }>();
  const ends = range ?? OPEN;
  const field = (end: 0 | 1) => (
    <input
      type="text"
      inputMode="decimal"
      aria-label={`${label} ${end ? "to" : "from"}`}
      placeholder={end ? "to" : "from"}
      aria-invalid={typed?.end === end && !Number.isFinite(Number(typed.text))}
      value={typed?.end === end ? typed.text : ends[end] === OPEN[end] ? "" : String(ends[end])}
      onBlur={() => setTyped(undefined)}
      onInput={({ currentTarget: { value: text } }) => {
        setTyped({ end, text });
        const bound = text.trim() ? Number(text) : OPEN[end];
        if (!Number.isFinite(bound)) return;
        const next: Range = end ? [ends[0], bound] : [bound, ends[1]];
        onRange(next.every((one, at) => one === OPEN[at]) ? undefined : next);
      }}
    />
  );
  return (
    <div class="bounds">
      <span>{label}</span>
      {field(0)}
      {field(1)}
    </div>
  );
}

export function Filter({ board, explained }: { board: Board; explained: Explained }) {
  const { features, showing, select } = board;
  const { output } = showing;
  const [picked, setPicked] = useState<string>();
  // A rule has no fields to show, and typing in them replaces it.
  const own = showing.brush?.rule === undefined ? showing.brush : undefined;
  const name = own?.feature ?? features.find((one) => one === picked) ?? features[0];
  const at = explained.features.findIndex((feature) => feature.name === name);
  const feature = explained.features[at];
  const { labels, hasMissing } = useMemo(() => {
    const cells = seriesAt(explained.arrays.inputs, at, explained.rows.length);
    const codes = feature.kind === "categorical" ? codesByFrequency(cells) : undefined;
    return {
      labels: codes?.slice(0, MOST_LABELS).map((code) => formatInput(feature, code)),
      hasMissing: cells.includes(Number.NaN),
    };
  }, [explained, at]);
  const brush: Brush = own ?? { feature: name };

  function change(part: Partial<Brush>): void {
    const next = { ...brush, ...part };
    const isEmpty = !next.inputs && !next.labels && !next.missing && !next.values;
    setPicked(name);
    select({ brush: isEmpty ? undefined : next });
  }

  const several: Choice<null>[] =
    (brush.labels?.length ?? 0) > 1 ? [[null, `one of ${brush.labels?.length}`]] : [];
  return (
    <>
      <Picker
        label="Filter"
        value={name}
        choices={byName(features)}
        onChoose={(chosen) => {
          setPicked(chosen);
          select({ brush: undefined });
        }}
      />
      {labels ? (
        <Picker<string | null | undefined>
          label="Cell"
          value={several.length > 0 ? null : brush.labels?.[0]}
          choices={[[undefined, "any"], ...several, ...byName(labels)]}
          onChoose={(label) =>
            label !== null && change({ labels: label === undefined ? undefined : [label] })
          }
        />
      ) : (
        <Bounds label="Cell" range={brush.inputs} onRange={(inputs) => change({ inputs })} />
      )}
      {hasMissing && (
        <label>
          <input
            type="checkbox"
            checked={!!brush.missing}
            onChange={() => change({ missing: !brush.missing })}
          />
          Missing
        </label>
      )}
      <Bounds
        label="Attribution"
        range={brush.output === output ? brush.values : undefined}
        onRange={(values) => change({ values, output })}
      />
    </>
  );
}
