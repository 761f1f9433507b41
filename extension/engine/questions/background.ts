import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { InputError } from "../errors.js";
import { deriveColumns } from "../models/derived.js";
import { isCategory, type Model } from "../models/model.js";
import { dealIntoGroups } from "../stats/random.js";
import { seriesIn } from "../stats/vectors.js";
import { type BindOptions, bindTable } from "../tables/bind.js";
import { selectColumns } from "../tables/match.js";
import { quoteSome } from "../tables/messages.js";
import type { Matrix, RowRange, Table } from "../tables/table.js";
import { sampleRows } from "../views/sample.js";
import { cautionIfFew } from "./bands.js";
import type { GameOptions } from "./options.js";
import type { BandKind } from "./results.js";
import { requireRows, selectRows } from "./rows.js";
import { badOption, levelOf, seedOf } from "./settings.js";

/** As in native/job.h. */
const GROUPS = 8;

/** The rows that stand in for unknown features. Every one that was chosen is used. */
export interface Background {
  readonly file: string;
  readonly game: "interventional" | "baseline" | "conditional";
  /** As the forest reads them, and as [feature][row]. */
  readonly rows: RowRange;
  readonly features: Float64Array;
  readonly groups: Uint8Array;
  readonly warnings: readonly string[];
  /** Absent for a single row. */
  readonly band?: BandKind;
  /** The band's half width, in standard errors. */
  readonly reach: number;
  readonly bandWarnings: readonly string[];
}

/** How many of the table's own rows stand in where no background is given. */
export const OWN_BACKGROUND_ROWS = 100;
/** Enough to settle a median or a covariance. */
const MOST_SUMMARISED = 20_000;

/** Whether the model's file says what stands in for unknown features in this game. */
export function bringsBackground(
  { scorer }: Model,
  { background, removal = "marginal" }: GameOptions,
): boolean {
  return scorer?.kind === "spectrum" && background === undefined && removal === "marginal";
}

/** @param whole The explained table, where all of it is at hand. */
export function backgroundOf(
  model: Model,
  explained: Table,
  options: GameOptions,
  whole?: Table,
): Background {
  const { removal, background } = options;
  const { scorer, features, origin } = model;
  if (scorer?.kind === "spectrum" && bringsBackground(model, options)) {
    const { background: values } = scorer;
    const rowCount = values.length / features.length;
    return backgroundFrom(
      origin.file,
      { values, forestValues: values, rowCount, warnings: [] },
      options,
    );
  }
  const table = sourceOf(explained, options, whole);
  const count = removal === "baseline" ? MOST_SUMMARISED : OWN_BACKGROUND_ROWS;
  const matrix = drawRows(model, explained, table, options, count);
  const isOwn = background === undefined;
  if (removal === "baseline") {
    const row = typicalRow(model, matrix);
    return { ...backgroundFrom(table.file, row, options), game: "baseline" };
  }
  const drawn = backgroundFrom(table.file, matrix, options);
  const game = removal === "conditional" ? removal : drawn.game;
  const rows =
    matrix.rowCount < table.rowCount ? `${matrix.rowCount} random` : `the ${matrix.rowCount}`;
  const note =
    `No background was given, so ${rows} rows of ${table.file} stand in for unknown features. ` +
    "Another table would give other values. To hold them fixed, use --background.";
  return { ...drawn, game, warnings: isOwn ? [...drawn.warnings, note] : drawn.warnings };
}

/** The rows that say how features go together, which may be more than the background has. */
export function populationOf(
  model: Model,
  explained: Table,
  options: GameOptions,
  whole?: Table,
): Matrix {
  return drawRows(model, explained, sourceOf(explained, options, whole), options, MOST_SUMMARISED);
}

function sourceOf(explained: Table, { background }: GameOptions, whole?: Table): Table {
  if (background !== undefined) {
    if (!Array.isArray(background?.columns)) {
      throw badOption("background", background, "a table from loadTable");
    }
    requireRows(background);
    return background;
  }
  if (whole && whole.rowCount > 1) return whole;
  const cause = whole ? "has only one row" : "comes in parts";
  throw new InputError(
    "bad-option",
    `${explained.file} ${cause}, so it cannot say which values are usual. Give a background ` +
      "table, such as some training rows, with --background.",
  );
}

