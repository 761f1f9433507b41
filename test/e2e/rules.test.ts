// Rules on the command line, over the protocol and in a report, which must all hold the library's numbers.
import { access, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { asyncBufferFromFile, parquetReadObjects } from "hyparquet";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { formatNumber, formatSigned } from "../../extension/engine/format.js";
import { loadModel, loadTable, rules } from "../../extension/engine/index.js";
import { EngineClient } from "../../extension/engine/protocol/client.js";
import { loadSaved } from "../../extension/engine/views/saved.js";
import { root } from "../../scripts/shell.mjs";
import { accessibilityFaults, openBrowser, screenshot } from "../support/browser.js";
import { runCli } from "../support/cli.js";
import { plantedCsv, plantedRows } from "../support/planted-rules.js";
import { createScratch } from "../support/workspace.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const { folder, remove } = await createScratch();
afterAll(remove);

const at = (name: string) => join(folder, name);
const [data, saved] = [at("homes.csv"), at("rules.json")];
const rows = plantedRows(300);
await writeFile(data, plantedCsv(rows).replaceAll("coast", MARKUP));
const OPTIONS = { target: "price", top: 8, trees: 1000, seed: 2 };
const FLAGS = Object.entries(OPTIONS).flatMap(([name, value]) => [`--${name}`, String(value)]);
const expected = await rules(await loadTable(data), OPTIONS);
await writeFile(saved, expected.arrays.file);
const timeless = (result: object) => ({ ...JSON.parse(JSON.stringify(result)), seconds: 0 });

async function printed(...words: string[]): Promise<string> {
  const { status, stdout, stderr } = await runCli(words);
  expect(status, stderr).toBe(0);
  return stdout;
}
const fitted = (...words: string[]) => printed("rules", data, ...FLAGS, ...words);

test("the terminal has each rule in words, and so has `inspect` of the saved model", async () => {
  const chart = await fitted("--save-model", at("again.json"));
  expect(await readFile(at("again.json"))).toEqual(await readFile(saved));
  expect(chart).toMatch(/Cross-validated error: 0\.\d+ .*\nStability/);
  for (const page of [chart, await printed("inspect", saved)]) {
    for (const { text, support, effect } of expected.rules) {
      const line = `${(100 * support).toFixed(1)}% ${formatSigned(effect[0])} if ${text} then `;
      expect(page.replace(/\s+/g, " ")).toContain(line);
    }
  }
});

test("JSON, CSV and Parquet hold the rules, and not the model's file", async () => {
  expect(timeless(JSON.parse(await fitted("-f", "json")))).toEqual(timeless(expected));
  await fitted("-o", at("rules.parquet"));
  const records = await parquetReadObjects({
    file: await asyncBufferFromFile(at("rules.parquet")),
  });
  expect(records).toMatchObject([
    { kind: "intercept", effect: expected.intercept[0] },
    ...expected.rules.map(({ text, support, effect }) => ({
      rule: text,
      support,
      effect: effect[0],
    })),
  ]);
  expect(await fitted("-f", "csv")).toContain(`,${expected.rules[0].effect[0]},`);
});

test("RuleSHAP marks the planted feature and not the idle one", async () => {
  const flags = ["--method", "ruleshap", "--trees", "40", "--draws", "300"];
  const chart = await printed("rules", data, "--target", "price", ...flags);
  expect(chart).toMatch(/chains have .*converged/);
  expect(chart).toMatch(/ \* +each [\d.]+ more of area/);
  expect(chart).toMatch(/\n +idle +\S+ +in no row/);
});

test("with a model, it says how faithful the copy is", async () => {
  const chart = await printed("rules", data, "--model", saved, "--trees", "300", "--top", "6");
  const model = await loadModel(saved);
  const { fidelity } = await rules(await loadTable(data), { model, trees: 300, top: 6 });
  expect(chart).toContain(`R² of ${fidelity?.r2.toPrecision(3)} on 60 held-out rows`);
});

test.for([
  [["--save-model", data], "overwrite the input"],
  [["--save-model", at("same.json"), "-o", at("same.json")], "both name"],
  [["--save-model", at("none/rules.json")], "folder does not exist"],
  [["--save-model", "-"], "standard output"],
  [["--save-model", at("same.json"), "--draws", "50"], "does not apply"],
] as const)("%j is refused and writes nothing", async ([flags, words]) => {
  const { status, stdout, stderr } = await runCli(["rules", data, ...FLAGS, ...flags]);
  expect([status, stdout, stderr]).toEqual([2, "", expect.stringContaining(words)]);
  await expect(access(at("same.json"))).rejects.toThrow();
});

test("the protocol gives the same, and draws and saves it", async () => {
  const engine = new EngineClient(join(root, "dist/engine.js"), { info() {}, error() {} });
  onTestFinished(() => engine.dispose());
  const params = { table: { path: data }, options: OPTIONS };
  const { arrays, ...fields } = await engine.request("rules", params);
  expect([timeless(fields), arrays.file]).toEqual([timeless(expected), expected.arrays.file]);
  const kept = await engine.request("result/rules", params);
  const display = await engine.request("result/display", { kept });
  for (const { text } of expected.rules) expect(display["text/plain"]).toContain(text);
  await engine.request("result/save", { kept, path: at("kept.json"), inputs: [] });
  expect(timeless(JSON.parse(await readFile(at("kept.json"), "utf8")))).toEqual(timeless(expected));
});

test("a report of a saved rule model has its rules and its pairs", async () => {
  await printed("report", saved, data, "-o", at("whole.shaplens"));
  const { heading, terms } = (await loadSaved(at("whole.shaplens"))).snapshot;
  expect(heading.ruleList?.rules).toEqual(timeless(expected).rules);
  expect(terms?.byOutput[0].strongest[0].features).toEqual(["age", "place"]);
});

test("in a report each rule selects as many rows as support it, and markup stays text", async () => {
  await fitted("-o", at("rules.html"));
  const { page, close } = await openBrowser({ width: 1200, height: 1000 });
  onTestFinished(close);
  await page.goto(pathToFileURL(at("rules.html")).href);
  expect(expected.rules.some(({ text }) => text.includes(MARKUP))).toBe(true);
  for (const { text, support } of expected.rules) {
    await page.getByRole("button", { name: `Select the rows where ${text}`, exact: true }).click();
    await page.getByText(`${Math.round(300 * support)} of 300 rows ${text}`).waitFor();
  }
  expect(await page.locator("img").count()).toBe(0);
  expect(await accessibilityFaults(page.locator("main"))).toEqual([]);
  await screenshot(page, "rules-report");
});

test.for(["sirus", "ruleshap"])("a saved %s model is found and hovered", async (method) => {
  const engine = new EngineClient(join(root, "dist/engine.js"), { info() {}, error() {} });
  onTestFinished(() => engine.dispose());
  const model = { path: join(root, `test/fixtures/stored/${method}-1.json`) };
  expect(await engine.request("files/models", { paths: [data, model.path] })).toEqual([model.path]);
  const table = { path: at(`${method}.csv`) };
  const lines = rows.map(({ age, area }) => `${age},${age % 2 ? "red" : "blue"},${area},1,,0`);
  await writeFile(table.path, ["age,colour,income,same,empty,idle", ...lines].join("\n"));
  const about = { model, table, theme: "light", rowLimit: 1000 } as const;
  const { ruleList } = await engine.request("inspect", { model });
  const card = await engine.request("hover/model", about);
  expect(JSON.stringify(card.lines)).toContain(ruleList?.rules[0].text);
  const { rowLimit: _, ...ofRow } = about;
  const row = await engine.request("hover/row", { ...ofRow, row: 1 });
  const { prediction } = await engine.request("model/predict", { model, table });
  expect(JSON.stringify(row.lines)).toContain(formatNumber(prediction[1]));
  expect(
    (await engine.request("hover/feature", { ...about, feature: "age" })).picture,
  ).toBeDefined();
});
