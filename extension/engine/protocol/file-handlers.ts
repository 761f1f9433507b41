import { datasetOf } from "../learner/dataset.js";
import { readColumnNames } from "../tables/load.js";
import { FileIndex } from "../views/files.js";
import { listSheets } from "../views/sheets.js";
import type { FileResults } from "./file-requests.js";
import type { HandlersOf } from "./server.js";
import type { Shelf } from "./shelf.js";

export function fileHandlers(shelf: Shelf): HandlersOf<FileResults> {
  const index = new FileIndex();
  return {
    "files/survey": ({ paths }, work) => index.survey(paths, work),
    "files/models": async ({ paths }, work) =>
      (await index.survey(paths, work))
        .filter(({ kind }) => kind === "model")
        .map(({ path }) => path),
    async "files/tables"({ model, paths }, work) {
      const load = async () => (await shelf.model(model)).value;
      const named = await ("path" in model ? index.namesOf(model.path, load) : load());
      return index.rankTables(named, paths, work);
    },
    "files/sheets": ({ path }) => listSheets(path),
    "files/columns": ({ path, sheet }) => readColumnNames(path, { sheet }),
    "files/classes": async ({ table, target }) =>
      datasetOf(undefined, (await shelf.table(table)).value, target, {}).classes ?? [],
  };
}
