import * as vscode from "vscode";
import { InputError } from "../engine/errors.js";
import { EngineStopped } from "../engine/protocol/client.js";
import { NoKernel } from "./kernels/no-kernel.js";
import { inEditorTerms } from "./wording.js";

/** The engine's messages name files by their whole paths. */
export function shortenPaths(message: string, files: readonly vscode.Uri[]): string {
  return files.reduce(
    (text, file) => text.split(file.fsPath).join(vscode.workspace.asRelativePath(file)),
    message,
  );
}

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
  if (error instanceof NoKernel) {
    log.info(`No kernel to ask (${error.reason})`);
    return error.message;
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
  if (error instanceof NoKernel) {
    const offer = await vscode.window.showWarningMessage(message, ...error.remedies);
    if (offer) await vscode.commands.executeCommand(offer.command, ...(offer.arguments ?? []));
  } else if (await vscode.window.showErrorMessage(message, "Show Log")) log.show();
}
