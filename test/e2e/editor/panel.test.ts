// Drives the extension as a user would, and reads the numbers off the screen.
import { afterAll, afterEach, beforeAll, describe, expect, onTestFailed, test, vi } from "vitest";
import { PATIENCE_MS } from "../../support/browser.js";
import { type Answers, createWorkspace, type Workspace } from "../../support/workspace.js";
import { type CodeServer, startCodeServer } from "./code-server.js";
import { expectFigure, readLanes as lanesOf } from "./figures.js";
import { Workbench } from "./workbench.js";

const WATERFALL = "Why this prediction?";
const IMPORTANCE = "What matters overall?";
const BEESWARM = "Which way do features push?";
const HEATMAP = "What works together?";

vi.setConfig({ testTimeout: 4 * PATIENCE_MS });
const eventually = <Value>(read: () => Promise<Value>) =>
  expect.poll(read, { timeout: PATIENCE_MS });

let workspace: Workspace;
let server: CodeServer;
let editor: Workbench;

beforeAll(async () => {
  workspace = await createWorkspace("pipeline");
  const settings = { "shaplens.rowLimit": 10_000 };
  server = await startCodeServer(workspace.scratch, workspace.folder, { settings });
  editor = new Workbench(server.page);
  await server.open();
  // The button appears once the extension's menus are known.
  await (await editor.file("model.json")).click();
  await editor.titleButton.waitFor();
  await editor.closeEverything();
});

afterEach(async ({ task }) => {
  if (task.result?.state === "fail") await editor.screenshot(`failed-${task.id}`);
  await editor.closeEverything();
});

afterAll(async () => {
  await server?.stop();
  await workspace?.remove();
});

const readLanes = (title: string) => lanesOf(editor.card(title));

const bySize = (values: number[]) =>
  [...values.keys()].sort((a, b) => Math.abs(values[b]) - Math.abs(values[a]));

async function expectWaterfall(answers: Answers, row: number, output = 0): Promise<void> {
  const [top, ...steps] = await readLanes(WATERFALL);
  const bottom = steps.pop() ?? [];
  expectFigure(top[1], answers.margin[row][output]);
  expectFigure(bottom[1] ?? "", answers.base[output]);
  const verdict = await editor.card(WATERFALL).locator(".verdict > strong").innerText();
  expectFigure(verdict, answers.prediction[row][output]);

  const values = answers.values[row][output];
  const order = bySize(values);
  expect(steps).toHaveLength(Math.min(10, values.length));
  for (const [place, [label, figure]] of steps.entries()) {
    const isRest = place === 9 && values.length > 10;
    const covered = isRest ? order.slice(place) : [order[place]];
    const name = isRest ? `${covered.length} other features` : answers.features[order[place]];
    expect(label.split(" = ")[0]).toBe(name);
    const total = covered.reduce((sum, feature) => sum + values[feature], 0);
    expectFigure(figure, total);
  }
}

async function expectSummaries({ features, importance, pairs }: Answers, output = 0) {
  const ranked = bySize(importance[output]);
  const lanes = await readLanes(IMPORTANCE);
  expect(lanes).toHaveLength(Math.min(15, features.length));
  for (const [place, [label, figure]] of lanes.entries()) {
    expectFigure(figure, importance[output][features.indexOf(label)]);
    expectFigure(figure, importance[output][ranked[place]]);
  }

  const cells = await editor.card(HEATMAP).locator(".cell > title").allTextContents();
  const size = Math.min(10, features.length);
  expect(cells).toHaveLength((size * (size + 1)) / 2);
  for (const cell of cells) {
    const [term, figure] = cell.split(": ");
    const [first, second = first] = term.replace(/ alone$/, "").split(" \u00d7 ");
    expectFigure(figure, pairs[output][features.indexOf(first)][features.indexOf(second)]);
  }
}

async function explain(model: string, table: string): Promise<void> {
  await editor.explainFromExplorer(model);
  await editor.choose(table);
}

