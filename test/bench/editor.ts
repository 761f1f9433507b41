// How long the editor makes its user wait, in real VS Code.
import assert from "node:assert/strict";
import { copyFile, readFile } from "node:fs/promises";
import { join } from "node:path";
import { ensureVsCode } from "../../scripts/vscode.mjs";
import { type CodeServer, startCodeServer } from "../e2e/editor/code-server.js";
import { bundleSuite, runSuite } from "../e2e/editor/run-suite.js";
import { Workbench } from "../e2e/editor/workbench.js";
import { createScratch, type Scratch } from "../support/workspace.js";
import type { HostTimes } from "./editor-suite.js";
import type { Conditions } from "./files.js";
import { median, type Report } from "./results.js";

const ROWS = 100_000;

// Code for the page is text, since the compiler would put its own helpers into a function's source.
const NOTE_PLOTS = `new MutationObserver(() => {
  const has = (selector) => document.querySelector(selector);
  const seen = { first: has(".waterfall .chart svg"), dots: has(".beeswarm canvas") };
  seen.all = seen.dots && !has(".filling");
  for (const name in seen) if (seen[name]) (window.shown ??= {})[name] ??= Date.now();
}).observe(document, { childList: true, subtree: true })`;

/** From each keystroke until the waterfall has its new numbers. */
const TYPE = `(async () => {
  const field = document.querySelector(".what-if input");
  const chart = () => document.querySelector(".waterfall .chart svg").getAttribute("aria-label");
  const times = [];
  for (let turn = 0; turn < 30; turn++) {
    await new Promise((resolve) => setTimeout(resolve, 150));
    const started = performance.now();
    field.value = String(101 + turn);
    field.dispatchEvent(new Event("input"));
    await new Promise((resolve) => new MutationObserver((_, observer) => {
      if (chart().includes("= " + field.value + ":")) resolve(observer.disconnect());
    }).observe(document, { attributes: true, subtree: true }));
    times.push(performance.now() - started);
  }
  return times;
})()`;

/** The time between frames, with the pointer moved in each. The button is already down. */
const DRAG = `(async () => {
  const field = document.querySelector(".dependence .pointer-field");
  const { left, top, width } = field.getBoundingClientRect();
  const frames = [];
  for (let turn = 0; turn <= 60; turn++) {
    const clientX = left + width * (0.3 + turn / 100);
    field.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY: top + 100 }));
    await new Promise(requestAnimationFrame);
    frames.push(performance.now());
  }
  return frames.slice(1).map((time, at) => time - frames[at]);
})()`;

type Times = Partial<
  Record<keyof HostTimes | "first" | "dots" | "all" | "edit" | "brush", number[]>
>;

async function inHost(server: CodeServer, { scratch }: Scratch): Promise<Times> {
  const suite = await bundleSuite(join(import.meta.dirname, "editor-suite.ts"), scratch);
  const lines: string[] = [];
  assert.equal(await runSuite(server, suite, (line) => lines.push(line)), 0, lines.join("\n"));
  return JSON.parse(await readFile(join(scratch, "times.json"), "utf8"));
}

async function inPanel(server: CodeServer): Promise<Times> {
  const { page } = server;
  // A frame may go again before the code has reached it.
  page.on("framenavigated", (frame) => frame.evaluate(NOTE_PLOTS).catch(() => undefined));
  await server.open();
  const editor = new Workbench(page);
  await editor.explainFromExplorer("model.ubj");
  await editor.choices.filter({ hasText: "rows.csv" }).waitFor();
  await page.waitForTimeout(5000);
  const started = Date.now();
  await page.keyboard.press("Enter");
  // Looking for the plots would take time from drawing them.
  await page.waitForTimeout(8000);
  await editor.waitForCharts();
  await editor.card("What matters overall?").getByText("all 100,000 rows").waitFor();
  const frame = await (await editor.panel.locator("body").elementHandle())?.ownerFrame();
  assert.ok(frame);
  const shown = await frame.evaluate<Record<string, number>>("window.shown");

  await editor.panel.getByRole("button", { name: "What If" }).click();
  const edit = await frame.evaluate<number[]>(TYPE);
  await editor.panel
    .getByRole("combobox", { name: "Feature", exact: true })
    .selectOption({ label: "age" });
  await editor.panel.locator(".dependence .pointer-field").hover({ position: { x: 40, y: 100 } });
  await page.mouse.down();
  const brush = await frame.evaluate<number[]>(DRAG);
  await page.mouse.up();
  await editor.panel.locator(".chip").getByText("of 100,000 rows").waitFor();
  await editor.screenshot("bench");
  const since = (name: string) => [shown[name] - started];
  return { first: since("first"), dots: since("dots"), all: since("all"), edit, brush };
}

const MEASURES: [keyof Times, string][] = [
  ["activation", "Activation, with loading the code"],
  ["hover", "A hover over a cell"],
  ["hoverAfterEdit", "The same after a keystroke"],
  ["first", "From choosing the table to the first plot"],
  ["dots", "To the beeswarm and importance of 1,000 rows"],
  ["all", "To those of every row"],
  ["edit", "A what-if edit"],
  ["brush", "A frame of brushing"],
];

/** Each run has a new VS Code, and a new engine. */
export async function editor({ worker, table, runs }: Conditions): Promise<Report> {
  assert.equal(table, "adult", "The editor's job needs --data.");
  await ensureVsCode();
  const model = await worker.model(table, "typical", undefined);
  const rows = await worker.call<string>("rows", { table, count: ROWS, start: 0 });
  const found: Times[] = [];
  for (let run = 0; run < runs; run++) {
    for (const measure of [inHost, inPanel]) {
      const scratch = await createScratch();
      await copyFile(model.path, join(scratch.folder, "model.ubj"));
      await copyFile(rows, join(scratch.folder, "rows.csv"));
      const server = await startCodeServer(scratch.scratch, scratch.folder, {
        settings: { "shaplens.rowLimit": ROWS },
      });
      try {
        found.push(await measure(server, scratch));
      } finally {
        await server.stop();
        await scratch.remove();
      }
    }
  }
  return {
    title: `The editor: ${table}-typical on a CSV file of ${ROWS.toLocaleString("en-US")} rows`,
    header: ["wait", "times", "median", "longest"],
    rows: MEASURES.map(([name, words]) => {
      const times = found.flatMap((one) => one[name] ?? []);
      return [
        words,
        String(times.length),
        ...[median(times), Math.max(...times)].map((ms) => `${Math.round(ms)} ms`),
      ];
    }),
  };
}
