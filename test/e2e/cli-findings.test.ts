// Importance and confirm on the command line, whose files must hold the library's numbers.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { confirm, importance, loadModel, loadTable } from "../../extension/engine/index.js";
import { EXAMPLE_MODEL, EXAMPLE_TABLE, runCli } from "../support/cli.js";
import { createScratch } from "../support/workspace.js";

const target = "body_mass_g";
const [model, table] = [await loadModel(EXAMPLE_MODEL), await loadTable(EXAMPLE_TABLE)];
const { folder, remove } = await createScratch();
afterAll(remove);

async function printed(...words: string[]): Promise<string> {
  const { status, stdout, stderr } = await runCli([...words, "--target", target]);
  expect(status, stderr).toBe(0);
  return stdout;
}

async function csvColumn(name: string, ...words: string[]): Promise<number[]> {
  const [header, ...lines] = (await printed(...words, "-f", "csv"))
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return lines.map((cells) => Number(cells[header.indexOf(name)]));
}

test("a table alone is ranked, with ties and tests in the chart", async () => {
  const words = [
    "importance",
    EXAMPLE_TABLE,
    "--method",
    "spvim",
    "--features",
    "sex,year,species",
  ];
  const expected = await importance(table, {
    method: "spvim",
    target,
    features: ["sex", "year", "species"],
  });
  expect(await csvColumn("value", ...words)).toEqual(expected.values);
  expect(await csvColumn("p", ...words)).toEqual(expected.pValues);
  expect((await printed(...words)).replace(/\s+/g, " ")).toMatch(
    /Every rank holds.*approximate|approximate.*Every rank holds/,
  );
});

test("each row's loss is a line of the CSV", async () => {
  const { byRow, features } = await importance(model, table, { method: "r2", target, byRow: true });
  const words = ["importance", EXAMPLE_MODEL, EXAMPLE_TABLE, "--method", "r2", "--by-row"];
  expect(await csvColumn("sex", ...words)).toEqual(
    byRow.values.map((row) => row[features.indexOf("sex")]),
  );
});

test("confirm screens with a model, and writes every format", async () => {
  const { tests } = await confirm(table, { model, target, top: 3 });
  const words = ["confirm", EXAMPLE_TABLE, "--model", EXAMPLE_MODEL, "--top", "3"];
  expect(await csvColumn("adjusted_p", ...words)).toEqual(tests.map(({ adjustedP }) => adjustedP));
  expect(JSON.parse(await printed(...words, "-f", "json")).tests).toEqual(tests);
  await printed(...words, "-o", join(folder, "tests.parquet"));
  const written = await loadTable(join(folder, "tests.parquet"));
  expect([...written.columns.find(({ name }) => name === "z").values]).toEqual(
    tests.map(({ z }) => z),
  );
});

test("a refit is never written over", async () => {
  const [refit, before] = [join(folder, "fold.json"), await readFile(EXAMPLE_MODEL)];
  await writeFile(refit, before);
  const words = [
    "explain",
    EXAMPLE_MODEL,
    EXAMPLE_TABLE,
    "--rows",
    "0",
    "--refits",
    EXAMPLE_MODEL,
    refit,
  ];
  expect((await runCli([...words, "-o", refit])).status).toBe(2);
  expect(await readFile(refit)).toEqual(before);
  const { band, warnings } = JSON.parse(await printed(...words, "-f", "json"));
  expect([band.source, warnings]).toEqual(["refit", [expect.stringContaining("bands are empty")]]);
});