describe("explaining a model", () => {
  test("from the Explorer, on the proposed table, shows XGBoost's own numbers", async () => {
    await editor.explainFromExplorer("model.json");
    await editor.choices.filter({ hasText: "Browse" }).waitFor();
    expect(await editor.choices.first().innerText()).toContain("penguins.csv");
    const lacking = await editor.choices.filter({ hasText: "lacking.csv" }).innerText();
    expect(lacking).toContain("Lacks bill_depth_mm");
    await editor.screenshot("tables");
    await editor.page.keyboard.press("Enter");

    await editor.waitForCharts();
    await expectWaterfall(workspace.mass, 0);
    await expectSummaries(workspace.mass);
    expect(await editor.card(IMPORTANCE).innerText()).toMatch(/all 342 rows\. 95% pointwise bands/);
  });

  test("from the editor's title, follows the row picker and the beeswarm", async () => {
    await (await editor.file("model.json")).click();
    await editor.titleButton.click();
    await editor.choose("penguins.csv");
    await editor.showRow(7);
    await editor.waitForRow(7);
    await expectWaterfall(workspace.mass, 7);
    expect((await readLanes(WATERFALL)).map(([label]) => label)).toContain("sex = missing");

    await editor.showRow(342);
    await editor.panel.getByText("Rows run from 0 to 341.").waitFor();

    // The ring marks the chosen row's dot, so a click there finds it or a neighbour.
    const swarm = editor.card(BEESWARM);
    await swarm.locator("canvas").scrollIntoViewIfNeeded();
    const ring = await swarm.locator(".ring").first().boundingBox();
    await editor.showRow(300);
    await editor.waitForRow(300);
    const [x, y] = [(ring?.x ?? 0) + 4, (ring?.y ?? 0) + 4];
    await editor.page.mouse.move(x, y);
    const tip = await swarm.locator(".tip").innerText();
    const [, figure, row, feature] = /^(\S+) in row (\d+)\n(\S+) = /.exec(tip) ?? [];
    const { values, features } = workspace.mass;
    expectFigure(figure, values[Number(row)][0][features.indexOf(feature)]);
    await editor.page.mouse.click(x, y);
    await editor.waitForRow(Number(row));
    await expectWaterfall(workspace.mass, Number(row));
  });

  test("from the palette, shows each class and keeps the choice while hidden", async () => {
    await editor.runCommand("ShapLens: Explain Model");
    await editor.choices.filter({ hasText: "species.ubj" }).waitFor();
    expect(await editor.choices.filter({ hasText: "recipe.json" }).count()).toBe(0);
    expect(await editor.choices.filter({ hasText: "sex.pkl" }).count()).toBe(1);
    expect(await editor.choices.filter({ hasText: "frame.pkl" }).count()).toBe(0);
    await editor.choose("species.ubj");
    await editor.choose("birds.csv");
    await editor.waitForCharts();
    await expectWaterfall(workspace.species, 0, 0);

    await editor.showRow(200);
    await editor.panel.getByRole("button", { name: "Most likely: class 2" }).click();
    await editor.panel.getByText("of class 2 for row 200,").waitFor();
    await expectWaterfall(workspace.species, 200, 2);
    await expectSummaries(workspace.species, 2);
    expect(await editor.card(IMPORTANCE).textContent()).toContain("a &amp; b");
    await editor.screenshot("multiclass");

    await editor.card(WATERFALL).getByRole("button", { name: "Show as table" }).press("Enter");
    await (await editor.file("penguins.csv")).click();
    await editor.page.locator("iframe.webview").waitFor({ state: "detached" });
    await editor.page.getByRole("tab", { name: "Explain species.ubj" }).click();
    await editor.panel.getByText("of class 2 for row 200,").waitFor();
    const { features, values } = workspace.species;
    const last = editor.card(WATERFALL).getByRole("row", { name: /^noise_9/ });
    expectFigure(
      await last.getByRole("cell").last().innerText(),
      values[200][2][features.indexOf("noise_9")],
    );
    await editor.screenshot("table");
  });

  test("that is open, from the palette, on a table found by browsing", async () => {
    await (await editor.file("model.json")).click();
    await editor.titleButton.waitFor();
    await editor.runCommand("ShapLens: Explain Model");
    await editor.choose("Browse");
    await editor.choices.filter({ hasText: ".." }).first().waitFor();
    await editor.choose("penguins.csv");
    await editor.waitForCharts();
    await expectWaterfall(workspace.mass, 0);
  });

  test("says that a long table is sampled, and still explains its last row", async () => {
    await explain("model.json", "long.csv");
    await editor.waitForCharts();
    for (const title of [IMPORTANCE, BEESWARM]) {
      await editor.card(title).getByText("sample of 10,000 of 13,680 rows").waitFor();
    }
    expect(await editor.card(HEATMAP).innerText()).toContain("sample of 2,000 of 13,680 rows");
    await editor.showRow(13_679);
    await editor.waitForRow(13_679);
    await expectWaterfall(workspace.mass, 341);
  });

  test("without names, on a table without a header, once its layout is given", async () => {
    await explain("species/nameless.json", "bare.csv");
    await editor.panel.getByRole("button", { name: "Set Table Layout" }).click();
    await editor.choose("--no-header");
    await editor.choose("Column 0");
    await editor.waitForCharts();
    await expectWaterfall(workspace.nameless, 0);
    await expectSummaries(workspace.nameless);

    await editor.panel.getByRole("button", { name: "bare.csv" }).click();
    await editor.choose("headed.csv");
    await editor.panel.getByText("were matched by position").waitFor();
    await editor.waitForCharts();
    const headed = { ...workspace.nameless, features: ["bill_length_mm", "flipper_length_mm"] };
    await expectWaterfall(headed, 0);
    await expectSummaries(headed);
  });

  test("that is a pickled pipeline, on the chosen sheet of a workbook", async () => {
    await explain("survey/sex.pkl", "survey.xlsx");
    const warnings = editor.panel.getByRole("list", { name: "Warnings" });
    expect(await warnings.innerText()).toContain('"Spring" was read, and not "Notes", "Autumn"');
    await warnings.getByRole("button", { name: "Set Table Layout" }).click();
    for (const choice of ["Autumn", "Column names", "None"]) await editor.choose(choice);
    await editor.panel.getByRole("button", { name: "sheet Autumn" }).waitFor();
    await editor.showRow(20);
    await editor.panel.getByText("probability of class male for row 20").waitFor();
    await editor.waitForCharts();
    expect(await warnings.count()).toBe(0);
    await expectWaterfall(workspace.pipeline, 20);
    await expectSummaries(workspace.pipeline);
    await editor.screenshot("pipeline");
  });
});

