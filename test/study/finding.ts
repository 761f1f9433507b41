/** One line of a study's table. */
export interface Finding {
  readonly cells: readonly string[];
  readonly holds: boolean;
}

export interface Study {
  readonly title: string;
  readonly header: readonly string[];
  run(repetitions: number): AsyncGenerator<Finding>;
}

export const percent = (share: number) => `${(100 * share).toFixed(1)}%`;
export const mean = (numbers: readonly number[]) =>
  numbers.reduce((sum, one) => sum + one, 0) / numbers.length;

export async function repeat<Found>(count: number, once: (seed: number) => Promise<Found>) {
  const found: Found[] = [];
  for (let seed = 1; seed <= count; seed++) found.push(await once(seed));
  return found;
}

/** The most that a rate can come out at by chance, in 1 study of 200, where it is truly `level`. */
export const byChance = (level: number, repetitions: number) =>
  level + 2.58 * Math.sqrt((level * (1 - level)) / repetitions);
