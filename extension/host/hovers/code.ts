// A Python file, or all code cells of a notebook, as a program with the files that it names.
import { stat } from "node:fs/promises";
import { dirname, isAbsolute, resolve } from "node:path";
import * as vscode from "vscode";
import { Program } from "./python/program.js";

/** Longer code is generated, and reading it would hold up every extension. */
const LONGEST = 300_000;

export interface Code {
  readonly program: Program;
  /** The document's position among the program's sources. */
  readonly cell: number;
  /** The file, or the notebook. */
  readonly uri: vscode.Uri;
  readonly isNotebook: boolean;
}

const programs = new WeakMap<object, { versions: string; program: Program }>();

export function codeOf(document: vscode.TextDocument): Code | undefined {
  const cellsOf = (notebook: vscode.NotebookDocument) =>
    notebook.getCells().map((cell) => cell.document);
  const notebook = vscode.workspace.notebookDocuments.find((one) =>
    cellsOf(one).includes(document),
  );
  const documents = notebook
    ? cellsOf(notebook).filter(({ languageId }) => languageId === "python")
    : [document];
  const owner = notebook ?? document;
  const versions = documents.map(({ uri, version }) => `${uri.fragment} ${version}`).join();
  let known = programs.get(owner);
  if (known?.versions !== versions) {
    const sources = documents.map((one) => one.getText());
    if (sources.reduce((sum, { length }) => sum + length, 0) > LONGEST) return undefined;
    known = { versions, program: new Program(sources, notebook ? undefined : document.uri.fsPath) };
    programs.set(owner, known);
  }
  return {
    program: known.program,
    cell: documents.indexOf(document),
    uri: owner.uri,
    isNotebook: !!notebook,
  };
}

/** Where the code would run: a script in its workspace folder, and a notebook beside itself. */
function foldersOf({ uri, isNotebook, program }: Code): string[] {
  if (program.changesFolder) return [];
  const own = uri.scheme === "file" ? [dirname(uri.fsPath)] : [];
  const workspace =
    vscode.workspace.getWorkspaceFolder(uri) ?? vscode.workspace.workspaceFolders?.[0];
  const shared = workspace ? [workspace.uri.fsPath] : [];
  return isNotebook ? [...own, ...shared] : [...shared, ...own];
}

export async function findFile(code: Code, path: string): Promise<vscode.Uri | undefined> {
  // Merely looking at a network share would send the user's credentials there.
  if (/^[\\/]{2}/.test(path)) return undefined;
  for (const candidate of isAbsolute(path)
    ? [path]
    : foldersOf(code).map((folder) => resolve(folder, path))) {
    if ((await stat(candidate).catch(() => undefined))?.isFile()) return vscode.Uri.file(candidate);
  }
  return undefined;
}
