// The command "ShapLens: Explain Model in Kernel".
import * as vscode from "vscode";
import type { Focus } from "../engine/protocol/panel.js";
import { notifyOfFailure } from "./failures.js";
import { VariableInputs } from "./inputs/variables.js";
import type { Pair } from "./kernels/messages.js";
import { NoKernel } from "./kernels/no-kernel.js";
import { pickPair } from "./kernels/pickers.js";
import { ExplanationPanel } from "./panel.js";
import type { Services } from "./services.js";

/** The user is asked for a variable that is not named. */
export interface Wanted extends Partial<Pair> {
  readonly notebook: vscode.Uri;
  readonly focus?: Focus;
}

/** What a notebook's toolbar passes. */
interface Toolbar {
  readonly notebookEditor?: { readonly notebookUri?: vscode.Uri };
}

export async function explainVariables(
  services: Services,
  given: (Partial<Wanted> & Toolbar) | undefined,
): Promise<void> {
  const { kernels, log } = services;
  const { activeNotebookEditor, visibleNotebookEditors } = vscode.window;
  const notebook =
    given?.notebook ??
    given?.notebookEditor?.notebookUri ??
    (activeNotebookEditor ?? visibleNotebookEditors[0])?.notebook.uri;
  try {
    if (kernels.obstacle || !notebook) throw new NoKernel(kernels.obstacle ?? "noNotebook");
    const { model, table } = given ?? {};
    const pair =
      model && table ? { model, table } : await pickPair(kernels.of(notebook), { model, table });
    if (!pair) return;
    ExplanationPanel.open(services, new VariableInputs(services, notebook, pair), {
      beside: notebook,
      focus: given?.focus,
    });
  } catch (error) {
    void notifyOfFailure(log, error, []);
  }
}
