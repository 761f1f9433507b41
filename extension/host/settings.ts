import * as vscode from "vscode";
import type { Precision } from "../engine/questions/options.js";

export interface Settings {
  options: { precision?: Precision; threads?: number };
  rowLimit: number;
}

/** The defaults are in package.json. The engine refuses a value that makes no sense. */
export function readSettings(): Settings {
  const settings = vscode.workspace.getConfiguration("shaplens");
  return {
    options: {
      precision: settings.get("precision"),
      threads: settings.get("threads") || undefined,
    },
    rowLimit: settings.get("rowLimit") as number,
  };
}
