// A model and a table on disk, which the engine reads for itself.
import { basename } from "node:path";
import type * as vscode from "vscode";
import type { Action } from "../../engine/protocol/panel.js";
import { pickLayout } from "../layout-picker.js";
import { pickTable } from "../pickers.js";
import type { Services } from "../services.js";
import { watchFiles } from "../watch.js";
import { type Inputs, type Sources, USUAL_LAYOUT, type Watcher } from "./inputs.js";

export class FileInputs implements Inputs {
  readonly id: string;
  readonly title: string;
  readonly uris: readonly vscode.Uri[];

  constructor(
    private readonly services: Services,
    private readonly model: vscode.Uri,
    private readonly table: vscode.Uri,
    private readonly layout = USUAL_LAYOUT,
  ) {
    this.id = JSON.stringify(["files", model.fsPath, table.fsPath]);
    this.title = `Explain ${basename(model.path)}`;
    this.uris = [model, table];
  }

  opening() {
    const [model, table] = this.uris.map((uri) => ({
      uri: uri.toString(),
      name: basename(uri.path),
    }));
    return { kind: "open", files: { model, table, layout: this.layout } } as const;
  }

  async sources(): Promise<Sources> {
    const { header, sheet, target } = this.layout;
    const table = { path: this.table.fsPath, header, sheet };
    return { model: { path: this.model.fsPath }, table, target };
  }

  watch({ startAgain }: Watcher): vscode.Disposable {
    const { model, table, layout } = this;
    this.services.pairings.remember({ model, table, layout });
    return watchFiles(this.uris, startAgain);
  }

  afresh(): Inputs {
    return this;
  }

  async act(action: Action): Promise<Inputs | undefined> {
    const { services, model, table } = this;
    if (action === "chooseTable") {
      const chosen = await pickTable(services, model);
      return chosen && new FileInputs(services, model, chosen);
    }
    if (action !== "chooseLayout") return undefined;
    const path = table.fsPath;
    const layout = await pickLayout({
      isFile: true,
      sheets: await services.engine.request("files/sheets", { path }),
      columnsOf: (sheet) => services.engine.request("files/columns", { path, sheet }),
    });
    return layout && new FileInputs(services, model, table, layout);
  }
}
