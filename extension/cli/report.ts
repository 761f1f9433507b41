// The verb `report`: from a model and a table, or from an explanation that was saved.
import { flagOf } from "../engine/format.js";
import { InputError } from "../engine/index.js";
import { findOutput } from "../engine/models/outputs.js";
import { loadSaved } from "../engine/views/saved.js";
import { snapshotOfTable } from "../engine/views/table-snapshot.js";
import { PAGE_FORMATS, type PageFormat } from "../engine/writers/formats.js";
import { pageChunks } from "../engine/writers/pages.js";
import { chooseDestination } from "./destination.js";
import { type Flags, runnerOf } from "./job.js";
import { printable } from "./views/text.js";

const reportOnTable = runnerOf({ snapshot: snapshotOfTable });

const NEEDS_BOTH = "To report on a model, name a table after it.";

async function reportOnSaved(path: string, flags: Flags, signal: AbortSignal): Promise<void> {
  const { output: _file, format: _format, class: name, header, ...others } = flags;
  const [unheeded] = [...Object.keys(others), ...(header ? [] : ["noHeader"])];
  if (unheeded) {
    throw new InputError(
      "bad-option",
      `${flagOf(unheeded)} cannot change an explanation that is already saved. ${NEEDS_BOTH}`,
    );
  }
  const destination = await chooseDestination(flags, [path], signal, PAGE_FORMATS);
  const { saved, snapshot } = await loadSaved(path, signal, NEEDS_BOTH);
  const output = name === undefined ? undefined : findOutput(snapshot.heading.outputs, name);
  const focus = output === undefined ? saved.focus : { ...saved.focus, output };
  await destination.write(pageChunks(destination.format as PageFormat, { ...saved, focus }));
  if (destination.file) process.stderr.write(`Wrote ${printable(destination.file)}\n`);
}

export function runReport(
  first: string,
  data: string | undefined,
  flags: Flags,
  signal: AbortSignal,
): Promise<void> {
  return data === undefined
    ? reportOnSaved(first, flags, signal)
    : reportOnTable(first, data, flags, signal);
}
