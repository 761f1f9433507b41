import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import type { RowRange } from "../kernels/addon.js";
import type { Model } from "../models/model.js";
import { dealIntoGroups } from "../stats/random.js";
import { bindTable } from "../tables/bind.js";
import type { Table } from "../tables/table.js";
import { cautionIfFew } from "./bands.js";
import type { GameOptions } from "./options.js";
import type { BandKind } from "./results.js";
import { requireRows } from "./rows.js";
import { badOption, levelOf, seedOf } from "./settings.js";

/** As in native/job.h. */
const GROUPS = 8;

/** The rows that stand in for unknown features. Every one of them is used. */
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

export function backgroundOf(model: Model, table: Table, options: GameOptions): Background {
  if (!Array.isArray(table?.columns))
    throw badOption("background", table, "a table from loadTable");
  requireRows(table);
  const level = levelOf(options);
  // A background often lacks the outcome that the explained table has.
  const hasTarget =
    table.columns.length > model.features.length &&
    table.columns.some(({ name }) => name.trim() === options.target?.trim());
  const target = hasTarget ? options.target : undefined;
  const { values, rowCount, warnings } = bindTable(model, table, { target });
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
