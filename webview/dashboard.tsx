// The cards, for whichever results there are.
import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import { FEWEST_DOTS } from "../extension/engine/charts/figures/first.js";
import type { Explained, Heading, Ranking, Terms } from "../extension/engine/views/data.js";
import { Card, type CardProps, Tabs } from "./parts/card.js";
import { RowPicker } from "./parts/row-picker.js";
import type { Selection } from "./selection.js";
import type { Act } from "./source.js";
import type { Job } from "./use-answer.js";
import { BeeswarmView } from "./views/beeswarm.js";
import { ImportanceView } from "./views/importance.js";
import { RowView } from "./views/row.js";
import { TermsView } from "./views/terms.js";

export interface Results {
  /** Holds the chosen row, or while it works, the one chosen before. */
  readonly row?: Job<Explained>;
  readonly rows?: Job<{ explained?: Explained; ranking: Ranking }>;
  readonly terms?: Job<Terms>;
  /** The only rows that can be chosen, in ascending order. */
  readonly storedRows?: Int32Array;
}

interface Props {
  heading: Heading;
  results: Results;
  selection: Selection;
  select(change: Partial<Selection>): void;
  top?: number;
  /** The summaries share one place, as in a notebook. */
  isCompact?: boolean;
  act?: Act;
}

export function Dashboard({ heading, results, selection, select, top, isCompact, act }: Props) {
  const { row, rows, terms, storedRows } = results;
  const { output, tables } = selection;
  const setting = useMemo(() => ({ heading, output, top }), [heading, output, top]);
  const view = (id: string) => ({ setting, selection, select, asTable: tables.includes(id) });
  const card = (
    id: string,
    tab: string,
    title: string,
    job: Job<unknown>,
    doing: string,
    children: ComponentChildren,
  ): CardProps => ({
    ...{ id, tab, title, job, doing, children, act },
    asTable: tables.includes(id),
    onAsTable: (asTable) =>
      select({ tables: [...tables.filter((other) => other !== id), ...(asTable ? [id] : [])] }),
  });

  const rowCard = row && {
    ...card(
      "waterfall",
      "Row",
      "Why this prediction?",
      row,
      `Explaining row ${selection.row}`,
      row.answer && (
        <RowView
          {...view("waterfall")}
          explained={row.answer}
          place={Math.max(0, row.answer.rows.indexOf(selection.row))}
        />
      ),
    ),
    controls: storedRows?.length !== 1 && (
      <RowPicker
        row={selection.row}
        rowCount={heading.rowCount}
        {...{ storedRows }}
        onRow={(chosen) => select({ row: chosen })}
      />
    ),
  };
  const { explained, ranking } = rows?.answer ?? {};
  const importance =
    rows &&
    card(
      "importance",
      "Importance",
      "What matters overall?",
      rows,
      "Explaining rows",
      ranking && <ImportanceView {...view("importance")} ranking={ranking} />,
    );
  const beeswarm =
    rows &&
    (explained || !ranking) &&
    card(
      "beeswarm",
      "Beeswarm",
      "Which way do features push?",
      rows,
      "Explaining rows",
      explained && ranking && <BeeswarmView {...view("beeswarm")} {...{ explained, ranking }} />,
    );
  const hasMatrix = !terms?.answer || terms.answer.byOutput.some(({ matrix }) => matrix);
  const heatmap =
    terms &&
    hasMatrix &&
    card(
      "heatmap",
      "Heatmap",
      "What works together?",
      terms,
      "Measuring pairs",
      terms.answer && <TermsView {...view("heatmap")} terms={terms.answer} asMatrix />,
    );
  const strongest =
    terms &&
    card(
      "terms",
      "Terms",
      "Which terms are strongest?",
      terms,
      "Measuring terms",
      terms.answer && <TermsView {...view("terms")} terms={terms.answer} />,
    );

  const present = (cards: (CardProps | false | undefined)[]) => cards.filter((one) => !!one);
  if (!isCompact) {
    return (
      <div class="cards">
        {present([rowCard, importance, beeswarm, heatmap, strongest]).map((one) => (
          <Card key={one.id} {...one} />
        ))}
      </div>
    );
  }
  const hasShape = (explained?.rows.length ?? 0) >= FEWEST_DOTS;
  const summaries = present([
    ...(hasShape ? [beeswarm, importance] : [importance, beeswarm]),
    strongest,
    heatmap,
  ]);
  const front = summaries.find(({ id }) => id === selection.tab) ?? summaries[0];
  return (
    <div class="cards">
      {front && (
        <Card
          {...front}
          tabs={
            summaries.length > 1 && (
              <Tabs cards={summaries} front={front.id} onFront={(tab) => select({ tab })} />
            )
          }
        />
      )}
      {rowCard && <Card {...rowCard} />}
    </div>
  );
}
