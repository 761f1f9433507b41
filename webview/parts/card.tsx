import type { ComponentChildren } from "preact";
import { useRef } from "preact/hooks";
import type { Figure } from "../../extension/engine/charts/figures/figure.js";
import type { Share } from "../../extension/engine/protocol/panel.js";
import type { Board, CardContent, Sharing } from "../board.js";
import { pictureToShare } from "../export.js";
import { finished } from "../use-answer.js";
import { InCard } from "./chart.js";
import { Icon } from "./icon.js";
import { JobStatus } from "./job-status.js";
import { Menu, type MenuItem } from "./menu.js";
import { Selected, SHARE_NAMES } from "./toolbar.js";
import { Warnings } from "./warnings.js";

interface TabsProps {
  cards: readonly Pick<CardContent, "id" | "tab" | "title">[];
  front: string;
  onFront(id: string): void;
}

export function Tabs({ cards, front, onFront }: TabsProps) {
  return (
    <div class="tabs">
      {cards.map(({ id, tab, title }) => (
        <button
          key={id}
          type="button"
          title={title}
          aria-pressed={id === front}
          onClick={() => onFront(id)}
        >
          {tab}
        </button>
      ))}
    </div>
  );
}

type CardWithCode = Extract<Share, { what: "python" }>["card"];

const ownWarnings = ({ heading }: Board, { warnings = [] }: CardContent) =>
  warnings.filter((warning) => !heading.warnings.includes(warning));

function exportsOf(
  board: Board,
  sharing: Sharing,
  content: CardContent,
  shown: { figure?: Figure },
): MenuItem[] {
  const { id, isTable } = content;
  const save = async (what: "svg" | "png") =>
    shown.figure &&
    sharing.send(
      await pictureToShare(what, id, shown.figure, [
        ...board.heading.warnings,
        ...ownWarnings(board, content),
      ]),
    );
  const copy = () =>
    sharing.send({ what: "python", showing: board.showing, card: id as CardWithCode });
  const pictures: MenuItem[] = [
    ["Save as SVG\u2026", () => save("svg")],
    ["Save as PNG\u2026", () => save("png")],
  ];
  const hasCode = sharing.offers.includes("python") && !["compare", "pairs", "rules"].includes(id);
  return [...(isTable ? [] : pictures), ...(hasCode ? [[SHARE_NAMES.python, copy] as const] : [])];
}

interface Props {
  board: Board;
  content: CardContent;
  /** Stand in for the title. */
  tabs?: ComponentChildren;
}

export function Card({ board, content, tabs }: Props) {
  const { id, title, job, doing, isTable } = content;
  const { selection, select, sharing, engine, isCompact } = board;
  const shown = useRef<{ figure?: Figure }>({}).current;
  const asTable = selection.tables.includes(id);
  const others = selection.tables.filter((other) => other !== id);
  const isShown = content.children && job.answer !== null;
  const exports = sharing && isShown ? exportsOf(board, sharing, content, shown) : [];
  return (
    <section class={`card ${id}`} aria-label={title}>
      <header>
        {tabs || <h2>{title}</h2>}
        <div class="switch">
          {!isTable &&
            (["chart", "table"] as const).map((form) => (
              <button
                key={form}
                type="button"
                class="icon-button"
                title={`Show as ${form}`}
                aria-label={`Show as ${form}`}
                aria-pressed={asTable === (form === "table")}
                onClick={() => select({ tables: form === "table" ? [...others, id] : others })}
              >
                <Icon name={form} />
              </button>
            ))}
          {exports.length > 0 && (
            <Menu label="Export" items={exports}>
              <Icon name="export" />
            </Menu>
          )}
        </div>
      </header>
      {content.controls && <div class="controls">{content.controls}</div>}
      {content.form}
      <Warnings warnings={ownWarnings(board, content)} />
      <div class="card-body" aria-busy={job.state === "working"}>
        <InCard.Provider value={{ asTable, shown }}>{content.children}</InCard.Provider>
        <JobStatus {...{ job, doing }} act={engine?.act} />
      </div>
      {isCompact && id !== "waterfall" && !(id === "rules" && !tabs) && <Selected board={board} />}
    </section>
  );
}

/** Stands where a chart has nothing to show yet, and says what to do. */
export function Empty({ children }: { children: ComponentChildren }) {
  return <div class="status empty">{children}</div>;
}

/** A card's content until it can be computed. */
export function waiting(message: string) {
  const children = (
    <Empty>
      <p>{message}</p>
    </Empty>
  );
  return { job: finished(null), doing: "", children, isTable: true } satisfies Partial<CardContent>;
}
