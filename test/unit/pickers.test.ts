// What the editor proposes, and how it words what the engine says.
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";
import * as v from "valibot";
import { afterAll, expect, test } from "vitest";
import { createHandlers } from "../../extension/engine/protocol/handlers.js";
import { SAVED_PANEL } from "../../extension/engine/protocol/panel.js";
import { inEditorTerms } from "../../extension/host/wording.js";
import { lightgbmText } from "../support/model-files.js";
import { runPython } from "../support/python.js";

const folder = mkdtempSync(join(tmpdir(), "shaplens-pickers-"));
afterAll(() => rmSync(folder, { recursive: true }));
const at = (name: string) => join(folder, name);
const written: Record<string, string[]> = JSON.parse(
  await runPython("test/support/candidates.py", folder),
);
const handlers = createHandlers();

function write(name: string, content: string | Buffer): string {
  writeFileSync(at(name), content);
  return at(name);
}

test("a pickle that is plainly data or a scaler is no model, and a dict may hold one", async () => {
  const paths = [...written.others, ...written.models].map(at);
  expect(await handlers["files/models"]({ paths }, {})).toEqual(written.models.map(at));
});

test("tables without names are proposed after those with, and huge packed ones unread", async () => {
  // Reading this would fail, and so leave it out.
  const huge = Buffer.concat([Buffer.from("PAR1\x15"), randomBytes(5 * 2 ** 20)]);
  const paths = [
    ...["two.npy", "two.npy.gz", "three.npy", "four.npy"].map(at),
    write("from-0.svm", "1 0:2 1:3\n"),
    write("from-1.svm", "1 1:2 2:3\n"),
    write("wide.svm", "1 0:2 2:3\n"),
    write("huge.parquet.gz", gzipSync(huge, { level: 0 })),
    write("huge.xlsx", Buffer.concat([Buffer.from("PK\x03\x04"), huge])),
    write("junk.gz", gzipSync(huge.subarray(4), { level: 0 })),
    write("named.csv", "y,b,a\n1,2,3\n"),
  ];
  const model = { path: write("model.txt", lightgbmText()) };
  const fits = await handlers["files/tables"]({ model, paths }, {});
  const verdicts = fits.map(({ path, isByPosition, isUnchecked, missing }) => {
    const how = isByPosition ? "by position" : `lacks ${missing.length}`;
    return `${basename(path)}: ${isUnchecked ? "unchecked" : how}`;
  });
  expect(verdicts).toEqual([
    "named.csv: lacks 0",
    "two.npy: by position",
    "two.npy.gz: by position",
    "from-0.svm: by position",
    "from-1.svm: by position",
    "huge.parquet.gz: unchecked",
    "huge.xlsx: unchecked",
    "three.npy: lacks 2",
  ]);
});

test("a workbook's sheets are listed, each with its own columns", async () => {
  const path = at("book.xlsx");
  expect(await handlers["files/sheets"]({ path }, {})).toEqual([
    { name: "2", isVisible: true },
    { name: "1", isVisible: false },
  ]);
  expect(await handlers["files/columns"]({ path, sheet: "1" }, {})).toEqual(["c"]);
  expect(await handlers["files/sheets"]({ path: at("two.npy") }, {})).toEqual([]);
});

test("a panel that was saved without a sheet still restores", () => {
  const [model, table] = ["m.json", "t.csv"].map((name) => ({ uri: `file:///${name}`, name }));
  const files = { model, table, layout: { header: false, target: "0" } };
  expect(v.parse(SAVED_PANEL, { files, selection: { row: 3 } })).toEqual({ files });
});

test.each([
  [
    'Set the option "emptyRows" to "skip".',
    'Set --empty-rows to "skip". (--empty-rows is on the shaplens command line, not in this panel.)',
  ],
  [
    "Pass --first-index 0, --first-index 1 or --absent zero.",
    "Pass --first-index 0, --first-index 1 or --absent zero. " +
      "(--first-index and --absent are on the shaplens command line, not in this panel.)",
  ],
  ['The option "threads" is 0.5.', 'The setting "shaplens.threads" is 0.5.'],
  ['Choose one with --sheet. It holds "--x".', 'Choose one with --sheet. It holds "--x".'],
])("the editor words %j", (message, expected) => expect(inEditorTerms(message)).toBe(expected));
