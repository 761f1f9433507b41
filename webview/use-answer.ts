import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ViewAnswers, ViewRequest } from "../extension/engine/protocol/panel.js";
import type { Source } from "./source.js";

type Status<Answer> =
  /** `answer` is that of the request before, kept so that a quick change does not flicker. */
  | { state: "working"; fraction?: number; answer?: Answer }
  | { state: "ready"; answer: Answer }
  | { state: "failed"; message: string; answer?: undefined }
  | { state: "cancelled"; answer?: undefined };

export type Job<Answer> = Status<Answer> & { cancel(): void; retry(): void };

/** Asks whenever the request changes, and cancels what is no longer wanted. */
export function useAnswer<Request extends ViewRequest>(
  source: Source,
  request: Request | undefined,
): Job<ViewAnswers[Request["view"]]> {
  const [status, setStatus] = useState<Status<ViewAnswers[Request["view"]]>>({ state: "working" });
  const [attempt, setAttempt] = useState(0);
  const running = useRef<AbortController>();

  useLayoutEffect(() => {
    if (!request) return;
    const controller = new AbortController();
    const { signal } = controller;
    running.current = controller;
    const onProgress = (fraction?: number) =>
      setStatus(({ answer }) => ({ state: "working", fraction, answer }));
    onProgress();
    source.ask(request, { signal, onProgress }).then(
      (answer) => signal.aborted || setStatus({ state: "ready", answer }),
      (error: Error) => signal.aborted || setStatus({ state: "failed", message: error.message }),
    );
    return () => controller.abort();
  }, [source, JSON.stringify(request), attempt]);

  return {
    ...status,
    cancel() {
      running.current?.abort();
      setStatus({ state: "cancelled" });
    },
    retry: () => setAttempt((count) => count + 1),
  };
}
