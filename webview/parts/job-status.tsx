import type { ComponentChildren } from "preact";
import type { Act } from "../source.js";
import type { Job } from "../use-answer.js";
import { Icon } from "./icon.js";
import { asksForLayout } from "./layout.js";
import { Message } from "./message.js";

interface Props {
  job: Job<unknown>;
  act?: Act;
  /** Such as "Measuring pairs". */
  doing: string;
  offersTables?: boolean;
}

export function Failure({ message, children }: { message: string; children?: ComponentChildren }) {
  return (
    <div class="status">
      <Icon name="error" />
      <p role="alert">
        <Message text={message} />
      </p>
      {children}
    </div>
  );
}

/** What stands in for an answer that is on its way, was cancelled or could not be had. */
export function JobStatus({ job, act, doing, offersTables }: Props) {
  if (job.state === "ready") return null;
  if (job.state === "working" || job.state === "filling") {
    const percent = job.fraction === undefined ? undefined : Math.round(job.fraction * 100);
    const isFilling = job.state === "filling";
    return (
      <div class={isFilling ? "filling" : "status working"}>
        {!isFilling && <p role="status">{doing}…</p>}
        <div class="progress" role="progressbar" aria-label={doing} aria-valuenow={percent}>
          <div style={percent === undefined ? {} : { width: `${percent}%` }} />
        </div>
        <button type="button" class={isFilling ? "link" : "button"} onClick={job.cancel}>
          {isFilling ? "Stop here" : "Cancel"}
        </button>
      </div>
    );
  }
  const offer = (action: Parameters<Act>[0], text: string) =>
    act && (
      <button type="button" class="button" onClick={() => act(action)}>
        {text}
      </button>
    );
  const hasFailed = job.state === "failed";
  const buttons = (
    <div class="buttons">
      <button type="button" class="button primary" onClick={job.retry}>
        Try Again
      </button>
      {hasFailed && asksForLayout(job.message) && offer("chooseLayout", "Set Table Layout")}
      {offersTables && offer("chooseTable", "Choose Another Table")}
      {hasFailed && offer("showLog", "Show Log")}
    </div>
  );
  if (hasFailed) return <Failure message={job.message}>{buttons}</Failure>;
  return (
    <div class="status">
      <p role="status">Cancelled.</p>
      {buttons}
    </div>
  );
}
