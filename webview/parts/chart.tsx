import { type ComponentChildren, createContext } from "preact";
import { useContext, useMemo } from "preact/hooks";
import type { Figure } from "../../extension/engine/charts/figures/figure.js";
import type { Drawing } from "../../extension/engine/charts/look.js";
import { printable } from "../../extension/engine/charts/text.js";
import type { Cohort } from "../../extension/engine/views/brush.js";
import { useLook } from "../use-look.js";
import { DataTable } from "./data-table.js";

/** What a card asks of its figure, and where it finds that figure to export it. */
export const InCard = createContext({ asTable: false, shown: {} as { figure?: Figure } });

interface Props<Drawn extends Drawing> {
  /** It is drawn again whenever it is another object. */
  figure: Figure<Drawn>;
  /** The rows whose dots stand out. */
  cohort?: Cohort;
  isStale?: boolean;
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

function withCohort(figure: Figure, { name, chosen }: Cohort): Figure {
  return {
    ...figure,
    caption: `${figure.caption} Dots are faint but where ${name}.`,
    draw: (width, look) => ({ ...figure.draw(width, look), chosen }),
  };
}

export function FigureView<Drawn extends Drawing>(props: Props<Drawn>) {
  const { figure, lead, hint, cohort, isStale } = props;
  const { asTable, shown } = useContext(InCard);
  shown.figure = cohort ? withCohort(figure, cohort) : figure;
  const table = useMemo(() => asTable && figure.table(), [figure, asTable]);
  return (
    <figure class={isStale ? "stale" : undefined} inert={isStale}>
      {lead ?? (figure.lead && <p class="finding">{printable(figure.lead)}</p>)}
      {table ? <DataTable {...table} /> : <Chart {...props} />}
      <figcaption>
        {printable(figure.caption)} {!asTable && hint}
      </figcaption>
    </figure>
  );
}
