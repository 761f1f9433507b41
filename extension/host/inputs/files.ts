// A model and a table on disk, which the engine reads for itself.
import { statSync } from "node:fs";
import { basename } from "node:path";
import * as vscode from "vscode";
import type { Action } from "../../engine/protocol/panel.js";
import { pickFileLayout } from "../layout-picker.js";
import { pickTable } from "../pickers.js";
import type { Services } from "../services.js";
import { watchFiles } from "../watch.js";
import { renamed } from "../workspace/pairings.js";
import { type Inputs, type Sources, USUAL_LAYOUT, type Watcher } from "./inputs.js";

function modifiedAt(path: string): number | undefined {
  try {
    return statSync(path).mtimeMs;
  } catch {
    return undefined;
  }
}

export class FileInputs implements Inputs {
  readonly areFiles = true;

  /** @param notice Why this table was taken, or how well the model was fitted. */
  constructor(
    private readonly services: Services,
    private model: vscode.Uri,
    private table: vscode.Uri,
    private readonly layout = services.pairings.ofBoth(model, table)?.layout ?? USUAL_LAYOUT,
    private notice?: string,
  ) {}

  get id(): string {
    return JSON.stringify(["files", this.model.fsPath, this.table.fsPath]);
  }

  get title(): string {
    return `Explain ${basename(this.model.path)}`;
  }

  get uris(): readonly vscode.Uri[] {
    return [this.model, this.table];
  }

  opening() {
    const [model, table] = this.uris.map((uri) => ({
      uri: uri.toString(),
      name: basename(uri.path),
    }));
    const notice = this.notice ? { text: this.notice, offersReading: false } : undefined;
    return { kind: "open", files: { model, table, layout: this.layout, notice } } as const;
  }

  async sources(): Promise<Sources> {
    const { header, sheet, target } = this.layout;
    const table = { path: this.table.fsPath, header, sheet };
    return { model: { path: this.model.fsPath }, table, target };
  }

  watch({ startAgain }: Watcher): vscode.Disposable {
    const times = () => this.uris.map(({ fsPath }) => modifiedAt(fsPath)).join();
    const first = times();
    const changed = () => {
      // It was said of the files as they were. A watcher may also speak late of one just written.
      if (times() !== first) this.notice = undefined;
      startAgain();
    };
    const { model, table, layout } = this;
    this.services.pairings.remember({ model, table, layout });
    let watcher = watchFiles(this.uris, changed);
    const renames = vscode.workspace.onDidRenameFiles(({ files }) => {
      const before = this.id;
      for (const { oldUri, newUri } of files) {
        this.model = renamed(this.model, oldUri.fsPath, newUri.fsPath);
        this.table = renamed(this.table, oldUri.fsPath, newUri.fsPath);
      }
      if (this.id === before) return;
      watcher.dispose();
      watcher = watchFiles(this.uris, changed);
      startAgain();
    });
    return vscode.Disposable.from(renames, { dispose: () => watcher.dispose() });
  }

  afresh(): Inputs {
    const { services, model, table } = this;
    return new FileInputs(
      services,
      model,
      table,
      services.pairings.ofBoth(model, table)?.layout ?? this.layout,
    );
  }

  async act(action: Action): Promise<Inputs | undefined> {
    const { services, model, table } = this;
    if (action === "chooseTable") {
      const chosen = await pickTable(services, model);
      return chosen && new FileInputs(services, model, chosen);
    }
    if (action !== "chooseLayout") return undefined;
    const layout = await pickFileLayout(services, table);
    return layout && new FileInputs(services, model, table, layout);
  }
}
