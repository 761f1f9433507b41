import { describeMethod } from "../extension/engine/format.js";
import type { Subject } from "../extension/engine/views/data.js";
import { Card } from "./parts/card.js";
import { RowPicker } from "./parts/row-picker.js";
import type { Selection, Source } from "./source.js";
import { useAnswer } from "./use-answer.js";
import { BeeswarmView } from "./views/beeswarm.js";
import { HeatmapView } from "./views/heatmap.js";
import { ImportanceView } from "./views/importance.js";
import { WaterfallView } from "./views/waterfall.js";

const HEATMAP_FEATURES = 10;

interface Props {
  source: Source;
  subject: Subject;
  selection: Selection;
  select(change: Partial<Selection>): void;
}

export function Dashboard({ source, subject, selection, select }: Props) {
  const { row, output, tables } = selection;
  const waterfall = useAnswer(source, { view: "waterfall", row });
  const overview = useAnswer(source, { view: "overview" });
  const axes = overview.answer?.byOutput.map(({ ranking }) =>
    ranking.slice(0, HEATMAP_FEATURES).map(({ feature }) => feature),
  );
  const heatmap = useAnswer(source, axes && { view: "heatmap", axes });
  // The heatmap takes its order from the ranking, and until then shares that job's fate.
  const pairs = overview.state === "ready" ? heatmap : { ...overview, answer: undefined };

  const card = (id: string) => ({
    id,
    source,
    asTable: tables.includes(id),
    onAsTable: (asTable: boolean) =>
      select({ tables: [...tables.filter((other) => other !== id), ...(asTable ? [id] : [])] }),
  });
  const view = (id: string) => ({ subject, output, asTable: tables.includes(id) });
  const onRow = (chosen: number) => select({ row: chosen });
  const method = (overview.answer ?? waterfall.answer)?.method;
  const isSampled = overview.answer && overview.answer.sample.count < subject.rowCount;

  return (
    <>
      <div class="cards">
        <Card
          {...card("waterfall")}
          title="Why this prediction?"
          job={waterfall}
          doing={`Explaining row ${row}`}
          controls={<RowPicker row={row} rowCount={subject.rowCount} onRow={onRow} />}
        >
          {waterfall.answer && (
            <WaterfallView
              {...view("waterfall")}
              data={waterfall.answer}
              onOutput={(chosen) => select({ output: chosen })}
            />
          )}
        </Card>
        <Card
          {...card("importance")}
          title="What matters overall?"
          job={overview}
          doing="Explaining rows"
        >
          {overview.answer && <ImportanceView {...view("importance")} data={overview.answer} />}
        </Card>
        <Card
          {...card("beeswarm")}
          title="Which way do features push?"
          job={overview}
          doing="Explaining rows"
        >
          {overview.answer && (
            <BeeswarmView {...view("beeswarm")} data={overview.answer} row={row} onRow={onRow} />
          )}
        </Card>
        <Card
          {...card("heatmap")}
          title="What works together?"
          job={pairs}
          doing={axes ? "Measuring pairs" : "Explaining rows"}
        >
          {pairs.answer && <HeatmapView {...view("heatmap")} data={pairs.answer} />}
        </Card>
      </div>
      <footer>
        These values describe what the model does, not what causes the outcome.
        {method && ` Method: ${describeMethod(method)}. `}
        {isSampled && source.act && (
          <button type="button" class="link" onClick={() => source.act?.("openSettings")}>
            Change how many rows are sampled
          </button>
        )}
      </footer>
    </>
  );
}
