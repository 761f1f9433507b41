import { forValues, withRules } from "../views/game.js";
import { loadSaved, readSaved } from "../views/saved.js";
import { snapshotOfTable } from "../views/table-snapshot.js";
import type { WorkOptions } from "../work.js";
import { checkWritable, writeAtomically } from "../writers/file.js";
import { pageChunks, savedOf } from "../writers/pages.js";
import { pythonFor } from "../writers/python/script.js";
import type { Chunks } from "../writers/text-buffer.js";
import { valueChunks } from "../writers/values.js";
import type { HandlersOf } from "./server.js";
import type { ShareResults } from "./share-requests.js";
import type { About, Shelf } from "./shelf.js";

/** Checks the destination first, so that no long work is lost to it. */
async function write(
  { path, inputs }: { path: string; inputs: readonly string[] },
  { signal }: WorkOptions,
  make: () => Promise<Chunks>,
): Promise<null> {
  await checkWritable(path, inputs);
  await writeAtomically(path, await make(), signal);
  return null;
}

export function shareHandlers(shelf: Shelf): HandlersOf<ShareResults> {
  async function open(params: About, work: WorkOptions) {
    const { model, table, options } = await shelf.open(params, work);
    return { model, table, options: withRules(model, table, options) };
  }

  return {
    "share/bytes": (params, work) => write(params, work, async () => [params.content]),
    "share/values": (params, work) =>
      write(params, work, async () => {
        const { model, table, options } = await open(params, work);
        return valueChunks(params.format, model, table, forValues(options));
      }),
    "share/page": (params, work) =>
      write(params, work, async () => {
        const { format, focus, warnings = [] } = params;
        const { model, table, options } = await open(params, work);
        const made = await snapshotOfTable(model, table, options, focus ?? {});
        const heading = { ...made.heading, warnings: [...warnings, ...made.heading.warnings] };
        return pageChunks(format, savedOf({ ...made, heading }, [table.file], focus));
      }),
    "share/stored": (params, work) =>
      write(params, work, async () => {
        const { format, focus, snapshot } = params;
        const { data, ...about } = snapshot;
        const bytes = Buffer.from(JSON.stringify({ ...about, focus, data }));
        return pageChunks(format, (await readSaved(bytes, "What this panel shows")).saved);
      }),
    "share/open": async ({ path, content }, { signal }) =>
      (await (content ? readSaved(content, path) : loadSaved(path, signal))).saved,
    "share/python": async (params, work) => {
      const { model, table } = await shelf.open(params, work);
      return pythonFor(model, table, params, work);
    },
  };
}
