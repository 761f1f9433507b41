import type { Snapshot } from "../../views/data.js";
import { beeswarmFigure } from "./beeswarm.js";
import { confirmFigure } from "./confirm.js";
import { driftFigure } from "./drift.js";
import type { Figure } from "./figure.js";
import { importanceFigure } from "./importance.js";
import { lossFigure } from "./loss.js";
import { rowFigure } from "./row.js";
import { rulesFigure } from "./rules.js";
import { termsFigure } from "./terms.js";

/** Fewer dots than this show no shape. */
export const FEWEST_DOTS = 10;

/** Where the first of the table's rows lies among the explained ones. */
export function firstPlace(rows: Int32Array): number {
  return rows.indexOf(rows.reduce((least, row) => Math.min(least, row)));
}

/** The one chart that says most of a result. */
export function firstFigure({
  explained,
  ranking,
  terms,
  losses,
  confirmation,
  drift,
  ...setting
}: Snapshot): Figure {
  const { ruleList } = setting.heading;
  if (ruleList?.fit) return rulesFigure(ruleList, setting);
  if (drift) return driftFigure(drift, setting.top);
  if (confirmation) return confirmFigure(confirmation, setting.top);
  if (losses?.rowCount === 1) return lossFigure(losses, 0, setting.top);
  if (explained && ranking && explained.rows.length >= FEWEST_DOTS) {
    return beeswarmFigure(explained, ranking, setting);
  }
  if (explained) return rowFigure(explained, firstPlace(explained.rows), setting);
  if (ranking) return importanceFigure(ranking, setting);
  if (terms) return termsFigure(terms, setting);
  throw new Error("The snapshot holds nothing to draw.");
}
