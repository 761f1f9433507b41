// One notebook, run on a real kernel and saved, then opened wherever people open notebooks.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Locator } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { pythonCommand } from "../../../scripts/python.mjs";
import { accessibilityFaults, PATIENCE_MS, screenshot } from "../../support/browser.js";
import { createScratch, type Scratch } from "../../support/workspace.js";
import { type CodeServer, startCodeServer } from "../editor/code-server.js";
import { expectFigure, readLanes } from "../editor/figures.js";
import { Workbench } from "../editor/workbench.js";
import { type JupyterLab, jupyterFolders, startJupyterLab } from "./jupyter-lab.js";

vi.setConfig({ testTimeout: 4 * PATIENCE_MS });

let scratch: Scratch;
/** `values` is [row][output][feature]. */
let answers: { features: string[]; values: number[][][] };

async function python(...args: string[]): Promise<string> {
  const env = { ...process.env, ...jupyterFolders(scratch.scratch) };
  const options = { env, cwd: scratch.folder, maxBuffer: 2 ** 26 };
  return (await promisify(execFile)(pythonCommand("python"), args, options)).stdout;
}

beforeAll(async () => {
  scratch = await createScratch();
  answers = JSON.parse(await python(join(import.meta.dirname, "notebook.py"), scratch.folder));
});
afterAll(() => scratch?.remove());

async function expectRow(views: Locator, row: number, output: number): Promise<void> {
  await views.getByText(`of class ${output} for row ${row},`).waitFor();
  const steps = (await readLanes(views.locator(".card.waterfall"))).slice(1, -1);
  const names = steps.map(([label]) => label.split(" = ")[0]);
  expect(names.toSorted()).toEqual(answers.features.toSorted());
  for (const [place, [, figure]] of steps.entries()) {
    expectFigure(figure, answers.values[row][output][answers.features.indexOf(names[place])]);
  }
}

/** Chooses a class, a row by typing and another by its dot, and reads the importance. */
async function useOutput(views: Locator): Promise<void> {
  await expectRow(views, 0, 0);
  await views.getByRole("combobox", { name: "Output" }).selectOption({ label: "class 2" });
  const field = views.getByRole("spinbutton", { name: "Row" });
  await field.fill("");
  await field.pressSequentially("213");
  await expectRow(views, 213, 2);

  const dot = await views
    .locator(".ring")
    .first()
    .evaluate((ring: HTMLElement) => {
      const field = ring.parentElement?.querySelector(".pointer-field") as HTMLElement;
      return { x: ring.offsetLeft - field.offsetLeft, y: ring.offsetTop };
    });
  await field.fill("5");
  await views.locator(".pointer-field").hover({ position: dot });
  const row = Number(/in row (\d+)/.exec(await views.locator(".tip").innerText())?.[1]);
  await views.locator(".pointer-field").click({ position: dot });
  await expectRow(views, row, 2);

  await views.getByRole("button", { name: "Importance" }).click();
  for (const [name, figure] of await readLanes(views.locator(".card.importance"))) {
    const sizes = answers.values.map((values) =>
      Math.abs(values[2][answers.features.indexOf(name)]),
    );
    expectFigure(figure, sizes.reduce((sum, size) => sum + size) / sizes.length);
  }
}

describe("JupyterLab", () => {
  let lab: JupyterLab;
  const views = () => lab.page.locator(".jp-Notebook:visible .shaplens");
  beforeAll(async () => {
    lab = await startJupyterLab(scratch.scratch, scratch.folder);
  });
  afterAll(() => lab?.stop());

  test("a saved output is interactive before any cell has run", async () => {
    await lab.open("penguins.ipynb");
    await views()
      .first()
      .getByRole("img", { name: /^Beeswarm/ })
      .waitFor();
    await screenshot(lab.page, "jupyterlab");
    await useOutput(views().first());
    // Digits that reach the notebook would have made a heading of the cell.
    expect(await lab.page.locator(".jp-MarkdownCell").count()).toBe(0);
    expect(await accessibilityFaults(lab.page.locator(".shaplens-output").first())).toEqual([]);

    await views().last().getByRole("button", { name: "Heatmap" }).click();
    await views()
      .last()
      .getByRole("img", { name: /^Interaction heatmap/ })
      .waitFor();
    await lab.page.evaluate(
      `jupyterapp.commands.execute("apputils:change-theme", { theme: "JupyterLab Dark" })`,
    );
    await lab.page.locator('body[data-jp-theme-light="false"]').waitFor({ state: "attached" });
    await lab.page.locator("#jupyterlab-splash").waitFor({ state: "detached" });
    await screenshot(lab.page, "jupyterlab-dark");
    expect(await accessibilityFaults(lab.page.locator(".shaplens-output").first())).toEqual([]);
  });

  test("so is the output of a cell that has just run", async () => {
    await lab.page.evaluate(`jupyterapp.commands.execute("notebook:run-all-cells")`);
    await expectRow(views().first(), 0, 0);
    expect(await views().first().getByRole("button", { name: "Open in Panel" }).count()).toBe(0);
  });

  test("a notebook that is not trusted shows the picture", async () => {
    await lab.open("untrusted.ipynb");
    const picture = lab.page.getByRole("img", { name: /^Beeswarm/ });
    await picture.waitFor();
    expect(
      await picture.evaluate((image: HTMLImageElement) =>
        image.decode().then(() => image.naturalWidth),
      ),
    ).toBeGreaterThan(600);
    await screenshot(lab.page, "jupyterlab-untrusted");
  });
});

describe("VS Code, with neither a kernel nor the Jupyter extension", () => {
  let server: CodeServer;
  beforeAll(async () => {
    server = await startCodeServer(scratch.scratch, scratch.folder);
    await server.open();
  });
  afterAll(() => server?.stop());
  afterEach(async ({ task }) => {
    if (task.result?.state === "fail") await screenshot(server.page, `failed-${task.id}`);
  });

  test("the saved output is interactive, and opens in a panel", async () => {
    const editor = new Workbench(server.page);
    await (await editor.file("penguins.ipynb")).dblclick();
    const views = editor.outputs.locator(".shaplens", { hasText: "Why this prediction?" });
    await views.getByRole("img", { name: /^Beeswarm/ }).waitFor();
    await editor.screenshot("notebook-output");
    await useOutput(views);

    await views.getByRole("button", { name: "Open in Panel" }).click();
    await expectRow(editor.panel.locator(".shaplens"), 0, 0);
    await editor.panel.getByRole("img", { name: /^Features by/ }).waitFor();
    await editor.screenshot("notebook-output-in-panel");
  });
});

test("nbconvert keeps a picture where no script can run", async () => {
  const markdown = await python("-m", "nbconvert", "--to=markdown", "--stdout", "penguins.ipynb");
  expect(markdown).toMatch(/data:image\/svg\+xml|\.svg\)/);
});
