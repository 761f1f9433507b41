// The cards, for whichever results there are.

import type { ComponentChildren } from "preact";
import { FEWEST_DOTS } from "../extension/engine/charts/figures/first.js";
import { type Board, type CardContent, type Given, useBoard } from "./board.js";
import { beeswarmCard } from "./cards/beeswarm.js";
import { compareCard } from "./cards/compare.js";
import { dependenceCard, termCard } from "./cards/dependence.js";
import { distributionsCard, driftCard } from "./cards/drift.js";
import { confirmCard, lossCard } from "./cards/findings.js";
import { importanceCard, pairSharesCard } from "./cards/importance.js";
import { rowCard } from "./cards/row.js";
import { rowsCard } from "./cards/rows.js";
import { rulesCard } from "./cards/rules.js";
import { heatmapCard, termsCard } from "./cards/terms.js";
import { Card, Tabs } from "./parts/card.js";
import { Toolbar } from "./parts/toolbar.js";

type MakeCard = (board: Board) => CardContent | undefined;

const ALL: MakeCard[] = [
  rulesCard,
  rowCard,
  importanceCard,
  beeswarmCard,
  dependenceCard,
  heatmapCard,
  termsCard,
  termCard,
  compareCard,
  lossCard,
  confirmCard,
  pairSharesCard,
  driftCard,
  distributionsCard,
  rowsCard,
];

const made = (cards: MakeCard[], board: Board) => cards.flatMap((make) => make(board) ?? []);

/** The summaries share one place, beside the row. */
function CompactCards({ board }: { board: Board }) {
  const { results, selection, select } = board;
  const hasShape = (results.rows?.answer?.explained?.rows.length ?? 0) >= FEWEST_DOTS;
  const first = hasShape
    ? [beeswarmCard, importanceCard, dependenceCard]
    : [importanceCard, beeswarmCard];
  // Rules that have just been fitted are the answer, and take the row's place.
  const fitted = board.heading.ruleList?.fit && rulesCard(board);
  const summaries = made(
    [
      ...first,
      termsCard,
      heatmapCard,
      pairSharesCard,
      confirmCard,
      driftCard,
      ...(fitted ? [] : [rulesCard]),
    ],
    board,
  );
  const front = summaries.find(({ id }) => id === selection.tab) ?? summaries[0];
  const row = rowCard(board) ?? lossCard(board) ?? distributionsCard(board);
  const tabs = summaries.length > 1 && (
    <Tabs cards={summaries} front={front.id} onFront={(tab) => select({ tab })} />
  );
  return (
    <div class="cards">
      {fitted && <Card board={board} content={fitted} />}
      {front && <Card {...{ board, tabs }} content={front} />}
      {row && !fitted && <Card board={board} content={row} />}
    </div>
  );
}

/** @param given.pickers Join those of the toolbar. */
export function Dashboard({ pickers, ...given }: Given & { pickers?: ComponentChildren }) {
  const board = useBoard(given);
  if (board.isCompact) return <CompactCards board={board} />;
  return (
    <>
      <Toolbar {...{ board, pickers }} />
      <div class="cards">
        {made(ALL, board).map((content) => (
          <Card key={content.id} {...{ board, content }} />
        ))}
      </div>
    </>
  );
}
