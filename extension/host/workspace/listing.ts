// The names of the files worth looking into, from VS Code's own search.
import { readdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import * as vscode from "vscode";
import type { Listing } from "./catalog.js";
import { candidatesAmong, ENVIRONMENT_MARKS, excludingGlob } from "./paths.js";

export const MOST_FILES = 50_000;
const MOST_BESIDE = 2000;
export const EXCLUDE_SETTINGS = ["files.exclude", "search.exclude"];

/** Git's ignore files do not count, since models and data are what they usually hold. */
function excludesOf(folder: vscode.WorkspaceFolder): string[] {
  const settings = vscode.workspace.getConfiguration(undefined, folder);
  const globs = Object.assign({}, ...EXCLUDE_SETTINGS.map((name) => settings.get(name)));
  return Object.keys(globs).filter((glob) => globs[glob] === true);
}

async function listFolder(folder: vscode.WorkspaceFolder): Promise<Listing> {
  const excludes = excludesOf(folder);
  const find = async (glob: string, exclude: string) => {
    const pattern = new vscode.RelativePattern(folder, glob);
    const found = await vscode.workspace.findFiles(pattern, exclude, MOST_FILES + 1);
    return found.map(({ fsPath }) => fsPath);
  };
  const [paths, marks] = await Promise.all([
    find("**/*", excludingGlob(excludes, true)),
    find(ENVIRONMENT_MARKS, excludingGlob(excludes, false)),
  ]);
  // A project that is itself an environment is still searched.
  const inner = marks.filter((mark) => dirname(mark) !== folder.uri.fsPath);
  return { paths: candidatesAmong(paths, inner), isCut: paths.length > MOST_FILES };
}

export async function listWorkspace(): Promise<Listing> {
  const folders = vscode.workspace.workspaceFolders?.filter(({ uri }) => uri.scheme === "file");
  const listings = await Promise.all((folders ?? []).map(listFolder));
  return {
    paths: listings.flatMap(({ paths }) => paths),
    isCut: listings.some(({ isCut }) => isCut),
  };
}

export async function listBeside(file: string): Promise<string[]> {
  const folder = dirname(file);
  const paths = (await readdir(folder).catch(() => [])).map((name) => join(folder, name));
  return candidatesAmong(paths, []).slice(0, MOST_BESIDE);
}
