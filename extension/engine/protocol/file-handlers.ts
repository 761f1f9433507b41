import { readColumnNames } from "../tables/load.js";
import { keepModels, rankTables } from "../views/files.js";
import { listSheets } from "../views/sheets.js";
import type { FileResults } from "./file-requests.js";
import type { HandlersOf } from "./server.js";
import type { Shelf } from "./shelf.js";

export function fileHandlers(shelf: Shelf): HandlersOf<FileResults> {
  return {
    "files/models": ({ paths }, work) => keepModels(paths, work),
    "files/tables": async ({ model, paths }, work) =>
      rankTables((await shelf.model(model)).value, paths, work),
    "files/sheets": ({ path }) => listSheets(path),
    "files/columns": ({ path, sheet }) => readColumnNames(path, { sheet }),
  };
}
