// A saved explanation, which the engine has checked.
import { basename } from "node:path";
import * as vscode from "vscode";
import type { SavedExplanation } from "../../engine/views/stored.js";
import type { WorkOptions } from "../../engine/work.js";
import { notifyOfFailure } from "../failures.js";
import type { Watcher } from "../inputs/inputs.js";
import { SnapshotInputs } from "../inputs/snapshot.js";
import type { Services } from "../services.js";
import { watchFiles } from "../watch.js";

export async function readSaved(
  { engine }: Services,
  uri: vscode.Uri,
  work: WorkOptions = {},
): Promise<SavedExplanation> {
  // The engine cannot reach what only VS Code can, such as a file in an earlier commit.
  const content =
    uri.scheme === "file" ? undefined : new Uint8Array(await vscode.workspace.fs.readFile(uri));
  return engine.request("share/open", { path: uri.fsPath, content }, work);
}

export class SavedInputs extends SnapshotInputs {
  override readonly id: string;
  override readonly title: string;
  override readonly uris: readonly vscode.Uri[];

  constructor(
    services: Services,
    private readonly uri: vscode.Uri,
    saved: SavedExplanation,
  ) {
    super(services, saved);
    this.id = JSON.stringify(["saved", uri.toString()]);
    this.title = basename(uri.path);
    this.uris = [uri];
  }

  override watch({ startAgain }: Watcher): vscode.Disposable {
    return watchFiles(this.uris, async () => {
      try {
        this.snapshot = await readSaved(this.services, this.uri);
        startAgain();
      } catch (error) {
        await notifyOfFailure(this.services.log, error, this.uris);
      }
    });
  }
}
