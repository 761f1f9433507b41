// Tells a table's format by its content.
import { createGunzip } from "node:zlib";
import { contentOf, headOf, inflated } from "./content.js";
import { readDelimited } from "./delimited/read.js";
import type { LoadTableOptions, TableReader } from "./reader.js";
import { refuseBinary, refuseOtherFormats } from "./refusals.js";
import type { Source } from "./source.js";
import { openText } from "./text/encoding.js";

const HEAD_BYTES = 2 ** 16;

export async function chooseReader(
  source: Source,
  options: LoadTableOptions,
): Promise<TableReader> {
  let content = contentOf(source);
  if ((await headOf(content, 2)).toString("hex", 0, 2) === "1f8b")
    content = inflated(content, "gzip", createGunzip);
  const head = await headOf(content, HEAD_BYTES);
  refuseOtherFormats(head, source.file);
  const text = openText(content, head, options.encoding);
  refuseBinary(await headOf(text.provisional, HEAD_BYTES), source.file);
  return readDelimited(text, options.header ?? true);
}
