export type InputErrorCode =
  | "unreadable-file"
  | "not-a-model"
  | "damaged-model"
  | "unsupported-model"
  | "damaged-table"
  | "missing-column"
  | "bad-value"
  | "bad-option"
  | "too-large"
  | "unwritable-file";

/**
 * Something the user can fix. The message names the file, the place, the cause and the remedy, and
 * is shown without a stack trace. Any other error is our own fault.
 */
export class InputError extends Error {
  override readonly name = "InputError";

  constructor(
    readonly code: InputErrorCode,
    message: string,
  ) {
    super(message);
  }
}
