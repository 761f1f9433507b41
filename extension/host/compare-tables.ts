// The command "ShapLens: Compare Tables".
import { basename } from "node:path";
import * as vscode from "vscode";
import { InputError } from "../engine/errors.js";
import type { StoredSnapshot } from "../engine/protocol/panel.js";
import { isUri, requireOnDisk } from "./explain-model.js";
import { notifyOfFailure } from "./failures.js";
import type { Watcher } from "./inputs/inputs.js";
import { SnapshotInputs } from "./inputs/snapshot.js";
import { ExplanationPanel } from "./panel.js";
import { pickComparedTable } from "./pickers.js";
import type { Services } from "./services.js";
import { readSettings } from "./settings.js";
import { followed } from "./sharing/share.js";
import { watchFiles } from "./watch.js";

/** Undefined if the user cancels. */
async function compare({ engine }: Services, uris: readonly vscode.Uri[]) {
  const [table, other] = uris.map(({ fsPath }) => ({ path: fsPath }));
  const options = { threads: readSettings().options.threads };
  let snapshot: StoredSnapshot | undefined;
  await followed("Comparing tables", async (work) => {
    const kept = await engine.request("result/drift", { table, other, options }, work);
    snapshot = await engine.request("result/snapshot", { kept }, work);
  });
  return snapshot;
}

class ComparedInputs extends SnapshotInputs {
  override readonly title: string;

  constructor(
    services: Services,
    snapshot: StoredSnapshot,
    override readonly uris: readonly vscode.Uri[],
  ) {
    super(services, snapshot);
    this.title = uris.map(({ path }) => basename(path)).join(" \u2194 ");
  }

  override watch({ startAgain }: Watcher): vscode.Disposable {
    // Only the last comparison to start may be shown, and none once the panel is closed.
    let latest = 0;
    const watcher = watchFiles(this.uris, async () => {
      const turn = ++latest;
      try {
        const snapshot = await compare(this.services, this.uris);
        if (!snapshot || turn !== latest) return;
        this.snapshot = snapshot;
        startAgain();
      } catch (error) {
        if (turn === latest) await notifyOfFailure(this.services.log, error, this.uris);
      }
    });
    return vscode.Disposable.from(watcher, { dispose: () => latest++ });
  }
}

/**
 * @param given The first table. Without it, the user is asked.
 * @param others The second, or the Explorer's selection, which holds both.
 */
export async function compareTables(services: Services, given: unknown, others: unknown) {
  const selected = (Array.isArray(others) ? others : [given, others]).filter(isUri);
  const uris = selected.length === 0 && isUri(given) ? [given] : selected;
  try {
    if (uris.length > 2) {
      throw new InputError("bad-option", `${uris.length} files are selected. Select two tables.`);
    }
    while (uris.length < 2) {
      const picked = await pickComparedTable(services, uris[0]);
      if (!picked) return;
      uris.push(picked);
    }
    for (const uri of uris) requireOnDisk(uri);
    const snapshot = await compare(services, uris);
    if (snapshot) ExplanationPanel.open(services, new ComparedInputs(services, snapshot, uris));
  } catch (error) {
    void notifyOfFailure(services.log, error, uris);
  }
}
