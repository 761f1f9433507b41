// The one search behind the side view, the pickers and the model editor. It starts when first asked.
import * as vscode from "vscode";
import { formatCount } from "../../engine/format.js";
import type { Layout } from "../../engine/protocol/panel.js";
import type { TableFit } from "../../engine/views/data.js";
import type { FoundFile } from "../../engine/views/files.js";
import type { WorkOptions } from "../../engine/work.js";
import type { Services } from "../services.js";
import { watchWorkspace } from "../watch.js";
import { Catalog } from "./catalog.js";
import { EXCLUDE_SETTINGS, listBeside, listWorkspace, MOST_FILES } from "./listing.js";
import { nearest } from "./paths.js";
import { type Proposal, proposalOf } from "./proposals.js";

const MOST_TABLES = 2000;

export interface Proposals {
  /** The paired ones, the latest first, and then the best fits. */
  readonly tables: readonly Proposal[];
  /** Says which limit has cut the search, if one has. */
  readonly limit?: string;
}

export class Finder implements vscode.Disposable {
  static readonly #all = new WeakMap<Services, Finder>();

  static of(services: Services): Finder {
    const finder = Finder.#all.get(services) ?? new Finder(services);
    Finder.#all.set(services, finder);
    return finder;
  }

  readonly catalog: Catalog;
  readonly #changed = new vscode.EventEmitter<void>();
  /** Fires when the catalog has become stale, and when an update has changed it. */
  readonly onDidChange = this.#changed.event;
  #listeners?: vscode.Disposable;
  #lookedAt = 0;

  private constructor(private readonly services: Services) {
    this.catalog = new Catalog({
      list: listWorkspace,
      survey: (paths, signal) => {
        this.#lookedAt += paths.length;
        return services.engine.request("files/survey", { paths }, { signal });
      },
    });
  }

  get limit(): string | undefined {
    if (!this.catalog.isCut) return undefined;
    return `The search stopped at ${formatCount(MOST_FILES, "file")}.`;
  }

  doubt(what: Parameters<Catalog["doubt"]>[0]): void {
    this.catalog.doubt(what);
    this.#changed.fire();
  }

  #listen(): vscode.Disposable {
    return vscode.Disposable.from(
      watchWorkspace((burst) => {
        this.catalog.note(burst);
        if (this.catalog.isStale) this.#changed.fire();
      }),
      vscode.workspace.onDidChangeWorkspaceFolders(() => this.doubt("names")),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (EXCLUDE_SETTINGS.some((name) => change.affectsConfiguration(name))) this.doubt("names");
      }),
    );
  }

  async update(work: WorkOptions): Promise<void> {
    this.#listeners ??= this.#listen();
    const [start, { version }] = [performance.now(), this.catalog];
    await this.catalog.update(work);
    if (this.#lookedAt > 0) {
      const ms = Math.round(performance.now() - start);
      this.services.log.info(
        `Workspace: looked at ${formatCount(this.#lookedAt, "file")} in ${ms} ms`,
      );
      this.#lookedAt = 0;
    }
    if (version !== this.catalog.version) this.#changed.fire();
  }

  /** @param near Its folder is looked into as well, if the search has not reached it. */
  async find(kind: FoundFile["kind"], near: vscode.Uri | undefined, work: WorkOptions) {
    await this.update(work);
    const { catalog } = this;
    const found = catalog.all(kind);
    if (near && (catalog.isCut || !catalog.get(near.fsPath))) {
      const paths = (await listBeside(near.fsPath)).filter((path) => !catalog.get(path));
      const beside = await this.services.engine.request(
        "files/survey",
        { paths },
        { signal: work.signal },
      );
      found.push(...beside.filter((file) => file.kind === kind));
    }
    return found.sort(byPath);
  }

  async kindOf({ fsPath }: vscode.Uri): Promise<FoundFile["kind"] | undefined> {
    return (await this.services.engine.request("files/survey", { paths: [fsPath] }))[0]?.kind;
  }

  fits(model: vscode.Uri, paths: string[], { signal }: WorkOptions): Promise<TableFit[]> {
    const params = { model: { path: model.fsPath }, paths };
    return this.services.engine.request("files/tables", params, { signal });
  }

  /** Needs no search. */
  async pairedTables(model: vscode.Uri, work: WorkOptions): Promise<Proposal[]> {
    const layouts = new Map<string, Layout>(
      this.services.pairings.all
        .filter((pairing) => pairing.model.fsPath === model.fsPath)
        .map(({ table, layout }) => [table.fsPath, layout]),
    );
    const fits = await this.fits(model, [...layouts.keys()], work);
    const fitOf = (path: string) => fits.find((fit) => fit.path === path);
    return [...layouts].map(([path, layout]) => proposalOf(path, fitOf(path), layout));
  }

  async tablesFor(model: vscode.Uri, work: WorkOptions): Promise<Proposals> {
    const paired = await this.pairedTables(model, work);
    const all = (await this.find("table", model, work)).map(({ path }) => path);
    const others = (await this.fits(model, nearest(all, model.fsPath, MOST_TABLES), work))
      .filter((fit) => !paired.some(({ path }) => path === fit.path))
      .map((fit) => proposalOf(fit.path, fit));
    const limit =
      all.length > MOST_TABLES
        ? `Only the nearest ${formatCount(MOST_TABLES, "table")} of ${all.length.toLocaleString("en-US")} were checked.`
        : this.limit;
    return { tables: [...paired, ...others], limit };
  }

  dispose(): void {
    this.#listeners?.dispose();
    this.#changed.dispose();
  }
}

let collator: Intl.Collator | undefined;

/** Checkpoint 9 comes before checkpoint 10. */
export function byPath(a: FoundFile, b: FoundFile): number {
  collator ??= new Intl.Collator("en", { numeric: true });
  return collator.compare(a.path, b.path);
}
