import { readFile } from "node:fs/promises";
import { deflateSync } from "node:zlib";
import { encodeBody } from "../protocol/body.js";
import type { StoredSnapshot } from "../protocol/panel.js";
import type { Snapshot } from "../views/data.js";
import { SNAPSHOT_FORMAT } from "../views/stored.js";

export function storeSnapshot(
  snapshot: Snapshot,
  about: Pick<StoredSnapshot, "names" | "variables">,
): StoredSnapshot {
  // A stored result is passed on, and the folder that a model lay in is nobody else's business.
  const origin = { ...snapshot.heading.origin, file: about.names.model };
  const body = encodeBody({ ...snapshot, heading: { ...snapshot.heading, origin } });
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
