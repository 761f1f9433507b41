import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

/** Gives a function that writes `rows.csv` in a folder that lasts as long as the test file. */
export function scratchTables(): (content: string | Uint8Array) => string {
  const scratch = mkdtempSync(join(tmpdir(), "shaplens-tables-"));
  afterAll(() => rmSync(scratch, { recursive: true }));
  return (content) => {
    const path = join(mkdtempSync(join(scratch, "table-")), "rows.csv");
    writeFileSync(path, content);
    return path;
  };
}
