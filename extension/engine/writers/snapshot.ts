import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { deflateSync } from "node:zlib";
import { encodeBody } from "../protocol/body.js";
import type { StoredSnapshot } from "../protocol/panel.js";
import type { Snapshot } from "../views/data.js";
import { bothNames } from "../views/drift-words.js";
import { SNAPSHOT_FORMAT } from "../views/stored.js";

/** A stored result is passed on, and the folders that its files lay in are nobody else's business. */
export function shortenerOf(files: readonly string[]): (text: string) => string {
  // One path may be the end of another.
  const longestFirst = files.filter(Boolean).toSorted((a, b) => b.length - a.length);
  return (text) =>
    longestFirst.reduce((rest, file) => rest.replaceAll(file, () => basename(file)), text);
}

export function withoutFolders(snapshot: Snapshot, files: readonly string[]): Snapshot {
  const { heading } = snapshot;
  const shorten = shortenerOf([heading.origin.file, ...files]);
  const origin = { ...heading.origin, file: basename(heading.origin.file) };
  const { confirmation, drift } = snapshot;
  return {
    ...snapshot,
    heading: { ...heading, origin, warnings: heading.warnings.map(shorten) },
    ...(confirmation && {
      confirmation: { ...confirmation, warnings: confirmation.warnings.map(shorten) },
    }),
    ...(drift && { drift: { ...drift, warnings: drift.warnings.map(shorten) } }),
  };
}

export function namesIn({ heading, drift }: Snapshot, table: string): StoredSnapshot["names"] {
  return {
    model: basename(heading.origin.file),
    table: drift ? bothNames(drift) : basename(table),
  };
}

/** @param snapshot From `withoutFolders`. */
export function storeSnapshot(
  snapshot: Snapshot,
  about: Pick<StoredSnapshot, "names" | "variables">,
): StoredSnapshot {
  const body = encodeBody(snapshot);
  return {
    format: SNAPSHOT_FORMAT,
    ...about,
    data: deflateSync(Buffer.concat(body)).toString("base64"),
  };
}

export const escapeHtml = (text: string): string =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** One of the views' bundles, which lie beside the engine's, or in `dist` while this runs from source. */
export async function readViews(name: string): Promise<string> {
  const read = (folder: string) =>
    readFile(new URL(`${folder}/webview/${name}`, import.meta.url), "utf8");
  return import.meta.url.endsWith(".ts") ? read("../../../dist") : read(".");
}
