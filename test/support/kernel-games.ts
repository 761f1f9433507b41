// MMD and HSIC straight from their definitions: every pair of rows, for every subset of the columns.
import { type Game, playersOf, shapleyIndex } from "./enumeration.js";

/** Null is missing. */
export type Cells = readonly (number | string | null)[];
export type Frame = Record<string, Cells>;
type OfPair = (u: number, v: number) => number;

export const joined = (one: Frame, other: Frame): Frame =>
  Object.fromEntries(Object.keys(one).map((name) => [name, [...one[name], ...other[name]]]));

export const lengthOf = (frame: Frame) => Object.values(frame)[0].length;

/** @param sample The cells whose mean and deviation standardise these. */
export function distanceIn(cells: Cells, sample: Cells = cells): OfPair {
  if (cells.some((cell) => typeof cell === "string"))
    return (u, v) => (cells[u] === cells[v] ? 0 : 2);
  const present = sample.filter((cell) => typeof cell === "number");
  const mean = present.reduce((sum, cell) => sum + cell, 0) / present.length;
  const variance = present.reduce((sum, cell) => sum + (cell - mean) ** 2, 0) / present.length;
  const filled = cells.map((cell) => Number(cell ?? mean));
  return (u, v) =>
    (variance > 0 ? (filled[u] - filled[v]) ** 2 / variance : 0) +
    ((cells[u] === null) === (cells[v] === null) ? 0 : 2);
}

/** A subset's worth is the sum over pairs of `weight` times the kernel on its columns alone. */
export function kernelGame(frame: Frame, weight: OfPair, gamma: number, sample = frame): Game {
  const distances = Object.keys(frame).map((name) => distanceIn(frame[name], sample[name]));
  const [game, products] = [0, 1].map(() => new Float64Array(2 ** distances.length));
  const count = lengthOf(frame);
  for (let u = 0; u < count; u++) {
    for (let v = 0; v < count; v++) {
      products[0] = weight(u, v);
      for (let column = 0; column < distances.length; column++) {
        const factor = Math.exp(-gamma * distances[column](u, v));
        for (let set = 0; set < 1 << column; set++)
          products[set | (1 << column)] = products[set] * factor;
      }
      for (let set = 0; set < game.length; set++) game[set] += products[set];
    }
  }
  return game;
}

/** @param arePopulations Then a row is also paired with itself, as two draws may be the same. */
export function mmdWeight(n: number, m: number, arePopulations = false): OfPair {
  return (u, v) => {
    if (u < n !== v < n) return -1 / (n * m);
    const size = u < n ? n : m;
    if (arePopulations) return 1 / size ** 2;
    return u === v ? 0 : 1 / (size * (size - 1));
  };
}

/** @param sample Given where `target` is a whole population. */
export function hsicWeight(target: Cells, sample?: Cells): OfPair {
  const distance = distanceIn(target, sample);
  const isClass = typeof target[0] === "string";
  const kernel = target.map((_, u) =>
    target.map((_, v) => (isClass ? Number(distance(u, v) === 0) : Math.exp(-distance(u, v) / 2))),
  );
  const meanOf = (cells: number[]) => cells.reduce((sum, cell) => sum + cell) / cells.length;
  const means = kernel.map(meanOf);
  const [all, divisor] = [meanOf(means), (target.length - (sample ? 0 : 1)) ** 2];
  return (u, v) => (kernel[u][v] - means[u] - means[v] + all) / divisor;
}

export const shapleyValues = (game: Game): number[] =>
  Array.from({ length: playersOf(game) }, (_, player) => shapleyIndex(game, 1 << player));

/** For cells that need no quotes. */
export function asCsv(frame: Frame): string {
  const columns = Object.values(frame);
  const lines = columns[0].map((_, row) => columns.map((cells) => cells[row] ?? "").join());
  return `${[Object.keys(frame).join(), ...lines].join("\n")}\n`;
}
