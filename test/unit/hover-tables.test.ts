// An editor's text, edited or not, must be read as the same bytes in a file are.
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { formatNumber, formatSigned } from "../../extension/engine/format.js";
import type { HoverCard } from "../../extension/engine/hovers/data.js";
import { Documents } from "../../extension/engine/hovers/documents.js";
import { reread } from "../../extension/engine/hovers/reread.js";
import { readTextTable } from "../../extension/engine/hovers/text-table.js";
import { explain, importance, loadModel, loadTable } from "../../extension/engine/index.js";
import { createHandlers } from "../../extension/engine/protocol/handlers.js";
import { valuesOf } from "../../extension/engine/questions/values.js";
import { unreported } from "../../extension/engine/tables/reader.js";
import type { Table } from "../../extension/engine/tables/table.js";
import { type Kept, keptAfter } from "../../extension/host/hovers/changed-lines.js";
import { EXAMPLE_MODEL, EXAMPLE_TABLE } from "../support/cli.js";

const folder = await mkdtemp(join(tmpdir(), "shaplens-"));
afterAll(() => rm(folder, { recursive: true }));
const path = join(folder, "table.csv");
const model = await loadModel(EXAMPLE_MODEL);
const PENGUINS = await readFile(EXAMPLE_TABLE, "utf8");
const wish = { name: path, header: true, model };

async function fromDisk(text: string): Promise<Table> {
  await writeFile(path, text);
  return loadTable(path, { model });
}

const contentsOf = ({ rowCount, columns, lineOf }: Table) => ({
  lines: Array.from({ length: rowCount }, (_, row) => lineOf?.(row)).join(),
  columns: columns.map((column) => {
    const { codes, labels } = column.kind === "text" ? column : (column.asText?.() ?? {});
    const numbers = column.kind === "text" ? column.asNumbers?.() : column.values;
    const doubt = column.kind === "number" && column.doubtfulCell;
    return JSON.stringify([
      column.kind,
      column.role,
      doubt,
      numbers?.join(),
      codes?.join(),
      labels,
    ]);
  }),
});
const outcomeOf = (table: Promise<Table | undefined>) =>
  table.then(
    (read) => read && contentsOf(read),
    (error) => error.message,
  );

