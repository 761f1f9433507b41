// Which of many files are worth proposing. Only their first bytes are read, once for each version.
import { stat } from "node:fs/promises";
import { dirname, relative, sep } from "node:path";
import type { Model } from "../models/model.js";
import type { WorkOptions } from "../work.js";
import type { TableFit } from "./data.js";
import { type FileKind, kindOf } from "./file-kind.js";
import { fitOf, ignoreBadInput, type Outline, outlineOf } from "./table-fit.js";

export interface FoundFile {
  readonly path: string;
  readonly kind: FileKind;
  readonly size: number;
  /** Changes whenever the file does. */
  readonly stamp: string;
}

/** What has been learnt of one version of a file. */
interface Entry {
  readonly size: number;
  readonly stamp: string;
  kind?: Promise<FileKind | undefined>;
  outline?: Promise<Outline | undefined>;
  /** By a model's names, for a table that has to be read again for each model. */
  fits?: Map<string, TableFit | undefined>;
  names?: Model;
}

/** Enough to keep the disk busy, and few enough to let other requests in. */
const AT_ONCE = 16;
const MOST_ENTRIES = 100_000;

/** All that matching asks of a model, without the trees that make it large. */
function namesAlone(model: Model): Model {
  const { origin, hasFeatureNames, namesLostSpaces, namesAreIdentifiers } = model;
  const features: Model["features"] = model.features.map(({ name, kind }) => ({ name, kind }));
  return { origin, features, hasFeatureNames, namesLostSpaces, namesAreIdentifiers } as Model;
}

export class FileIndex {
  readonly #entries = new Map<string, Entry>();

  /** Undefined for what is absent or empty, and for a pipe, which would never end. */
  async #entry(path: string): Promise<Entry | undefined> {
    const file = await stat(path, { bigint: true }).catch(() => undefined);
    if (!file?.isFile() || !file.size) return void this.#entries.delete(path);
    const stamp = [file.ino, file.size, file.mtimeNs, file.ctimeNs].join("-");
    const known = this.#entries.get(path);
    if (known?.stamp === stamp) return known;
    if (this.#entries.size >= MOST_ENTRIES) this.#entries.clear();
    const entry = { size: Number(file.size), stamp };
    this.#entries.set(path, entry);
    return entry;
  }

  async #examineAll<Found>(
    paths: readonly string[],
    { signal }: WorkOptions,
    examine: (path: string, entry: Entry) => Promise<Found | undefined>,
  ): Promise<Found[]> {
    const all: (Found | undefined)[] = [];
    for (let start = 0; start < paths.length; start += AT_ONCE) {
      signal?.throwIfAborted();
      const some = paths.slice(start, start + AT_ONCE).map(async (path) => {
        const entry = await this.#entry(path);
        return entry && examine(path, entry);
      });
      all.push(...(await Promise.all(some)));
    }
    return all.filter((found) => found !== undefined);
  }

  /** The files that begin as a model or a table does. */
  survey(paths: readonly string[], work: WorkOptions): Promise<FoundFile[]> {
    return this.#examineAll(paths, work, async (path, entry) => {
      entry.kind ??= kindOf(path).catch(ignoreBadInput);
      const kind = await entry.kind;
      return kind && { path, kind, size: entry.size, stamp: entry.stamp };
    });
  }

  /** Loads a model once, so that matching many does not push a panel's off the shelf. */
  async namesOf(path: string, load: () => Promise<Model>): Promise<Model> {
    const entry = await this.#entry(path);
    if (!entry) return load();
    entry.names ??= namesAlone(await load());
    return entry.names;
  }

  /** Best first: the fewest missing columns, by name before by position, the nearest, the narrowest. */
  async rankTables(model: Model, paths: readonly string[], work: WorkOptions): Promise<TableFit[]> {
    const key = JSON.stringify({ ...namesAlone(model), origin: undefined });
    const fits = await this.#examineAll(paths, work, async (path, entry) => {
      entry.outline ??= outlineOf(path).catch(ignoreBadInput);
      const outline = await entry.outline;
      if (!outline || outline.names) return outline && fitOf(model, outline);
      entry.fits ??= new Map();
      if (!entry.fits.has(key)) {
        entry.fits.set(key, await fitOf(model, outline).catch(ignoreBadInput));
      }
      return entry.fits.get(key);
    });
    const folder = dirname(model.origin.file);
    const distances = new Map(
      fits.map((fit) => [fit, relative(folder, fit.path).split(sep).length]),
    );
    return fits.sort(
      (a, b) =>
        a.missing.length - b.missing.length ||
        Number(a.isByPosition ?? false) - Number(b.isByPosition ?? false) ||
        Number(distances.get(a)) - Number(distances.get(b)) ||
        a.columnCount - b.columnCount,
    );
  }
}
