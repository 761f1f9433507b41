import * as vscode from "vscode";
import { InputError } from "../engine/errors.js";
import { EngineStopped } from "../engine/protocol/client.js";
import { shortenPaths } from "./inputs.js";
import { inEditorTerms } from "./wording.js";

/** Logs a failure and returns what to tell the user, with the files' paths shortened. */
export function describeFailure(
  log: vscode.LogOutputChannel,
  error: unknown,
  files: readonly vscode.Uri[],
): string {
  if (error instanceof InputError) {
    // The message may quote a cell, so it stays out of the log.
    log.warn(`Bad input (${error.code}): ${files.map((file) => file.fsPath).join(", ")}`);
    return inEditorTerms(shortenPaths(error.message, files));
  }
  if (error instanceof EngineStopped) {
    log.error(error.message);
    return error.message;
  }
  const fault = error instanceof Error ? error : new Error(String(error));
  log.error(fault.stack ?? fault.message);
  return `ShapLens failed, through no fault of your files: ${fault.message}`;
}

/** For failures that have no panel to appear in. */
export async function notifyOfFailure(
  log: vscode.LogOutputChannel,
  error: unknown,
  files: readonly vscode.Uri[],
): Promise<void> {
  // Notifications turn [text](command:...) into a link, and messages quote names from files.
  const message = describeFailure(log, error, files).replaceAll("](", "] (");
  if (await vscode.window.showErrorMessage(message, "Show Log")) log.show();
}
