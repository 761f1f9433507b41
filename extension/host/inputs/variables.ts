// A model and a table in a notebook's kernel. They are copied out once, so the panel stays usable
// while the kernel works, and it says when the copies are out of date.
import * as vscode from "vscode";
import type { Action, Layout } from "../../engine/protocol/panel.js";
import type { WorkOptions } from "../../engine/work.js";
import { Copies } from "../kernels/copies.js";
import type { Pair } from "../kernels/messages.js";
import { columnsOf, pickTableVariable } from "../kernels/pickers.js";
import { pickLayout } from "../layout-picker.js";
import type { Services } from "../services.js";
import { type Inputs, type Sources, USUAL_LAYOUT, type Watcher } from "./inputs.js";

export class VariableInputs implements Inputs {
  readonly id: string;
  readonly title: string;
  readonly uris = [];
  readonly #copies: Copies;

  constructor(
    private readonly services: Services,
    private readonly notebook: vscode.Uri,
    private readonly pair: Pair,
    private readonly layout: Layout = USUAL_LAYOUT,
  ) {
    this.id = JSON.stringify(["variables", notebook.toString(), pair.model, pair.table]);
    this.title = `Explain ${pair.model} on ${pair.table}`;
    this.#copies = new Copies(services.kernels.of(notebook), pair, layout);
  }

  opening() {
    const uri = this.notebook.toString();
    const [model, table] = [this.pair.model, this.pair.table].map((name) => ({ uri, name }));
    const { notice } = this.#copies;
    const files = { model, table, layout: this.layout, areVariables: true, notice };
    return { kind: "open", files } as const;
  }

  async sources(work: WorkOptions): Promise<Sources> {
    const { model, table, target, warnings } = await this.#copies.get(work);
    return { model, table, target: target ?? undefined, warnings };
  }

  watch({ panel, announce }: Watcher): vscode.Disposable {
    const copies = this.#copies;
    return vscode.Disposable.from(
      copies.follow(() => panel.visible, announce),
      panel.onDidChangeViewState(() => copies.compare()),
    );
  }

  afresh(): Inputs {
    return new VariableInputs(this.services, this.notebook, this.pair, this.layout);
  }

  async act(action: Action): Promise<Inputs | undefined> {
    const { services, notebook, pair } = this;
    if (action === "chooseTable") {
      const table = await pickTableVariable(services.kernels.of(notebook), pair.model);
      return table ? new VariableInputs(services, notebook, { ...pair, table }) : undefined;
    }
    if (action !== "chooseLayout") return undefined;
    const columns = await columnsOf(services.kernels.of(notebook), pair.table);
    if (!columns) return undefined;
    const layout = await pickLayout({ isFile: false, sheets: [], columnsOf: async () => columns });
    return layout && new VariableInputs(services, notebook, pair, layout);
  }
}
