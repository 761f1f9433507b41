import { useMemo } from "preact/hooks";
import { describeMethod } from "../extension/engine/format.js";
import type { Subject } from "../extension/engine/views/data.js";
import { overviewByColumn, waterfallsByColumn } from "./column-names.js";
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
  const isLinear = subject.treeCount === 0;
  const heatmap = useAnswer(source, axes && !isLinear ? { view: "heatmap", axes } : undefined);
  // The beeswarm is painted again whenever it is given another object.
  const swarms = useMemo(
    () => overview.answer && overviewByColumn(subject, overview.answer),
    [subject, overview.answer],
  );
  const shown = { ...subject, features: subject.columns ?? subject.features };
  // The heatmap takes its order from the ranking, and until then shares that job's fate.
  const pairs = overview.state === "ready" ? heatmap : { ...overview, answer: undefined };

  const card = (id: string) => ({
    id,
    source,
    asTable: tables.includes(id),
    onAsTable: (asTable: boolean) =>
      select({ tables: [...tables.filter((other) => other !== id), ...(asTable ? [id] : [])] }),
  });
  const view = (id: string) => ({ subject: shown, output, asTable: tables.includes(id) });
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
              data={waterfallsByColumn(subject, waterfall.answer)}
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
          {swarms && <BeeswarmView {...view("beeswarm")} data={swarms} row={row} onRow={onRow} />}
        </Card>
        {!isLinear && (
          <Card
            {...card("heatmap")}
            title="What works together?"
            job={pairs}
            doing={axes ? "Measuring pairs" : "Explaining rows"}
          >
            {pairs.answer && <HeatmapView {...view("heatmap")} data={pairs.answer} />}
          </Card>
        )}
      </div>
      <footer>
        These values describe what the model does, not what causes the outcome.
        {isLinear && " A linear model adds up its features, so no two work together."}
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
