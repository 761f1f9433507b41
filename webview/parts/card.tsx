import type { ComponentChildren } from "preact";
import type { Source } from "../source.js";
import type { Job } from "../use-answer.js";
import { Icon } from "./icon.js";
import { JobStatus } from "./job-status.js";

interface Props {
  id: string;
  title: string;
  source: Source;
  job: Job<unknown>;
  doing: string;
  asTable: boolean;
  onAsTable(asTable: boolean): void;
  controls?: ComponentChildren;
  children: ComponentChildren;
}

export function Card(props: Props) {
  const { id, title, source, job, doing, asTable, onAsTable } = props;
  return (
    <section class={`card ${id}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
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
        <JobStatus {...{ job, source, doing }} />
      </div>
    </section>
  );
}
