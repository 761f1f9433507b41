// The one interface between what is explained and how it is summed up.

export interface Game {
  /** How many players it has. */
  readonly size: number;
  readonly outputs: number;
  /** [output]: the worth of no player, and of all. */
  readonly none: Float64Array;
  readonly all: Float64Array;
  /** From flags as [coalition][player] to [coalition][output]. */
  worth(coalitions: Uint8Array): Promise<Float64Array>;
}

/** One of the games whose mean is explained. Players that change nothing in it are left out. */
export interface Part {
  readonly game: Game;
  /** Its players' positions among all, ascending. */
  readonly players: Int32Array;
}

const MOST_MASKED = 30;

function keyOf(coalitions: Uint8Array, start: number, size: number): number | string {
  let key = 0;
  let text = "";
  for (let at = 0; at < size; at++) {
    key = (key << 1) | coalitions[start + at];
    if (size <= MOST_MASKED || (at % 15 < 14 && at < size - 1)) continue;
    text += String.fromCharCode(key);
    key = 0;
  }
  return size > MOST_MASKED ? text : key;
}

/** The same game, which evaluates no coalition twice. Its `worth` must be awaited before the next. */
export function cached(game: Game): Game {
  const { size, outputs } = game;
  const known = [...game.none, ...game.all];
  const places = new Map(
    [0, 1].map((flag) => [keyOf(new Uint8Array(size).fill(flag), 0, size), flag]),
  );
  async function worth(coalitions: Uint8Array): Promise<Float64Array> {
    const found = new Int32Array(coalitions.length / size);
    const fresh = new Uint8Array(coalitions.length);
    let end = 0;
    for (let at = 0; at < found.length; at++) {
      const key = keyOf(coalitions, at * size, size);
      let place = places.get(key);
      if (place === undefined) {
        place = places.size;
        places.set(key, place);
        for (let player = 0; player < size; player++) fresh[end++] = coalitions[at * size + player];
      }
      found[at] = place;
    }
    if (end > 0) for (const value of await game.worth(fresh.subarray(0, end))) known.push(value);
    const values = new Float64Array(found.length * outputs);
    for (let at = 0; at < values.length; at++) {
      values[at] = known[found[Math.floor(at / outputs)] * outputs + (at % outputs)];
    }
    return values;
  }
  return { ...game, worth };
}
