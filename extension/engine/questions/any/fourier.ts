// FourierSHAP: pay once for a sparse copy of the model, and explain any row from the copy alone.
import { formatCount } from "../../format.js";
import { spectrumMargins, type Terms } from "../../games/fourier/bits.js";
import { hasOwnSpectrum, spectrumOfTrees } from "../../games/fourier/from-trees.js";
import { recoverSpectrum } from "../../games/fourier/recover.js";
import { SpectrumValues } from "../../games/fourier/values.js";
import { Dealer } from "../../games/subsets.js";
import { deriveColumns, RejectedCell } from "../../models/derived.js";
import type { Model } from "../../models/model.js";
import type { Spectrum } from "../../models/scorer.js";
import { describeCopy, requireStorable, spectrumFile } from "../../models/spectrum.js";
import { randomFrom } from "../../stats/random.js";
import { transpose } from "../../stats/transpose.js";
import { dot, meanOf, seriesIn, squaredGaps } from "../../stats/vectors.js";
import { bindTable } from "../../tables/bind.js";
import type { Matrix } from "../../tables/table.js";
import { sampleRows } from "../../views/sample.js";
import { checkWritable, writeAtomically } from "../../writers/file.js";
import { type Background, backgroundFrom, backgroundOf } from "../background.js";
import { ruleOf } from "../indices.js";
import type { GameOptions } from "../options.js";
import { playersOf } from "../players.js";
import { badOption, seedOf } from "../settings.js";
import { Called } from "./called.js";
import { marginsOf, rangeOf } from "./margins.js";
import { rowSolver } from "./row-solver.js";
import { sampling } from "./sampling.js";
import {
  forEachRow,
  Gathered,
  groupCountOf,
  meanOverBackground,
  type Solver,
  type Task,
} from "./solver.js";

const QUERIES = { usual: 20_000, fewest: 500, mostCells: 2 ** 25 };
const CHECKED = { rows: 5, background: 16 };
const SHAPLEY = { name: "shapley", order: 1 } as const;

const rowsOf = ({ values, rowCount }: Pick<Matrix, "values" | "rowCount">) =>
  seriesIn(transpose(values, values.length / rowCount), values.length / rowCount);

function valuesOf(terms: Terms, { model, options, index }: Task, background: Background) {
  const players = playersOf({ ...model, derived: undefined }, options.groups);
  const { length: count } = players.names;
  const ofFeature = players.ofColumn ?? new Int32Array(count).map((_, at) => at);
  const rows = rangeOf(background.features, background.rows.count);
  const values = new SpectrumValues(
    terms,
    { rows, groups: background.groups, groupCount: groupCountOf(background) },
    { ofFeature, count, outputs: model.outputs.length },
    (size) => ruleOf(index, 1, size),
  );
  return {
    players,
    rows,
    of: (row: Float64Array) => meanOverBackground(values.of(row), background),
  };
}

/** How far the copy's Shapley values are from the model's own, which are sampled in about so many calls. */
async function valueErrorOf(
  terms: Terms,
  given: Task,
  called: Called,
  matrix: Matrix,
  calls: number,
): Promise<number> {
  const fewest = 4 * called.players.names.length * CHECKED.background;
  const options = {
    ...given.options,
    calls: Math.max(fewest, Math.floor(calls / matrix.rowCount)),
    tolerance: 0,
  };
  const task = { ...given, options, index: SHAPLEY, wish: {} };
  const solver = rowSolver(task, called, sampling(task, called, "permutation"));
  const rows = rowsOf(matrix);
  const [{ values: sampled }] = (await solver.solve({ rows: [...rows.keys()], matrix }, {})).bySize;
  const { of } = valuesOf(terms, task, called.background);
  const copied = transpose(
    Float64Array.from(rows.flatMap((row) => [...of(row).values])),
    rows.length,
  );
  return Math.sqrt(squaredGaps(copied, sampled, 0) / (dot(sampled, sampled) || 1));
}

function someOf(
  model: Model,
  { file, features, rows }: Background,
  options: GameOptions,
): Background {
  const all = rowsOf({ values: features, rowCount: rows.count });
  // Repeating rows of a short one keeps the count of draws the same.
  const chosen = Array.from(
    { length: CHECKED.background },
    (_, at) => all[Math.floor((at * all.length) / CHECKED.background)],
  );
  const values = transpose(Float64Array.from(chosen.flatMap((row) => [...row])), chosen.length);
  const forestValues = deriveColumns(model, values);
  return backgroundFrom(
    file,
    { values, forestValues, rowCount: chosen.length, warnings: [] },
    options,
  );
}

