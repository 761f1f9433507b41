// A report as its reader meets it: a file opened in a browser, with no network.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { printable } from "../../extension/engine/charts/text.js";
import { HOSTILE_NAMES } from "../oracle/sharing/names.js";
import { accessibilityFaults, openBrowser, PATIENCE_MS, screenshot } from "../support/browser.js";
import { EXAMPLE_TABLE, runCli } from "../support/cli.js";
import { createWorkspace, type Workspace } from "../support/workspace.js";
import { expectFigure, readLanes } from "./editor/figures.js";

let workspace: Workspace;
let browser: Browser;
let report: string;
/** By the position of XGBoost's feature. */
let names: string[];

beforeAll(async () => {
  const opening = openBrowser({ width: 100, height: 100 });
  workspace = await createWorkspace();
  browser = (await opening).page.context().browser() as Browser;
  const { folder, mass } = workspace;
  const model = JSON.parse(await readFile(join(folder, "model.json"), "utf8"));
  let table = await readFile(join(folder, "penguins.csv"), "utf8");
  names = mass.features.map((name, at) => HOSTILE_NAMES[at] ?? name);
  for (const [at, name] of mass.features.entries()) {
    table = table.replace(name, () => `"${names[at].replaceAll('"', '""')}"`);
  }
  model.learner.feature_names = names;
  const files = [join(folder, "<i>model.json"), join(folder, "a&amp;b.csv")];
  await writeFile(files[0], JSON.stringify(model));
  await writeFile(files[1], table);
  report = join(folder, "report.html");
  expect(await runCli(["report", ...files, "--output", report])).toMatchObject({ status: 0 });
});

afterAll(async () => {
  await browser?.close();
  await workspace?.remove();
});

/** @returns The page, and all that it asks for or complains of. */
async function open(options: BrowserContextOptions = {}, path = report) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  const address = pathToFileURL(path).href;
  const incidents: string[] = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("request", (request) => request.url() === address || incidents.push(request.url()));
  page.on("console", (message) => incidents.push(message.text()));
  page.on("pageerror", (error) => incidents.push(error.message));
  await page.goto(address);
  return { page, incidents };
}

const card = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
const featureOf = (label: string) =>
  names.findIndex((name) => label.includes(printable(name).slice(0, 12)));
const lightness = (page: Page) =>
  page
    .locator("html")
    .evaluate((html) => Number(/\d+/.exec(getComputedStyle(html).backgroundColor)));

test("shows XGBoost's numbers under hostile names, in both themes, and asks for nothing", async () => {
  const { page, incidents } = await open();
  const { importance, values } = workspace.mass;
  const ranks = await readLanes(card(page, "What matters overall?"));
  expect(ranks).toHaveLength(names.length);
  for (const [label, figure] of ranks) expectFigure(figure, importance[0][featureOf(label)]);

  await page.getByRole("spinbutton", { name: "Row", exact: true }).fill("301");
  await page.getByText("for row 301,").waitFor();
  const steps = (await readLanes(card(page, "Why this prediction?"))).slice(1, -1);
  expect(steps).toHaveLength(names.length);
  for (const [label, figure] of steps) expectFigure(figure, values[301][0][featureOf(label)]);
  await page.getByRole("img", { name: /^Interaction heatmap/ }).waitFor();

  expect(await page.title()).toBe("<i>model.json on a&amp;b.csv");
  expect(await page.locator("body :is(img, a, script), h1 i").count()).toBe(0);
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme });
    expect((await lightness(page)) > 128).toBe(colorScheme === "light");
    expect(await accessibilityFaults(page.locator("html"))).toEqual([]);
    await screenshot(page.locator("html"), `report-${colorScheme}`);
  }
  expect(incidents).toEqual([]);
  expect(await readFile(report, "utf8")).not.toContain(workspace.folder);

  await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
  await page.emulateMedia({ media: "print" });
  await page.setViewportSize({ width: 690, height: 900 });
  expect(await lightness(page)).toBe(255);
  expect(await page.locator("html").evaluate((html) => html.scrollWidth)).toBe(690);
});

test("refuses a script that was slipped into it", async () => {
  const { page } = await open();
  await page.evaluate(() => {
    const script = document.createElement("script");
    script.textContent = "document.title = 'ran'";
    document.body.append(script);
  });
  expect(await page.title()).not.toBe("ran");
});

test("has pictures and tables where scripts are off", async () => {
  const { page, incidents } = await open({ javaScriptEnabled: false, colorScheme: "dark" });
  const table = page.getByRole("table", { name: "Features by importance" });
  const labels = await table.getByRole("rowheader").allTextContents();
  const figures = await table.locator("tbody td:nth-child(2)").allTextContents();
  expect(labels.toSorted()).toEqual(names.map(printable).sort());
  for (const [at, label] of labels.entries()) {
    expectFigure(figures[at], workspace.mass.importance[0][featureOf(label)]);
  }
  const widths = await page
    .getByRole("img")
    .evaluateAll((images) => images.map((image) => (image as HTMLImageElement).naturalWidth));
  expect(widths).toEqual([672, 672, 672, 672]);
  expect(incidents).toEqual([]);
  await screenshot(page.locator("html"), "report-without-scripts");
});

test.for([
  ["losses", ["How much of R\u00b2 is each feature's?", "Why is the model wrong here?"]],
  ["tests", ["Does it hold on fresh data?"]],
] as const)(
  "%s that were saved in the first format have their own cards",
  async ([name, titles]) => {
    const path = join(workspace.folder, `${name}.html`);
    await runCli(["report", `test/fixtures/stored/${name}-1.shaplens`, "--output", path]);
    const { page, incidents } = await open({}, path);
    for (const title of titles) await card(page, title).getByRole("img").waitFor();
    expect(await page.locator(".card").count()).toBe(titles.length);
    if (name === "losses") {
      await page.getByRole("combobox", { name: "Worst rows" }).selectOption({ index: 1 });
      const masses = (await readFile(EXAMPLE_TABLE, "utf8")).trim().split("\n").slice(1);
      const errors = masses.map(
        (line, row) => (Number(line.split(",")[5]) - workspace.mass.margin[row][0]) ** 2,
      );
      const second = errors.toSorted((a, b) => b - a)[1];
      await page.getByText(`of row ${errors.indexOf(second)} is`).waitFor();
      expectFigure((await readLanes(card(page, titles[1])))[0][1], second);
    }
    await screenshot(page.locator("html"), `report-${name}`);
    expect([await accessibilityFaults(page.locator("html")), incidents]).toEqual([[], []]);
  },
);
