// A panel's model trained again, as on other folds. These give its refit bands.
import { basename } from "node:path";
import * as vscode from "vscode";
import type { NamedFile } from "../engine/protocol/panel.js";
import type { ModelSource } from "../engine/protocol/sources.js";
import type { Inputs } from "./inputs/inputs.js";
import { pickModels } from "./pickers.js";
import type { Services } from "./services.js";
import { watchFiles } from "./watch.js";

export const urisOf = (refits: readonly NamedFile[] = []): vscode.Uri[] =>
  refits.map(({ uri }) => vscode.Uri.parse(uri));

export const sourcesOf = (refits?: readonly NamedFile[]): ModelSource[] | undefined =>
  refits?.length ? urisOf(refits).map(({ fsPath }) => ({ path: fsPath })) : undefined;

export async function chooseRefits(
  services: Services,
  { uris: [model] }: Inputs,
  before?: readonly NamedFile[],
): Promise<NamedFile[] | null> {
  const chosen = await pickModels(services, model, urisOf(before));
  return chosen?.map((uri) => ({ uri: uri.toString(), name: basename(uri.path) })) ?? null;
}

/** Watches the refits that a panel last asked with. */
export class RefitWatch implements vscode.Disposable {
  uris: readonly vscode.Uri[] = [];
  #watcher?: vscode.Disposable;

  constructor(private readonly onChange: () => void) {}

  follow(refits: readonly NamedFile[]): void {
    const uris = urisOf(refits);
    if (uris.join("\n") === this.uris.join("\n")) return;
    this.dispose();
    this.uris = uris;
    this.#watcher = watchFiles(uris, this.onChange);
  }

  dispose(): void {
    this.#watcher?.dispose();
  }
}