/** Asks the model about rows that are mixed as explanations mix them. */
async function recover(
  task: Task,
  background: Background,
): Promise<Omit<Spectrum, "kind" | "background">> {
  const { model, table, whole = table, options } = task;
  const { length: width } = model.features;
  const { calls: count = Math.min(QUERIES.usual, Math.floor(QUERIES.mostCells / width)), target } =
    options;
  if (count < QUERIES.fewest || count * width > QUERIES.mostCells) {
    throw badOption(
      "calls",
      count,
      `from ${QUERIES.fewest} to ${Math.floor(QUERIES.mostCells / width)} for a spectrum`,
    );
  }
  const called = await Called.open(task, true, someOf(model, background, options));
  const draw = (rows: number) =>
    bindTable(model, whole, { rows: sampleRows(whole.rowCount, rows, seedOf(options))[0], target });
  const [own, others] = [
    draw(count),
    { values: background.features, rowCount: background.rows.count },
  ].map(rowsOf);
  const random = randomFrom(seedOf(options), 13);
  const dealer = new Dealer(width, random);
  const queries = new Float64Array(count * width);
  for (const query of seriesIn(queries, width)) {
    const [row, known] = [own[random.below(own.length)], random.below(width + 1)];
    query.set(others[random.below(others.length)]);
    for (const at of dealer.deal(known).subarray(0, known)) query[at] = row[at];
  }
  const scores = transpose(await called.calls.scoreRows(queries), count);
  const rows = rangeOf(transpose(queries, count), count);
  const { r2, ...terms } = await recoverSpectrum(model.features, rows, scores, {
    signal: options.signal,
  });
  const valueError = await valueErrorOf(terms, task, called, draw(CHECKED.rows), count);
  const complete = seriesIn(rows.values, count).flatMap((cells, at) =>
    cells.some(Number.isNaN) ? [] : [at],
  );
  return {
    ...terms,
    complete,
    fit: {
      from: "calls",
      terms: terms.start.length - 1,
      r2,
      valueError,
      calls: called.calls.count,
    },
  };
}

function featuresThatRejectMissing({ derived = [] }: Model): number[] {
  const missing = Float64Array.of(Number.NaN);
  return derived.flatMap((column) => {
    try {
      column.fill(new Float64Array(1), () => missing);
      return [];
    } catch (error) {
      if (error instanceof RejectedCell) return column.sources;
      throw error;
    }
  });
}

async function spectrumFor(task: Task, background: Background): Promise<Spectrum> {
  const { model, options } = task;
  const made = { kind: "spectrum", background: background.features } as const;
  if (model.scorer?.kind === "spectrum") return { ...model.scorer, ...made };
  if (!hasOwnSpectrum(model)) return { ...(await recover(task, background)), ...made };
  const terms = await spectrumOfTrees(model, options);
  const fit = { from: "trees", terms: terms.start.length - 1, r2: 1 } as const;
  return { ...terms, ...made, fit, complete: featuresThatRejectMissing(model) };
}

export async function fourierSolver(task: Task): Promise<Solver> {
  const { model, table, machine, options, wish } = task;
  const { length: outputs } = model.outputs;
  if (options.removal === "conditional")
    throw badOption("removal", options.removal, 'another with the method "fourier"');
  const given = backgroundOf(model, table, options, task.whole);
  if (wish.saveSpectrum !== undefined) {
    requireStorable(model);
    await checkWritable(wish.saveSpectrum, [model.origin.file, table.file, given.file]);
  }
  const spectrum = await spectrumFor(task, given);
  if (wish.saveSpectrum !== undefined)
    await writeAtomically(wish.saveSpectrum, spectrumFile(spectrum, model), options.signal);
  const { fit, coefficients } = spectrum;
  const isExact = fit.from === "trees";
  // The copy's own error is the larger one, and no band can show it.
  const background = isExact ? given : { ...given, band: undefined, bandWarnings: [] };
  const { players, rows: others, of } = valuesOf(spectrum, task, background);
  const base = seriesIn(spectrumMargins(spectrum, others, outputs), others.count).map(meanOf);
  const slack = 1e-10 * coefficients.reduce((sum, coefficient) => sum + Math.abs(coefficient), 0);
  return {
    game: { players, base, band: background.band, bandWarnings: background.bandWarnings },
    slack: base.map(() => slack),
    async solve({ matrix }, work) {
      const gathered = new Gathered(matrix.rowCount);
      const rows = rowsOf(matrix);
      await forEachRow(rows.length, work, (at) => gathered.add([of(rows[at])], at));
      // Values from trees are held against the trees themselves.
      const margin = isExact
        ? await marginsOf(model, rangeOf(matrix.forestValues, matrix.rowCount), machine, work)
        : spectrumMargins(spectrum, rangeOf(matrix.values, matrix.rowCount), outputs);
      return { margin, bySize: gathered.bySize, extras: { fit } };
    },
    account: () => ({
      method: {
        name: "fourier",
        exact: isExact,
        calls: model.scorer?.kind === "spectrum" ? undefined : fit.calls,
        details: `${formatCount(fit.terms, "term")} from ${isExact ? "the trees" : "calls of the model"}`,
        game: background.game,
        backgroundRows: background.rows.count,
      },
      warnings: [...background.warnings, ...describeCopy(fit)],
    }),
  };
}
