// Requests that look into a workspace's files.
import * as v from "valibot";
import type { SheetName, TableFit } from "../views/data.js";
import type { FoundFile } from "../views/files.js";
import { model, path, tableFile } from "./sources.js";

export const FILE_PARAMS = {
  "files/survey": v.strictObject({ paths: v.array(path) }),
  "files/models": v.strictObject({ paths: v.array(path) }),
  "files/tables": v.strictObject({ model, paths: v.array(path) }),
  "files/sheets": v.strictObject({ path }),
  "files/columns": v.pick(tableFile, ["path", "sheet"]),
  /** The classes of an outcome, or none if it holds amounts. */
  "files/classes": v.strictObject({ table: tableFile, target: v.string() }),
};

export interface FileResults {
  "files/survey": FoundFile[];
  "files/models": string[];
  "files/tables": TableFit[];
  "files/sheets": SheetName[];
  "files/columns": string[];
  "files/classes": readonly string[];
}
