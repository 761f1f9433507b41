import type { Source } from "../source.js";
import type { Job } from "../use-answer.js";
import { Icon } from "./icon.js";
import { asksForLayout } from "./layout.js";
import { Message } from "./message.js";

interface Props {
  job: Job<unknown>;
  source: Source;
  /** Such as "Measuring pairs". */
  doing: string;
  offersTables?: boolean;
}

/** What stands in for an answer that is on its way, was cancelled or could not be had. */
export function JobStatus({ job, source, doing, offersTables }: Props) {
  if (job.state === "ready") return null;
  if (job.state === "working") {
    const percent = job.fraction === undefined ? undefined : Math.round(job.fraction * 100);
    return (
      <div class="status working">
        <p role="status">{doing}…</p>
        <div class="progress" role="progressbar" aria-label={doing} aria-valuenow={percent}>
          <div style={percent === undefined ? {} : { width: `${percent}%` }} />
        </div>
        <button type="button" class="button" onClick={job.cancel}>
          Cancel
        </button>
      </div>
    );
  }
  const hasFailed = job.state === "failed";
  return (
    <div class="status">
      {hasFailed && <Icon name="error" />}
      <p role={hasFailed ? "alert" : "status"}>
        {hasFailed ? <Message text={job.message} /> : "Cancelled."}
      </p>
      <div class="buttons">
        <button type="button" class="button primary" onClick={job.retry}>
          Try Again
        </button>
        {hasFailed && asksForLayout(job.message) && source.act && (
          <button type="button" class="button" onClick={() => source.act?.("chooseLayout")}>
            Set Table Layout
          </button>
        )}
        {offersTables && source.act && (
          <button type="button" class="button" onClick={() => source.act?.("chooseTable")}>
            Choose Another Table
          </button>
        )}
        {hasFailed && source.act && (
          <button type="button" class="button" onClick={() => source.act?.("showLog")}>
            Show Log
          </button>
        )}
      </div>
    </div>
  );
}
