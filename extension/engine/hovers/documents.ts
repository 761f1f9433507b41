// The engine's copies of the tables that are open in an editor, with their unsaved edits.
import { setImmediate } from "node:timers/promises";
import type { Model } from "../models/model.js";
import type { Change, DocumentSource } from "../protocol/hover-requests.js";
import { reread } from "./reread.js";
import { type Lines, readTextTable, type TextTable, type Wish } from "./text-table.js";

const CAPACITY = 4;
const OVERTAKEN = new Error("The document has changed again.");

interface Held {
  version: number;
  text: Lines;
  /** Hovers and tints share a reading, so it goes on when one of them is cancelled. */
  reading?: { text: Lines; terms: string; table: Promise<TextTable | undefined> };
  /** Edits are applied to the last text that could be read, since typing passes through broken ones. */
  sound?: { terms: string; table: TextTable };
}

function changed(old: Lines | undefined, { keptFirst, keptLast, text }: Change): Lines {
  const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? old?.lineEnd ?? "\n";
  const { lines = [] } = old ?? {};
  const last = lines.slice(lines.length - keptLast);
  return { lines: lines.slice(0, keptFirst).concat(text.split(/\r\n?|\n/), last), lineEnd };
}

/** All that decides how a text is read. A retrained model with the same features changes none of it. */
const termsOf = ({ name, header, model }: Wish) =>
  JSON.stringify([name, header, model.hasFeatureNames, model.features.map(({ name }) => name)]);

export class Documents {
  /** From the least recently used to the most. */
  readonly #held = new Map<string, Held>();

  /** @returns Whether the document is now held at that version. */
  sync(key: string, version: number, change?: Change): boolean {
    let held = this.#held.get(key);
    if (change && change.since === undefined) {
      held = { sound: held?.sound, version, text: changed(undefined, change) };
    } else if (change && held && held.version === change.since) {
      Object.assign(held, { version, text: changed(held.text, change) });
    }
    if (held?.version !== version) return false;
    this.#held.delete(key);
    this.#held.set(key, held);
    for (const oldest of [...this.#held.keys()].slice(0, -CAPACITY)) this.#held.delete(oldest);
    return true;
  }

  close(key: string): void {
    this.#held.delete(key);
  }

  async read(
    { key, version, name, header }: DocumentSource,
    model: Model,
  ): Promise<TextTable | undefined> {
    const held = this.#held.get(key);
    if (held?.version !== version) return undefined;
    const wish = { name, header, model };
    const [{ text }, terms] = [held, termsOf(wish)];
    if (held.reading?.text !== text || held.reading.terms !== terms) {
      held.reading = { text, terms, table: this.#read(held, wish, terms) };
    }
    return held.reading.table.catch((error) => {
      if (error === OVERTAKEN) return undefined;
      throw error;
    });
  }

  async #read(held: Held, wish: Wish, terms: string): Promise<TextTable | undefined> {
    const { text, sound } = held;
    const report = async () => {
      await setImmediate();
      if (held.text !== text) throw OVERTAKEN;
    };
    const old = sound?.terms === terms ? sound.table : undefined;
    const table =
      (old && (await reread(old, text, wish))) ?? (await readTextTable(text, wish, report));
    held.sound = table && { terms, table };
    return table;
  }
}
