import { useMemo } from "preact/hooks";
import { rowFigure } from "../../extension/engine/charts/figures/row.js";
import type { Explained } from "../../extension/engine/views/data.js";
import { FigureView } from "../parts/chart.js";
import type { ViewProps } from "./props.js";

type Props = ViewProps & { explained: Explained; place: number };

/** The class that the row is likelier to have than the one that is shown. */
function likelierClass({ explained, place, setting }: Props): number | undefined {
  const { outputs, predictionScale } = setting.heading;
  if (predictionScale !== "probability") return undefined;
  const chances = outputs.map(
    (_, at) => explained.arrays.prediction[at * explained.rows.length + place],
  );
  const best = Math.max(...chances);
  return best > chances[setting.output] ? chances.indexOf(best) : undefined;
}

export function RowView(props: Props) {
  const { explained, place, setting, asTable, select } = props;
  const figure = useMemo(() => rowFigure(explained, place, setting), [explained, place, setting]);
  const [prediction, whose, baseline] = figure.verdict;
  const favourite = likelierClass(props);
  const lead = (
    <div aria-live="polite">
      <p class="verdict">
        <strong>{prediction}</strong>{" "}
        <span>
          {whose}, <span class="baseline">{baseline}</span>
          {favourite !== undefined && (
            <>
              {" \u00b7 "}
              <button type="button" class="link" onClick={() => select({ output: favourite })}>
                Most likely: {setting.heading.outputs[favourite]}
              </button>
            </>
          )}
        </span>
      </p>
      <p class="drivers">{figure.drivers}</p>
    </div>
  );
  return <FigureView {...{ figure, asTable, lead }} />;
}