describe("after edits", () => {
  const noted = PENGUINS.replace("year\n", "year,note\n").replace(/(\d)\n/g, (_, digit, at) =>
    at % 7 ? `${digit},\n` : `${digit},"two\nlines, é"\n`,
  );
  const texts = [
    noted,
    `Penguins\n\n${PENGUINS.replaceAll(",", ";").replaceAll(".", ",")};;;;;;;\n;;;;;;;\n`.replaceAll(
      "\n",
      "\r\n",
    ),
    PENGUINS.replace(/,(\d)(\d{3}),(f?e?male)/g, ",$1.$2,$3").trimEnd(),
  ];
  const TYPED = [
    "",
    "",
    "7",
    "7",
    "42",
    ".",
    ",",
    ";",
    '"',
    "x",
    "\n",
    "NA",
    "#",
    " ",
    ",,,,,,,\n",
  ];
  const edit = fc.record({
    line: fc.nat(400),
    from: fc.nat(50),
    deleted: fc.nat(2),
    typed: fc.constantFrom(...TYPED),
    kind: fc.constantFrom("type", "type", "type", "copy", "cut", "undo"),
    isRead: fc.boolean(),
  });

  test("the engine's copy is the table that the file would be, or fails as it would", async () => {
    const property = fc.asyncProperty(
      fc.constantFrom(...texts),
      fc.array(edit, { minLength: 1, maxLength: 5 }),
      async (text, edits) => {
        const lineEnd = text.includes("\r") ? "\r\n" : "\n";
        const documents = new Documents();
        const read = async (version: number) =>
          (await documents.read({ key: "", version, ...wish }, model))?.table;
        documents.sync("", 0, { keptFirst: 0, keptLast: 0, text });
        await read(0);
        let [lines, earlier, since] = [text.split(lineEnd), text.split(lineEnd), 0];
        let kept: Kept | undefined;
        for (const [at, { line: wanted, from, deleted, typed, kind, isRead }] of edits.entries()) {
          const line = wanted % (lines.length - 1);
          const old = lines[line];
          const [first, last, added] = {
            type: [
              line,
              line,
              (old.slice(0, from) + typed + old.slice(from + deleted)).split("\n"),
            ],
            copy: [line, line, [old, old]],
            cut: [line, line + 1, [lines[line + 1]]],
            undo: [0, lines.length - 1, earlier],
          }[kind] as [number, number, string[]];
          [earlier, lines] = [lines, lines.toSpliced(first, last - first + 1, ...added)];
          const range = { start: { line: first }, end: { line: last } };
          kept = keptAfter(kept, [{ range, text: added.join(lineEnd) }], lines.length);
          if (!isRead && at < edits.length - 1) continue;
          const changed = lines.slice(kept.keptFirst, lines.length - kept.keptLast).join(lineEnd);
          expect(documents.sync("", at + 1, { since, ...kept, text: changed })).toBe(true);
          [since, kept] = [at + 1, undefined];
          expect(await outcomeOf(read(at + 1))).toEqual(
            await outcomeOf(fromDisk(lines.join(lineEnd))),
          );
        }
      },
    );
    await fc.assert(property, {
      numRuns: 60 * Number(process.env.SHAPLENS_MUTATIONS ?? 1),
      seed: 6,
    });
  });

  test("only the rows nearby are read, unless a column may have changed its kind", async () => {
    const lines = PENGUINS.split("\n");
    const old = await readTextTable({ lines, lineEnd: "\n" }, wish, unreported);
    const withLine = (...added: string[]) =>
      old && reread(old, { lines: lines.toSpliced(200, 1, ...added), lineEnd: "\n" }, wish);
    const typed = await withLine(lines[200].replace(".", "1."));
    expect(
      typed?.table.columns.filter((column) => !old?.table.columns.includes(column)),
    ).toHaveLength(1);
    expect((await withLine(lines[200], lines[3]))?.table.rowCount).toBe(343);
    expect(await withLine(lines[200].replace(".", "x"))).toBeUndefined();
  });

  test("an engine that missed a version asks for the whole text", () => {
    const documents = new Documents();
    const change = { keptFirst: 0, keptLast: 0, text: PENGUINS };
    expect(documents.sync("", 1)).toBe(false);
    expect(documents.sync("", 1, change)).toBe(true);
    expect(documents.sync("", 3, { ...change, since: 2 })).toBe(false);
  });

  test("edits of one event count each from the one before", () => {
    const at = (start: number, end: number, text: string) => ({
      range: { start: { line: start }, end: { line: end } },
      text,
    });
    // Of 100 lines, 90 and 91 become one, and then line 10 becomes three.
    expect(keptAfter(undefined, [at(90, 91, ""), at(10, 10, "\n\n")], 101)).toEqual({
      keptFirst: 10,
      keptLast: 8,
    });
  });
});

