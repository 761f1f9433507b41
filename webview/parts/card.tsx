import type { ComponentChildren } from "preact";
import type { Act } from "../source.js";
import type { Job } from "../use-answer.js";
import { Icon } from "./icon.js";
import { JobStatus } from "./job-status.js";

export interface CardProps {
  id: string;
  /** Its name among other cards in one place. */
  tab: string;
  title: string;
  act?: Act;
  job: Job<unknown>;
  doing: string;
  asTable: boolean;
  onAsTable(asTable: boolean): void;
  controls?: ComponentChildren;
  /** Stand in for the title. */
  tabs?: ComponentChildren;
  children: ComponentChildren;
}

interface TabsProps {
  cards: readonly CardProps[];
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

export function Card(props: CardProps) {
  const { id, title, act, job, doing, asTable, onAsTable } = props;
  return (
    <section class={`card ${id}`} aria-label={title}>
      <header>
        {props.tabs || <h2>{title}</h2>}
        {props.controls}
        <div class="switch">
          {(["chart", "table"] as const).map((form) => (
            <button
              key={form}
              type="button"
              class="icon-button"
              title={`Show as ${form}`}
              aria-label={`Show as ${form}`}
              aria-pressed={asTable === (form === "table")}
              onClick={() => onAsTable(form === "table")}
            >
              <Icon name={form} />
            </button>
          ))}
        </div>
      </header>
      <div class="card-body" aria-busy={job.state === "working"}>
        {props.children}
        <JobStatus {...{ job, act, doing }} />
      </div>
    </section>
  );
}
