import { find } from "../views/findings.js";
import { forValues } from "../views/game.js";
import { heatmaps } from "../views/heatmap.js";
import { overview } from "../views/overview.js";
import { explainEditedRow, explainPartOfRows, explainRow } from "../views/rows.js";
import { subject } from "../views/subject.js";
import { strongestTerms } from "../views/terms.js";
import { waterfalls } from "../views/waterfall.js";
import type { HandlersOf } from "./server.js";
import type { Shelf } from "./shelf.js";
import type { ViewResults } from "./view-requests.js";

export function viewHandlers(shelf: Shelf): HandlersOf<ViewResults> {
  return {
    "view/subject": (params, work) => shelf.show(params, work, subject),
    "view/row": ({ row, edits = [], ...about }, work) =>
      shelf.show(about, work, (model, table, options) =>
        edits.length > 0
          ? explainEditedRow(model, table, { row, edits }, forValues(options))
          : explainRow(model, table, row, forValues(options)),
      ),
    "view/rows": (params, work) =>
      shelf.show(params, work, (model, table, options) =>
        explainPartOfRows(model, table, params, forValues(options)),
      ),
    "view/terms": (params, work) =>
      shelf.show(params, work, (model, table, options) =>
        strongestTerms(model, table, params.rowLimit, options),
      ),
    "view/found": (params, work) =>
      shelf.show(params, work, (model, table, options) =>
        find(model, table, params.asked, forValues(options)),
      ),
    "view/waterfall": (params, work) =>
      shelf.show(params, work, (model, table, options) =>
        waterfalls(model, table, params.row, options),
      ),
    "view/overview": (params, work) =>
      shelf.show(params, work, (model, table, options) =>
        overview(model, table, params.rowLimit, options),
      ),
    "view/heatmap": (params, work) =>
      shelf.show(params, work, (model, table, options) => heatmaps(model, table, params, options)),
  };
}
