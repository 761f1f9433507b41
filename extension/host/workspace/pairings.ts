// Which table each model was last explained on. VS Code keeps this for the workspace.
import * as v from "valibot";
import * as vscode from "vscode";
import { LAYOUT, type Layout } from "../../engine/protocol/panel.js";
import { afterRename } from "./paths.js";

export interface Pairing {
  readonly model: vscode.Uri;
  readonly table: vscode.Uri;
  readonly layout: Layout;
}

/** The number is the format's version. */
const KEY = "shaplens.pairings/1";
const STORED = v.array(v.object({ model: v.string(), table: v.string(), layout: LAYOUT }));
const MOST = 500;

const keyOf = ({ model, table }: Pairing) => JSON.stringify([model.fsPath, table.fsPath]);

export function renamed(file: vscode.Uri, from: string, to: string): vscode.Uri {
  const path = afterRename(file.fsPath, from, to);
  return path ? vscode.Uri.file(path) : file;
}

export class Pairings implements vscode.Disposable {
  readonly #changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.#changed.event;
  /** The latest first. */
  #stored: Pairing[];
  #absent = new Set<string>();

  constructor(private readonly state: vscode.Memento) {
    const stored = state.get(KEY);
    this.#stored = (v.is(STORED, stored) ? stored : []).map(({ model, table, layout }) => ({
      model: vscode.Uri.parse(model),
      table: vscode.Uri.parse(table),
      layout,
    }));
  }

  /** Those whose files are there. The others wait, as for a retraining or another branch. */
  get all(): readonly Pairing[] {
    return this.#stored.filter(
      ({ model, table }) => !this.#absent.has(model.fsPath) && !this.#absent.has(table.fsPath),
    );
  }

  /** Of every pairing, waiting or not. */
  get paths(): Set<string> {
    return new Set(this.#stored.flatMap(({ model, table }) => [model.fsPath, table.fsPath]));
  }

  ofModel({ fsPath }: vscode.Uri): Pairing | undefined {
    return this.all.find(({ model }) => model.fsPath === fsPath);
  }

  ofTable({ fsPath }: vscode.Uri): Pairing | undefined {
    return this.all.find(({ table }) => table.fsPath === fsPath);
  }

  ofBoth(model: vscode.Uri, table: vscode.Uri): Pairing | undefined {
    return this.#stored.find(
      (one) => one.model.fsPath === model.fsPath && one.table.fsPath === table.fsPath,
    );
  }

  remember(pairing: Pairing): void {
    for (const { fsPath } of [pairing.model, pairing.table]) this.#absent.delete(fsPath);
    this.#replace([pairing, ...this.#stored]);
  }

  forget(pairings: readonly Pairing[]): void {
    const keys = new Set(pairings.map(keyOf));
    this.#replace(this.#stored.filter((pairing) => !keys.has(keyOf(pairing))));
  }

  /**
   * Follows a file or a folder to its new name.
   * @param keepsOld A script that moves a model aside is about to write another in its place.
   */
  rename(from: string, to: string, { keepsOld = false } = {}): void {
    const next = this.#stored.flatMap((old) => {
      const [model, table] = [old.model, old.table].map((file) => renamed(file, from, to));
      if (model === old.model && table === old.table) return [old];
      return [...(keepsOld ? [old] : []), { ...old, model, table }];
    });
    if (next.some((pairing, at) => pairing !== this.#stored[at])) this.#replace(next);
  }

  setAbsent(paths: ReadonlySet<string>): void {
    const isSame =
      paths.size === this.#absent.size && [...paths].every((path) => this.#absent.has(path));
    this.#absent = new Set(paths);
    if (!isSame) this.#changed.fire();
  }

  #replace(pairings: Pairing[]): void {
    const distinct = new Map<string, Pairing>();
    for (const one of pairings) if (!distinct.has(keyOf(one))) distinct.set(keyOf(one), one);
    this.#stored = [...distinct.values()].slice(0, MOST);
    const stored = this.#stored.map(({ model, table, layout }) => ({
      model: String(model),
      table: String(table),
      layout,
    }));
    void this.state.update(KEY, stored);
    this.#changed.fire();
  }

  dispose(): void {
    this.#changed.dispose();
  }
}