/** All that were chosen of a background, or at most `count` of the table's own. */
function drawRows(
  model: Model,
  explained: Table,
  table: Table,
  options: GameOptions,
  count: number,
): Matrix {
  const { background, backgroundRows, target } = options;
  const chosen = backgroundRows === undefined ? undefined : selectRows(table, backgroundRows);
  const rows = background ? chosen : sampleRows(table.rowCount, count, seedOf(options))[0];
  return bindLike(model, explained, table, { rows, target });
}

export function backgroundFrom(file: string, matrix: Matrix, options: GameOptions): Background {
  const { forestValues: values, rowCount, warnings } = matrix;
  const level = levelOf(options);
  const groupCount = Math.min(GROUPS, rowCount);
  return {
    file,
    game: "interventional",
    rows: { values, rowCount, first: 0, count: rowCount },
    features: matrix.values,
    // Dealt in turn, a sorted or periodic table would give groups that are too much alike.
    groups: dealIntoGroups(rowCount, groupCount, seedOf(options)),
    warnings,
    band: rowCount > 1 ? { level, source: "background" } : undefined,
    reach: rowCount > 1 ? tQuantile((1 + level) / 2, groupCount - 1) : 0,
    bandWarnings: cautionIfFew(rowCount, "background"),
  };
}

/** Each number's lower median, and each category's most frequent label. */
function typicalRow(model: Model, { values, rowCount, warnings }: Matrix): Matrix {
  const row = Float64Array.from(seriesIn(values, rowCount), (cells, at) => {
    const present = cells.filter((cell) => !Number.isNaN(cell)).sort();
    if (present.length === 0) return Number.NaN;
    if (!isCategory(model.features[at])) return present[(present.length - 1) >> 1];
    let [best, most] = [0, 0];
    for (let first = 0, end = 1; first < present.length; end++) {
      if (present[end] === present[first]) continue;
      if (end - first > most) [best, most] = [present[first], end - first];
      first = end;
    }
    return best;
  });
  return { rowCount: 1, values: row, forestValues: deriveColumns(model, row), warnings };
}

/** A linear model's mean over a table is its value at the table's means. */
export function backgroundAtMeans(file: string, means: Float64Array): Background {
  return backgroundFrom(
    file,
    { rowCount: 1, values: means, forestValues: means, warnings: [] },
    {},
  );
}

/** A feature must be the same column in both tables, also where the model has no name for it. */
function bindLike(
  model: Model,
  explained: Table,
  table: Table,
  { rows, target }: BindOptions,
): Matrix {
  if (table === explained) return bindTable(model, table, { rows, target });
  const namesOf = ({ columns }: Pick<Table, "columns">): string[] =>
    columns.map(({ name }) => name.trim());
  const names = namesOf(table);
  if (table.hasHeader && model.hasFeatureNames) return bindTable(model, table, { rows });
  if (names.join("\n") === namesOf(explained).join("\n"))
    return bindTable(model, table, { rows, target });
  // A background often lacks the outcome that the explained table has.
  if (!table.hasHeader) return bindTable(model, table, { rows });
  if (!explained.hasHeader) {
    return bindTable(model, table, { rows, target: names.find((name) => name === target?.trim()) });
  }
  const wanted = namesOf(selectColumns(model, explained, target));
  const unmatched = wanted.filter((name) => names.filter((other) => other === name).length !== 1);
  if (unmatched.length === 0) {
    return bindTable(
      model,
      {
        ...table,
        columns: wanted.map((name) => table.columns[names.indexOf(name)]),
      },
      { rows },
    );
  }
  throw new InputError(
    "missing-column",
    `${table.file} needs exactly one column for each of ${quoteSome(unmatched)}. The model has no ` +
      `feature names, so the background is matched to the columns of ${explained.file}.`,
  );
}
