import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { InputError } from "../errors.js";
import type { RowRange } from "../kernels/addon.js";
import type { Model } from "../models/model.js";
import { dealIntoGroups } from "../stats/random.js";
import { type BindOptions, bindTable } from "../tables/bind.js";
import { selectColumns } from "../tables/match.js";
import { quoteSome } from "../tables/messages.js";
import type { Matrix, Table } from "../tables/table.js";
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
  readonly rows: RowRange;
  readonly groups: Uint8Array;
  readonly warnings: readonly string[];
  /** Absent for a single row. */
  readonly band?: BandKind;
  /** The band's half width, in standard errors. */
  readonly reach: number;
  readonly bandWarnings: readonly string[];
}

export function backgroundOf(
  model: Model,
  explained: Table,
  table: Table,
  options: GameOptions,
): Background {
  if (!Array.isArray(table?.columns))
    throw badOption("background", table, "a table from loadTable");
  requireRows(table);
  const level = levelOf(options);
  const { backgroundRows, target } = options;
  const rows = backgroundRows === undefined ? undefined : selectRows(table, backgroundRows);
  const {
    forestValues: values,
    rowCount,
    warnings,
  } = bindLike(model, explained, table, { rows, target });
  const groupCount = Math.min(GROUPS, rowCount);
  return {
    file: table.file,
    rows: { values, rowCount, first: 0, count: rowCount },
    // Dealt in turn, a sorted or periodic table would give groups that are too much alike.
    groups: dealIntoGroups(rowCount, groupCount, seedOf(options)),
    warnings,
    band: rowCount > 1 ? { level, source: "background" } : undefined,
    reach: rowCount > 1 ? tQuantile((1 + level) / 2, groupCount - 1) : 0,
    bandWarnings: cautionIfFew(rowCount, "background"),
  };
}

/** A linear model's mean over a table is its value at the table's means. */
export function backgroundAtMeans(file: string, means: Float64Array): Background {
  const rows = { values: means, rowCount: 1, first: 0, count: 1 };
  return { file, rows, groups: new Uint8Array(1), warnings: [], reach: 0, bandWarnings: [] };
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
