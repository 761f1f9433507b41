// What a panel's Share and Export menus do. The engine makes and writes every file.
import { basename } from "node:path";
import * as vscode from "vscode";
import type { Share } from "../../engine/protocol/panel.js";
import type { WorkOptions } from "../../engine/work.js";
import { notifyOfFailure } from "../failures.js";
import type { Inputs } from "../inputs/inputs.js";
import { sourcesOf, urisOf } from "../refits.js";
import type { Services } from "../services.js";
import { readSettings } from "../settings.js";
import { chooseFile, type Export, homeOf } from "./destination.js";

/** Most exports are done sooner, and a flash of progress would only distract. */
const QUIET_MS = 400;
const CONFIRMATION_MS = 5000;

/** @returns Whether it ran to its end, and was not cancelled. */
export async function followed(title: string, run: (work: WorkOptions) => Promise<unknown>) {
  const controller = new AbortController();
  const { signal } = controller;
  let [done, report] = [0, () => {}];
  const onProgress = (fraction: number) => {
    done = fraction;
    report();
  };
  const running = run({ signal, onProgress });
  const timer = setTimeout(() => {
    const options = { location: vscode.ProgressLocation.Notification, title, cancellable: true };
    void vscode.window.withProgress(options, (progress, token) => {
      let shown = 0;
      report = () => {
        progress.report({ increment: 100 * (done - shown) });
        shown = done;
      };
      token.onCancellationRequested(() => controller.abort());
      return running.catch(() => {});
    });
  }, QUIET_MS);
  try {
    await running;
    return true;
  } catch (error) {
    if (signal.aborted) return false;
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

async function write(
  { engine }: Services,
  inputs: Inputs,
  share: Export,
  path: string,
  work: WorkOptions,
): Promise<null> {
  const refits = "showing" in share ? share.showing.refits : undefined;
  const kept = [...inputs.uris, ...urisOf(refits), homeOf(inputs)].filter(
    (uri) => uri?.scheme === "file",
  );
  const destination = { path, inputs: kept.map((uri) => (uri as vscode.Uri).fsPath) };
  if (share.what === "svg" || share.what === "png") {
    const content =
      share.what === "svg" ? Buffer.from(share.text) : Buffer.from(share.base64, "base64");
    return engine.request("share/bytes", { ...destination, content }, work);
  }

  const { rules, order, row, output, feature } = share.showing;
  const format = share.what === "report" ? "html" : "shaplens";
  const page = { ...destination, format, focus: { row, output, feature } } as const;
  const isValues = share.what === "csv" || share.what === "parquet";
  const opening = inputs.opening();
  if (opening.kind === "snapshot" && !isValues) {
    return engine.request("share/stored", { ...page, snapshot: opening.snapshot }, work);
  }

  const { model, table, target, warnings = [] } = await inputs.sources(work);
  const options = { ...readSettings().options, ...rules, target };
  if (share.what === "csv" || share.what === "parquet") {
    return engine.request(
      "share/values",
      { model, table, options, ...destination, format: share.what },
      work,
    );
  }
  const banded = { ...options, order, refits: refits?.[1] && sourcesOf(refits) };
  const about = { model, table, options: banded, warnings: [...warnings] };
  return engine.request("share/page", { ...about, ...page }, work);
}

async function copyPython(
  { engine }: Services,
  inputs: Inputs,
  view: Extract<Share, { what: "python" }>,
  work: WorkOptions,
): Promise<void> {
  const { model, table, target } = await inputs.sources(work);
  const { options, rowLimit } = readSettings();
  const opening = inputs.opening();
  const files = opening.kind === "open" ? opening.files : undefined;
  const home = homeOf(inputs);
  const place = files?.areVariables
    ? {
        variables: { model: files.model.name, table: files.table.name },
        header: files.layout.header,
      }
    : { folder: home && vscode.workspace.getWorkspaceFolder(home)?.uri.fsPath };
  const refits = sourcesOf(view.showing.refits);
  const params = {
    model,
    table,
    options: { ...options, target, refits },
    rowLimit,
    view,
    ...place,
  };
  await vscode.env.clipboard.writeText(await engine.request("share/python", params, work));
}

export async function share(services: Services, inputs: Inputs, share: Share): Promise<void> {
  const confirm = (text: string) =>
    vscode.window.setStatusBarMessage(`$(check) ${text}`, CONFIRMATION_MS);
  let file: vscode.Uri | undefined;
  try {
    if (share.what === "python") {
      const copy = (work: WorkOptions) => copyPython(services, inputs, share, work);
      if (await followed("Writing Python", copy)) confirm("Copied as Python");
      return;
    }
    file = await chooseFile(inputs, share);
    if (!file) return;
    const { fsPath } = file;
    // A notification would make a link of "[text](command:...)", and the status bar an icon of "$(".
    const name = basename(fsPath).replace(/([\]$])\(/g, "$1 (");
    const isDone = await followed(`Saving ${name}`, (work) =>
      write(services, inputs, share, fsPath, work),
    );
    services.log.info(`${share.what}: ${isDone ? `wrote ${fsPath}` : "cancelled"}`);
    if (isDone) confirm(`Saved ${name}`);
  } catch (error) {
    await notifyOfFailure(services.log, error, file ? [...inputs.uris, file] : inputs.uris);
  }
}
