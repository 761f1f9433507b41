// Follows paired files that are renamed or deleted behind VS Code's back, as by mv or git.
import { stat } from "node:fs/promises";
import type { Burst } from "./bursts.js";
import type { Pairings } from "./pairings.js";
import { lineage } from "./paths.js";

const MOST_GUESSES = 1000;

/** What a rename keeps. The inode alone would not do, since a deleted file's is soon reused. */
async function identityOf(path: string): Promise<string | undefined> {
  const file = await stat(path, { bigint: true }).catch(() => undefined);
  return file && [file.dev, file.ino, file.size, file.mtimeNs].join("-");
}

/** Each new path may be the file itself, or any of the folders around it. */
async function findAgain(path: string, identity: string, created: ReadonlySet<string>) {
  const tails = lineage(path).map((folder) => path.slice(folder.length));
  const guesses = [...created].slice(0, MOST_GUESSES);
  for (const tail of tails) {
    const identities = await Promise.all(guesses.map((guess) => identityOf(guess + tail)));
    if (identities.includes(identity)) return guesses[identities.indexOf(identity)] + tail;
  }
  return undefined;
}

export class Trail {
  readonly #identities = new Map<string, string | undefined>();
  readonly #absent = new Set<string>();
  #turn = Promise.resolve();

  constructor(private readonly pairings: Pairings) {}

  /** Looks at the paired files that a burst concerns, or at all of them. */
  check(burst?: Burst): Promise<void> {
    this.#turn = this.#turn.then(() => this.#check(burst));
    return this.#turn;
  }

  async #check(burst?: Burst): Promise<void> {
    const { pairings } = this;
    const isTouched = (path: string) =>
      !burst || lineage(path).some((one) => Object.values(burst).some((paths) => paths.has(one)));
    for (const path of [...pairings.paths].filter(isTouched)) {
      const [before, now] = [this.#identities.get(path), await identityOf(path)];
      // Without a burst there is nowhere to look, and one may be on its way.
      if (now || burst) this.#identities.set(path, now);
      if (now) this.#absent.delete(path);
      else this.#absent.add(path);
      const moved = burst && before && !now && (await findAgain(path, before, burst.created));
      if (!moved) continue;
      this.#identities.set(moved, before);
      this.#absent.delete(moved);
      pairings.rename(path, moved, { keepsOld: true });
    }
    pairings.setAbsent(this.#absent);
  }
}
