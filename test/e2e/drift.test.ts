// Drift on the command line, over the protocol and in a report, which must all hold the library's numbers.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { asyncBufferFromFile, parquetReadObjects } from "hyparquet";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { formatNumber } from "../../extension/engine/format.js";
import { drift, importance, loadTable } from "../../extension/engine/index.js";
import { EngineClient } from "../../extension/engine/protocol/client.js";
import type { StoredSnapshot } from "../../extension/engine/protocol/panel.js";
import { loadSaved, readSaved } from "../../extension/engine/views/saved.js";
import { openSnapshot, SNAPSHOT_MIME } from "../../extension/engine/views/stored.js";
import { storeSnapshot } from "../../extension/engine/writers/snapshot.js";
import { root } from "../../scripts/shell.mjs";
import { mixedRows } from "../study/drift.js";
import { accessibilityFaults, openBrowser, screenshot } from "../support/browser.js";
import { finish, runCli, startCli } from "../support/cli.js";
import { asCsv } from "../support/kernel-games.js";
import { createScratch } from "../support/workspace.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const { folder, remove } = await createScratch();
afterAll(remove);

const at = (name: string) => join(folder, name);
const files = [at("before.csv"), at("after.csv")];
const [before, after] = [mixedRows(300, 1), mixedRows(250, 2, 1)];
await writeFile(files[0], asCsv({ ...before, old: before.level }));
await writeFile(files[1], asCsv({ ...after, kind: after.kind.with(0, MARKUP) }));
const tables = await Promise.all(files.map((file) => loadTable(file)));
const expected = await drift(tables[0], tables[1]);
const timeless = (result: object) => JSON.parse(JSON.stringify({ ...result, seconds: 0 }));

async function printed(...words: string[]): Promise<string> {
  const { status, stdout, stderr } = await runCli(["drift", ...files, ...words]);
  expect(status, stderr).toBe(0);
  expect(stderr).toContain('has: "old"');
  return stdout;
}

test("the chart leads with the verdict and the feature that moved most", async () => {
  const chart = await printed();
  expect(chart).toMatch(/^The tables differ \(p = 0\.0050/);
  expect(chart).toMatch(new RegExp(`moved\\?\\n +level +${formatNumber(expected.values[0])} `));
  expect(chart).toMatch(/after\.csv +[ ▁-█]+ median/);
});

test("JSON, CSV and Parquet hold the values, and flags reach the engine", async () => {
  const flags = ["--group", "both=level,kind", "--gamma", "0.3", "--permutations", "99"];
  const options = { groups: { both: ["level", "kind"] }, gamma: 0.3, permutations: 99 };
  expect(timeless(JSON.parse(await printed(...flags, "--rows", "0:200", "-f", "json")))).toEqual(
    timeless(await drift(tables[0], tables[1], { ...options, rows: "0:200" })),
  );
  const lines = (await printed("-f", "csv")).trim().split(/\r?\n/).slice(1);
  expect(lines.map((line) => Number(line.split(",")[1]))).toEqual(expected.values);
  await printed("-o", at("drift.parquet"));
  const records = await parquetReadObjects({
    file: await asyncBufferFromFile(at("drift.parquet")),
  });
  expect(records.map(({ value }) => value)).toEqual(expected.values);
});

test("one table may be standard input, and neither is written over", async () => {
  const child = startCli(["drift", files[0], "-", "-f", "json"]);
  child.stdin.end(await readFile(files[1]));
  expect(JSON.parse((await finish(child)).stdout).values).toEqual(expected.values);
  expect((await runCli(["drift", ...files, "-o", files[1]])).status).toBe(2);
});

test("tables without a header are not compared by their first rows", async () => {
  const bare = [at("one.csv"), at("other.csv")];
  await writeFile(bare[0], "1,5\n2,6\n3,8\n");
  await writeFile(bare[1], "1,7\n4,6\n3,9\n");
  const { status, stderr } = await runCli(["drift", ...bare]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("--no-header")]);
  const { stdout } = await runCli(["drift", ...bare, "--no-header", "-f", "json"]);
  expect(JSON.parse(stdout)).toMatchObject({ features: ["0", "1"], rowCounts: [3, 3] });
});

test("HSIC needs no model", async () => {
  const words = ["--method", "hsic", "--target", "old", "--gamma", "0.2", "-f", "json"];
  const { stdout } = await runCli(["importance", files[0], ...words]);
  expect(timeless(JSON.parse(stdout))).toEqual(
    timeless(await importance(tables[0], { method: "hsic", target: "old", gamma: 0.2 })),
  );
});

test("a saved comparison names no folder, and is refused once its parts do not fit", async () => {
  await printed("-o", at("drift.shaplens"));
  const { saved, snapshot } = await loadSaved(at("drift.shaplens"));
  expect(snapshot.drift.values).toEqual(expected.values);
  expect(JSON.stringify([saved.names, snapshot])).not.toContain(folder);
  const cut = { ...snapshot, drift: { ...snapshot.drift, values: expected.values.slice(1) } };
  const bytes = Buffer.from(JSON.stringify(storeSnapshot(cut, saved)));
  await expect(readSaved(bytes, "cut.shaplens")).rejects.toThrow(/damaged/);
});

test("a client sends both tables once, and has the result drawn and saved", async () => {
  const engine = new EngineClient(join(root, "dist", "engine.js"), { info() {}, error() {} });
  onTestFinished(() => engine.dispose());
  let reads = 0;
  const sent = (name: string, cells: number[]) => ({
    ...{ name, key: name },
    content: {
      ...{ layout: "columns" as const, rowCount: cells.length, hasNames: true },
      get columns() {
        reads++;
        return [{ name: "level", type: "float64" as const, values: Float64Array.from(cells) }];
      },
    },
  });
  const params = { table: sent("train", before.level), other: sent("live", after.level) };
  const { values } = await drift(tables[0], tables[1], { features: ["level"] });
  expect((await engine.request("drift", params)).values).toEqual(values);
  const readsToSend = reads;
  const kept = await engine.request("result/drift", params);
  expect(reads).toBe(readsToSend);

  const display = await engine.request("result/display", { kept });
  const stored = display[SNAPSHOT_MIME] as StoredSnapshot;
  expect(stored.names).toEqual({ model: "", table: "train and live" });
  expect((await openSnapshot(stored)).drift.values).toEqual(values);
  expect(display["text/plain"]).toContain("The tables differ");
  await engine.request("result/save", { kept, path: at("kept.json"), inputs: [] });
  expect(JSON.parse(await readFile(at("kept.json"), "utf8")).values).toEqual(values);
});

test("a report draws both charts, and keeps a category's text as text", async () => {
  await printed("-o", at("drift.html"));
  const { page, close } = await openBrowser({ width: 1200, height: 640 });
  onTestFinished(close);
  await page.goto(pathToFileURL(at("drift.html")).href);
  const card = (name: string) => page.getByRole("region", { name });
  const bars = card("Which features moved?").getByRole("img", { name: /^Features by drift/ });
  expect(await bars.getAttribute("aria-label")).toContain(
    `level: ${formatNumber(expected.values[0])}`,
  );
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme });
    await screenshot(page, `drift-report-${colorScheme}`);
    expect(await accessibilityFaults(page.locator("main"))).toEqual([]);
  }
  await card("How did they move?").getByRole("button", { name: "Show as table" }).click();
  const row = page.getByRole("row", { name: `kind = ${MARKUP}` });
  expect(await row.getByRole("cell").allTextContents()).toEqual(["0%", "0.4%"]);
  expect(await page.locator("img").count()).toBe(0);
});
