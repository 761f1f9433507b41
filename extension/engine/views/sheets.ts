import { openSource } from "../tables/source.js";
import { readWorkbook } from "../tables/xlsx/workbook.js";
import { openZip } from "../tables/zip.js";
import type { SheetName } from "./data.js";

/** A workbook's sheets of cells, in their order. Any other file has none. */
export async function listSheets(path: string): Promise<SheetName[]> {
  const source = await openSource(path);
  try {
    if (source.read(0, Math.min(4, source.size)).toString("latin1") !== "PK\x03\x04") return [];
    const archive = openZip(source);
    if (!archive.has("_rels/.rels")) return [];
    const { sheets } = await readWorkbook(archive, source.file);
    return sheets.filter(({ open }) => open).map(({ name, isVisible }) => ({ name, isVisible }));
  } finally {
    await source.close();
  }
}