describe("bad input", () => {
  test.for([
    ["truncated.json", /broken\/truncated\.json.*truncated/s],
    ["cyclic.json", /broken\/cyclic\.json.*cycle/s],
    ["recipe.json", /broken\/recipe\.json.*not .*model/s],
  ] as const)("%s is refused with its cause", async ([name, cause]) => {
    await editor.explainFromExplorer(`broken/${name}`);
    const notification = await editor.errorNotification();
    await notification.getByRole("button", { name: "Show Log" }).waitFor();
    expect(await notification.innerText()).toMatch(cause);
    await editor.screenshot(`refused-${name.replace(".json", "")}`);
  });

  test("a missing column is named, and another table can be chosen", async () => {
    await explain("model.json", "lacking.csv");
    const message = await editor.panel.getByRole("alert").innerText();
    expect(message).toMatch(/^broken\/lacking\.csv.*"bill_depth_mm"/s);
    await editor.screenshot("missing-column");
    await editor.panel.getByRole("button", { name: "Choose Another Table" }).click();
    await editor.choose("penguins.csv");
    await editor.waitForCharts();
    await expectWaterfall(workspace.mass, 0);
  });

  test("a word in a numeric column is quoted in the panel, but not in the log", async () => {
    await explain("model.json", "wordy.csv");
    const message = await editor.panel.getByRole("alert").innerText();
    expect(message).toContain("flipper_length_mm");
    expect(message).toContain("enormous");
    await editor.panel.getByRole("button", { name: "Show Log" }).click();
    await editor.page.locator(".part.panel").getByText("Bad input (bad-value)").waitFor();
    await eventually(server.readLog).toMatch(/Bad input \(bad-value\).*wordy\.csv/);
    expect(await server.readLog()).not.toContain("enormous");
    await editor.runCommand("View: Toggle Panel Visibility");
  });
});

describe("the engine", () => {
  async function enginePid(): Promise<number> {
    await eventually(server.readLog).toContain("Engine started");
    const starts = [...(await server.readLog()).matchAll(/Engine started: process (\d+)/g)];
    return Number(starts.at(-1)?.[1]);
  }

  /** Pauses the engine, so that a request stays unanswered for as long as a test needs. */
  async function askPausedEngine(row: number): Promise<number> {
    await explain("model.json", "penguins.csv");
    await editor.waitForCharts();
    const pid = await enginePid();
    process.kill(pid, "SIGSTOP");
    // Left paused, it would fail every later test too.
    onTestFailed(() => void process.kill(pid, "SIGCONT"));
    await editor.showRow(row);
    await editor.card(WATERFALL).getByRole("progressbar").waitFor();
    return pid;
  }

  const cancellations = async () => (await server.readLog()).split("row: cancelled").length;

  test("work can be cancelled and tried again", async () => {
    const pid = await askPausedEngine(5);
    await editor.screenshot("working");
    const card = editor.card(WATERFALL);
    await card.getByRole("button", { name: "Cancel" }).click();
    await card.getByText("Cancelled.").waitFor();
    process.kill(pid, "SIGCONT");
    await card.getByRole("button", { name: "Try Again" }).click();
    await editor.waitForRow(5);
    await expectWaterfall(workspace.mass, 5);
  });

  test("closing the panel cancels its work", async () => {
    const pid = await askPausedEngine(6);
    const before = await cancellations();
    await editor.closeEverything();
    await eventually(cancellations).toBeGreaterThan(before);
    process.kill(pid, "SIGCONT");
  });

  test("being killed is reported, and the next request starts a new one", async () => {
    const pid = await askPausedEngine(9);
    process.kill(pid, "SIGKILL");
    const card = editor.card(WATERFALL);
    expect(await card.getByRole("alert").innerText()).toMatch(/engine stopped.*SIGKILL/);
    await card.getByRole("button", { name: "Try Again" }).click();
    await editor.waitForRow(9);
    await expectWaterfall(workspace.mass, 9);
    await eventually(enginePid).not.toBe(pid);
  });
});

test("a panel comes back as it was after the window is reloaded", async () => {
  await explain("model.json", "penguins.csv");
  await editor.showRow(150);
  await editor.waitForRow(150);
  const reloaded = editor.page.waitForEvent("load");
  await editor.runCommand("Developer: Reload Window");
  await reloaded;
  await editor.waitForRow(150);
  await expectWaterfall(workspace.mass, 150);
});
