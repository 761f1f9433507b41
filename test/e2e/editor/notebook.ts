// What a user does in a notebook, whose cells the stand-in for the Jupyter extension runs.
import { writeFile } from "node:fs/promises";
import type { Locator } from "playwright-core";
import { expect } from "vitest";
import { PATIENCE_MS } from "../../support/browser.js";
import type { StandIn } from "./jupyter/stand-in.js";
import type { Workbench } from "./workbench.js";

/** Keep the cells few and short: VS Code draws only those that are in sight. */
export function writeNotebook(path: string, sources: readonly string[]): Promise<void> {
  const cells = sources.map((source, index) => ({
    id: `cell-${index}`,
    cell_type: "code",
    source,
    metadata: {},
    outputs: [],
    execution_count: null,
  }));
  const metadata = { language_info: { name: "python" } };
  return writeFile(path, JSON.stringify({ cells, metadata, nbformat: 4, nbformat_minor: 5 }));
}

export class Notebook {
  readonly toolbar: Locator;

  constructor(
    private readonly editor: Workbench,
    private readonly jupyter: StandIn,
  ) {
    this.toolbar = editor.page.locator(".notebook-toolbar-container");
  }

  /** From the Explorer, which must be in sight. */
  async open(path: string): Promise<void> {
    await (await this.editor.file(path)).dblclick();
    await this.toolbar.getByText("Python 3").waitFor();
  }

  cell(index: number): Locator {
    return this.editor.page.locator(`.notebook-editor .code-cell-row[data-index="${index}"]`);
  }

  /** Presses a cell's button. Gives a way to wait for what it prints, which rejects if it fails. */
  async start(index: number): Promise<() => Promise<string>> {
    const runs = async () =>
      (await this.jupyter.deeds("runCell")).filter((run) => run.index === index);
    const { length } = await runs();
    await this.cell(index).locator(".cell-editor-container").hover();
    await this.cell(index).locator(".run-button-container .codicon-notebook-execute").click();
    return async () => {
      await expect.poll(runs, { timeout: PATIENCE_MS }).toHaveLength(length + 1);
      const { error, stdout } = (await runs())[length];
      if (error) throw new Error(error);
      return stdout;
    };
  }

  async run(index: number): Promise<string> {
    return (await this.start(index))();
  }
}