describe("hovers", () => {
  const handlers = createHandlers();
  const source = { path: EXAMPLE_MODEL };
  let version = 0;
  async function open(text: string) {
    const change = { keptFirst: 0, keptLast: 0, text };
    await handlers["document/sync"]({ key: "", version: ++version, change }, {});
    return {
      model: source,
      document: { key: "", version, name: path, header: true },
      rowLimit: 1000,
    };
  }
  async function hover(text: string, on: string) {
    const above = text.slice(0, text.indexOf(on)).split(/\r?\n/);
    const place = { line: above.length - 1, character: above[above.length - 1].length };
    return handlers["hover/cell"]({ ...(await open(text)), ...place, theme: "light" }, {});
  }
  const said = (card: HoverCard | null) =>
    card?.lines.map((line) =>
      line.map((part) => (typeof part === "string" ? part : part.strong)).join(""),
    );

  const SHORT = `note,${PENGUINS.split("\n").slice(0, 9).join("\nn,")}\n`.replace(
    "n,Adelie,Torgersen,39.5",
    '"é🐧\n""a"", b",Adelie,Torgersen,39.5',
  );
  test.for([
    ["a quoted line break", SHORT, "40.3"],
    ["the rest of that row", SHORT, "39.5"],
    ["blank lines and comments", SHORT.replace("\nn,", "\n\n# remark\n\nn,"), "40.3"],
    [
      "a title, CRLF, semicolons and decimal commas",
      `Penguins\n\n${SHORT}`.replaceAll(",", ";").replaceAll(".", ",").replaceAll("\n", "\r\n"),
      "40,3",
    ],
    ["tabs and a byte-order mark", `\ufeff${SHORT.replaceAll(",", "\t")}`, "40.3"],
    ["R's short header", SHORT.slice(5).replace(/^n,/gm, (_, at) => `"${at}",`), "40.3"],
  ])("find the cell and the column after %s", async ([, text, on]) => {
    const table = await fromDisk(text);
    const [result, { values }] = [await explain(model, table), await importance(model, table)];
    const [row, feature] = [on === "39.5" ? 1 : 2, result.features.indexOf("bill_length_mm")];
    const card = await hover(text, on);
    expect(said(card)).toEqual([
      `bill_length_mm = ${on.replace(",", ".")} contributes ${formatSigned(valuesOf(result, feature)[row])} (target units)`,
      expect.stringContaining(
        `Row ${row}: prediction is ${formatNumber(result.arrays.prediction[row])},`,
      ),
    ]);
    const [line, start, , end] = card?.span ?? [];
    expect(text.split(/\r?\n/)[line ?? 0].slice(start, end)).toBe(on);
    const rank = 1 + values.filter((value) => value > values[feature]).length;
    expect(said(await hover(text, "length_mm"))).toEqual([
      expect.stringContaining(`bill_length_mm ranks ${rank} of 7`),
      expect.stringContaining(`: ${formatNumber(values[feature])}, band`),
    ]);
  });

  test("say what is true of unused columns, bad cells and lines that are no rows", async () => {
    expect(said(await hover(SHORT, "3750"))?.[0]).toBe(
      "body_mass_g is not one of the model\u2019s features.",
    );
    await expect(hover(SHORT.replace("40.3", "big"), "big")).rejects.toThrow(
      'line 5, column "bill_length_mm": "big" is not a number',
    );
    await expect(hover(SHORT.replace("female", "f\ufffdmale"), "39.5")).rejects.toThrow(
      "could not decode",
    );
    expect(await hover(`Penguins\n\n${SHORT}`, "Penguins")).toBeNull();
    expect(await hover(`${SHORT}# remark\n`, "remark")).toBeNull();
  });

  test("the tint shades cells by the sign and the size of their values", async () => {
    const result = await explain(model, await fromDisk(PENGUINS));
    const tint = await handlers["hover/tint"](
      { ...(await open(PENGUINS)), lines: [[140, 160]] },
      {},
    );
    expect(tint?.predictions).toEqual(
      Array.from({ length: 21 }, (_, at) => ({
        line: 140 + at,
        text: formatNumber(result.arrays.prediction[139 + at]),
      })),
    );
    const lines = PENGUINS.split("\n");
    const full = Number(tint?.fullScale.replace(/[^\d.]/g, ""));
    for (const [sign, shades = []] of [
      [1, tint?.raising],
      [-1, tint?.lowering],
    ] as const) {
      expect(shades.flat().length).toBeGreaterThan(20);
      for (const [shade, spans] of shades.entries()) {
        for (const [line, start] of spans) {
          const name = lines[0].split(",")[lines[line].slice(0, start).split(",").length - 1];
          const share = (sign * valuesOf(result, result.features.indexOf(name))[line - 1]) / full;
          expect(Math.abs(shades.length * Math.min(1, share) - shade - 1)).toBeLessThan(0.52);
        }
      }
    }
  });

  test("a row of code counts from either end, and one beyond them is said to be", async () => {
    const ask = (row: number) =>
      handlers["hover/row"](
        { model: source, table: { path: EXAMPLE_TABLE }, theme: "dark", row },
        {},
      );
    expect((await ask(-1))?.focus.row).toBe(341);
    expect(await ask(-342)).toEqual(await ask(0));
    expect(said(await ask(342))?.[0]).toMatch(/^There is no row 342: .* has 342 rows/);
  });
});
