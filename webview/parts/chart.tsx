import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import type { Figure } from "../../extension/engine/charts/figures/figure.js";
import type { Drawing } from "../../extension/engine/charts/look.js";
import { useLook } from "../use-look.js";
import { DataTable } from "./data-table.js";

interface Props<Drawn extends Drawing> {
  /** It is drawn again whenever it is another object. */
  figure: Figure<Drawn>;
  asTable: boolean;
  /** Stands in for the figure's own. */
  lead?: ComponentChildren;
  /** Follows the caption while the chart is shown. */
  hint?: string;
  /** Lies over the chart, and shares its coordinates. */
  overlay?(drawing: Drawn): ComponentChildren;
  /** A lane or a cell was clicked. */
  onFeatures?(names: string[]): void;
}

function Chart<Drawn extends Drawing>({ figure, overlay, onFeatures }: Props<Drawn>) {
  const [ref, frame] = useLook();
  const drawing = useMemo(() => frame && figure.draw(frame.width, frame.look), [figure, frame]);
  const choose = ({ target }: MouseEvent) => {
    const names = (target as Element).closest("[data-features]")?.getAttribute("data-features");
    if (names) onFeatures?.(JSON.parse(names));
  };
  return (
    <div class={onFeatures ? "chart choosable" : "chart"} ref={ref}>
      {drawing && (
        <>
          {/* biome-ignore lint/a11y/useKeyWithClickEvents: the cards' pickers choose features by keyboard */}
          <svg
            width={drawing.width}
            height={drawing.height}
            role="img"
            aria-label={drawing.summary}
            onClick={choose}
          >
            {drawing.marks}
          </svg>
          {overlay?.(drawing)}
        </>
      )}
    </div>
  );
}

export function FigureView<Drawn extends Drawing>(props: Props<Drawn>) {
  const { figure, asTable, lead, hint } = props;
  const table = useMemo(() => asTable && figure.table(), [figure, asTable]);
  return (
    <figure>
      {lead ?? (figure.lead && <p class="finding">{figure.lead}</p>)}
      {table ? <DataTable {...table} /> : <Chart {...props} />}
      <figcaption>
        {figure.caption} {!asTable && hint}
      </figcaption>
    </figure>
  );
}
