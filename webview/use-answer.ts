import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ViewAnswers, ViewRequest } from "../extension/engine/protocol/panel.js";
import type { RowsPart } from "../extension/engine/views/data.js";
import { joinParts } from "../extension/engine/views/join.js";
import type { Following, Source } from "./source.js";

type Status<Answer> =
  /** `answer` is that of the request before, kept so that a quick change does not flicker. */
  | { state: "working"; fraction?: number; answer?: Answer }
  /** The answer is right for the rows that it names, and more are on their way. */
  | { state: "filling"; fraction?: number; answer: Answer }
  | { state: "ready"; answer: Answer }
  | { state: "failed"; message: string; answer?: undefined }
  | { state: "cancelled"; answer?: undefined };

export type Job<Answer> = Status<Answer> & { cancel(): void; retry(): void };

export function finished<Answer>(answer: Answer): Job<Answer> {
  return { state: "ready", answer, cancel() {}, retry() {} };
}

type Work<Answer> = (following: Following, showSoFar: (answer: Answer) => void) => Promise<Answer>;

/** Works whenever the key changes, and cancels what is no longer wanted. */
function useJob<Answer>(key: string | undefined, work: Work<Answer>): Job<Answer> {
  const [status, setStatus] = useState<Status<Answer>>({ state: "working" });
  const [attempt, setAttempt] = useState(0);
  const running = useRef<AbortController>();

  useLayoutEffect(() => {
    // What is no longer asked for must not pass for the answer to the next request.
    if (key === undefined) return setStatus({ state: "working" });
    const controller = new AbortController();
    const { signal } = controller;
    running.current = controller;
    setStatus(({ answer }) => ({ state: "working", answer }));
    const onProgress = (fraction: number) => setStatus((last) => ({ ...last, fraction }));
    const showSoFar = (answer: Answer) =>
      signal.aborted || setStatus((last) => ({ ...last, state: "filling", answer }));
    work({ signal, onProgress }, showSoFar).then(
      (answer) => signal.aborted || setStatus({ state: "ready", answer }),
      (error: Error) => signal.aborted || setStatus({ state: "failed", message: error.message }),
    );
    return () => controller.abort();
  }, [key, attempt]);

  return {
    ...status,
    cancel() {
      running.current?.abort();
      setStatus((last) =>
        last.state === "filling" ? { state: "ready", answer: last.answer } : { state: "cancelled" },
      );
    },
    retry: () => setAttempt((count) => count + 1),
  };
}

export function useAnswer<Request extends ViewRequest>(
  source: Source,
  request: Request | undefined,
): Job<ViewAnswers[Request["view"]]> {
  return useJob(JSON.stringify(request), (following) => source.ask(request as Request, following));
}

type Whose = Pick<Extract<ViewRequest, { view: "rows" }>, "rules" | "rival" | "refits">;

/** Every part of the rows, joined as they arrive. */
export function useRows(source: Source, whose: Whose | undefined): Job<RowsPart> {
  return useJob(JSON.stringify(whose), async ({ signal, onProgress }, showSoFar) => {
    let whole: RowsPart | undefined;
    do {
      const from: number = whole?.explained.rows.length ?? 0;
      if (whole) {
        showSoFar(whole);
        onProgress(from / whole.total);
      }
      const following = { signal, onProgress: whole ? () => {} : onProgress };
      const part: RowsPart = await source.ask({ view: "rows", ...whose, from }, following);
      whole = whole ? { ...part, explained: joinParts(whole.explained, part.explained) } : part;
    } while (whole.explained.rows.length < whole.total);
    return whole;
  });
}
