// A tree model as a game: its players, what stands in for unknown features, and so its base value.
import { InputError } from "../errors.js";
import { type Machine, TreeKernels } from "../kernels/trees.js";
import type { Table } from "../tables/table.js";
import { type Background, backgroundAtMeans, backgroundOf } from "./background.js";
import { largestCells, linearMagnitudes, type NamedRows } from "./linear-size.js";
import type { GameOptions } from "./options.js";
import { playersOf } from "./players.js";
import type { ReferencedModel } from "./reference.js";
import type { PlayedGame } from "./study.js";

export interface TreeGame extends PlayedGame {
  readonly kernels: TreeKernels;
  /** Absent in the path-dependent game. */
  readonly background?: Background;
  /** Per output: a bound on the sizes that are added up, by which to judge rounding. */
  magnitudeFor(explained: NamedRows): readonly number[];
}

export async function openGame(
  model: ReferencedModel,
  table: Table,
  machine: Machine,
  options: GameOptions,
  whole?: Table,
): Promise<TreeGame> {
  const { intercept, outputs, forest, origin, reference } = model;
  const players = playersOf(model, options.groups);
  const isGiven = options.background !== undefined || options.removal !== undefined;
  const background = reference?.means
    ? backgroundAtMeans(reference.file, reference.means)
    : isGiven
      ? backgroundOf(model, table, options, whole)
      : undefined;
  if (forest.linear && !background) {
    throw new InputError(
      "bad-option",
      `${origin.file} has linear leaves, and does not store what their features usually are. ` +
        "Give a background table, such as the training rows, with --background.",
    );
  }
  const kernels = await TreeKernels.of(model, players, machine.threads, options);
  const base = intercept.map((shift, output) => shift + kernels.prepared.mean[output]);
  const magnitude = intercept.map((_, output) => kernels.prepared.magnitude[output]);
  let magnitudeFor: TreeGame["magnitudeFor"] = () => magnitude;
  if (background) {
    const { rows, file } = background;
    const { linear } = forest;
    if (linear) {
      const usual = largestCells(model, linear, { ...rows, place: (row) => `${file}, row ${row}` });
      magnitudeFor = (explained) =>
        linearMagnitudes(model, linear, largestCells(model, linear, explained, usual)).map(
          (size, output) => magnitude[output] + size,
        );
    }
    const { margin } = await kernels.run(
      { ...machine, method: "margin", rows },
      { signal: options.signal },
    );
    for (const output of outputs.keys()) {
      const margins = margin.subarray(output * rows.count, (output + 1) * rows.count);
      // Deviations from one of the margins are small, so their sum loses little to rounding.
      let sum = 0;
      for (let row = 0; row < rows.count; row++) sum += margins[row] - margins[0];
      base[output] = margins[0] + sum / rows.count;
    }
  }
  const { band, bandWarnings } = background ?? {};
  return { players, kernels, background, base, band, bandWarnings, magnitudeFor };
}
