// Checks each request, hands it to its handler, and carries progress, cancellation and errors.
import * as v from "valibot";
import {
  type CancellationToken,
  ErrorCodes,
  type MessageConnection,
  ResponseError,
} from "vscode-jsonrpc/node";
import { InputError } from "../errors.js";
import type { WorkOptions } from "../work.js";
import {
  ErrorCode,
  type ErrorData,
  PARAMS,
  type Params,
  PROGRESS,
  type ProgressParams,
  type RequestName,
  type Results,
} from "./messages.js";

/** Sends the client a request of the engine's own. */
export type CallBack = (name: string, params: object) => Promise<unknown>;

export type Handlers = {
  [Name in RequestName]: (
    params: Params<Name>,
    work: WorkOptions,
    callBack?: CallBack,
  ) => Promise<Results[Name]>;
};

/** For the requests whose results these are. */
export type HandlersOf<Some> = Pick<Handlers, keyof Some & RequestName>;

const callBacks = new WeakMap<AbortSignal, CallBack>();

/** Whatever a request sets going is handed its signal, however deep, and so can reach its client. */
export const callBackOf = ({ signal }: WorkOptions): CallBack | undefined =>
  signal && callBacks.get(signal);

const ENVELOPE = v.looseObject({ progressToken: v.optional(v.union([v.number(), v.string()])) });

/** The least progress that is worth a message. */
const PROGRESS_STEP = 0.01;

function checked<Schema extends v.GenericSchema>(
  name: RequestName,
  schema: Schema,
  params: unknown,
): v.InferOutput<Schema> {
  const { success, output, issues } = v.safeParse(schema, params);
  if (success) return output;
  const [issue] = issues;
  const problem = issue.expected === "never" ? "is unknown" : `is wrong. ${issue.message}`;
  const place = v.getDotPath(issue) ?? "params";
  throw new ResponseError(ErrorCodes.InvalidParams, `In a "${name}" request, ${place} ${problem}.`);
}

function toResponseError(error: unknown, signal: AbortSignal): ResponseError<ErrorData> {
  if (signal.aborted) return new ResponseError(ErrorCode.cancelled, "Cancelled.");
  if (error instanceof ResponseError) return error;
  if (error instanceof InputError) {
    return new ResponseError(ErrorCode.badInput, error.message, { code: error.code });
  }
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  return new ResponseError(ErrorCodes.InternalError, message, { stack });
}

function progressSender(connection: MessageConnection, token: ProgressParams["token"]) {
  let sent = Number.NEGATIVE_INFINITY;
  return (value: number): void => {
    if (value - sent < PROGRESS_STEP && value < 1) return;
    sent = value;
    void connection.sendNotification(PROGRESS, { token, value } satisfies ProgressParams);
  };
}

export function serve(connection: MessageConnection, handlers: Handlers): void {
  function handle<Name extends RequestName>(name: Name): void {
    connection.onRequest(
      name,
      async (given: unknown, token: CancellationToken): Promise<unknown> => {
        const controller = new AbortController();
        const { signal } = controller;
        try {
          const { progressToken, ...rest } = checked(name, ENVELOPE, given);
          const params = checked(name, PARAMS[name], rest);
          token.onCancellationRequested(() => controller.abort());
          const onProgress =
            progressToken === undefined ? undefined : progressSender(connection, progressToken);
          // A client that has cancelled may never answer.
          const callBack: CallBack = (method, sent) =>
            new Promise((resolve, reject) => {
              signal.throwIfAborted();
              const cancelling = token.onCancellationRequested(reject);
              connection
                .sendRequest(method, sent, token)
                .then(resolve, reject)
                .finally(() => cancelling.dispose());
            });
          callBacks.set(signal, callBack);
          return await handlers[name](params, { signal, onProgress }, callBack);
        } catch (error) {
          throw toResponseError(error, signal);
        } finally {
          // Rows that were under way beside one that failed must not go on calling the client.
          controller.abort();
        }
      },
    );
  }
  for (const name of Object.keys(PARAMS) as RequestName[]) handle(name);
  connection.listen();
}
