// Asks where an export is to go.
import { homedir } from "node:os";
import { parse } from "node:path";
import * as vscode from "vscode";
import { InputError } from "../../engine/errors.js";
import type { Share } from "../../engine/protocol/panel.js";
import type { Inputs } from "../inputs/inputs.js";
import { SnapshotInputs } from "../inputs/snapshot.js";

export type Export = Exclude<Share, { what: "python" }>;

const KINDS: Record<
  Export["what"],
  { title: string; filter: string; extension: string; noun?: string }
> = {
  svg: { title: "Save as SVG", filter: "SVG", extension: "svg" },
  png: { title: "Save as PNG", filter: "PNG", extension: "png" },
  csv: { title: "Save Values as CSV", filter: "CSV", extension: "csv", noun: "values" },
  parquet: {
    title: "Save Values as Parquet",
    filter: "Parquet",
    extension: "parquet",
    noun: "values",
  },
  report: { title: "Save Report", filter: "HTML", extension: "html", noun: "report" },
  explanation: {
    title: "Save Explanation",
    filter: "ShapLens",
    extension: "shaplens",
    noun: "explanation",
  },
};

/** The model's file, or else the notebook or the saved explanation that the panel came from. */
export function homeOf(inputs: Inputs): vscode.Uri | undefined {
  const opening = inputs.opening();
  if (opening.kind === "open") return vscode.Uri.parse(opening.files.model.uri);
  return inputs instanceof SnapshotInputs ? (inputs.uris[0] ?? inputs.notebook) : undefined;
}

function suggestion(inputs: Inputs, share: Export): vscode.Uri {
  const opening = inputs.opening();
  const model = opening.kind === "open" ? opening.files.model.name : opening.snapshot.names.model;
  const name = parse(model || (inputs.uris[0]?.path ?? "shaplens")).name;
  const { noun, extension } = KINDS[share.what];
  const stem = `${name}-${"card" in share ? share.card : noun}`.replace(/[\\/:*?"<>|\p{C}]/gu, "_");
  const home = homeOf(inputs);
  const folder =
    home?.scheme === "file"
      ? vscode.Uri.joinPath(home, "..")
      : (vscode.workspace.workspaceFolders?.[0].uri ?? vscode.Uri.file(homedir()));
  const file = vscode.Uri.joinPath(folder, `${stem}.${extension}`);
  const isInput = inputs.uris.some(({ fsPath }) => fsPath === file.fsPath);
  return isInput ? vscode.Uri.joinPath(folder, `${stem}-copy.${extension}`) : file;
}

export async function chooseFile(inputs: Inputs, share: Export): Promise<vscode.Uri | undefined> {
  const { title, filter, extension } = KINDS[share.what];
  const file = await vscode.window.showSaveDialog({
    title,
    defaultUri: suggestion(inputs, share),
    filters: { [filter]: [extension] },
  });
  if (!file || file.scheme === "file") return file;
  throw new InputError(
    "unwritable-file",
    `Cannot write ${file.path}: it is not on the machine where ShapLens runs. Save it there first.`,
  );
}
