// Which table each model was last explained on. VS Code keeps this for the workspace.
import * as v from "valibot";
import * as vscode from "vscode";
import { LAYOUT, type Layout } from "../../engine/protocol/panel.js";

export interface Pairing {
  readonly model: vscode.Uri;
  readonly table: vscode.Uri;
  readonly layout: Layout;
}

/** The number is the format's version. */
const KEY = "shaplens.pairings/1";
const STORED = v.array(v.object({ model: v.string(), table: v.string(), layout: LAYOUT }));
const MOST = 500;

export class Pairings implements vscode.Disposable {
  readonly #changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.#changed.event;
  /** The latest first. */
  #all: Pairing[];

  constructor(private readonly state: vscode.Memento) {
    const stored = state.get(KEY);
    this.#all = (v.is(STORED, stored) ? stored : []).map(({ model, table, layout }) => ({
      model: vscode.Uri.parse(model),
      table: vscode.Uri.parse(table),
      layout,
    }));
  }

  get all(): readonly Pairing[] {
    return this.#all;
  }

  ofModel({ fsPath }: vscode.Uri): Pairing | undefined {
    return this.#all.find(({ model }) => model.fsPath === fsPath);
  }

  ofTable({ fsPath }: vscode.Uri): Pairing | undefined {
    return this.#all.find(({ table }) => table.fsPath === fsPath);
  }

  remember(pairing: Pairing): void {
    const isOther = ({ model, table }: Pairing) =>
      model.fsPath !== pairing.model.fsPath || table.fsPath !== pairing.table.fsPath;
    this.replace([pairing, ...this.#all.filter(isOther)].slice(0, MOST));
  }

  replace(all: Pairing[]): void {
    this.#all = all;
    const stored = all.map((one) => ({
      ...one,
      model: String(one.model),
      table: String(one.table),
    }));
    void this.state.update(KEY, stored);
    this.#changed.fire();
  }

  dispose(): void {
    this.#changed.dispose();
  }
}
