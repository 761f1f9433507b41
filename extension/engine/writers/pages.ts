// The files that hold a snapshot: a saved explanation and a report.
import type { Focus } from "../protocol/panel.js";
import type { Snapshot } from "../views/data.js";
import { type KeptResult, unpack } from "../views/kept.js";
import { fileSnapshotOf } from "../views/snapshot.js";
import type { SavedExplanation } from "../views/stored.js";
import type { PageFormat } from "./formats.js";
import { reportOf } from "./report.js";
import { namesIn, storeSnapshot, withoutFolders } from "./snapshot.js";

/** @param files The table's, and any others that warnings may name. */
export function savedOf(
  snapshot: Snapshot,
  files: readonly [table: string, ...others: string[]],
  focus?: Focus,
): SavedExplanation {
  const names = namesIn(snapshot, files[0]);
  const { data, ...about } = storeSnapshot(withoutFolders(snapshot, files), { names });
  return { ...about, focus, data };
}

/** @param inputs Files that warnings may name, beside the tables. */
export function savedOfKept(kept: KeptResult, inputs: readonly string[] = [], top?: number) {
  const { table, other = table } = kept.context;
  return savedOf(fileSnapshotOf(unpack(kept), kept.context, { top }), [table, other, ...inputs]);
}

export async function* pageChunks(
  format: PageFormat,
  saved: SavedExplanation,
): AsyncGenerator<Uint8Array> {
  const text = format === "html" ? await reportOf(saved) : `${JSON.stringify(saved, null, 2)}\n`;
  yield Buffer.from(text);
}
