// A second model, which a panel compares with its own on the same table.
import { basename } from "node:path";
import * as vscode from "vscode";
import type { Files, NamedFile } from "../engine/protocol/panel.js";
import { Answers } from "./answers.js";
import { FileInputs } from "./inputs/files.js";
import type { Inputs, Watcher } from "./inputs/inputs.js";
import { VariableInputs } from "./inputs/variables.js";
import { pickPair } from "./kernels/pickers.js";
import { pickModel } from "./pickers.js";
import type { Services } from "./services.js";
import { watchFiles } from "./watch.js";

function filesOf(inputs: Inputs): Files {
  const opening = inputs.opening();
  if (opening.kind === "open") return opening.files;
  throw new Error("A snapshot has no table for another model.");
}

export async function chooseRival(services: Services, own: Inputs): Promise<NamedFile | null> {
  const { model, table, areVariables } = filesOf(own);
  const uri = vscode.Uri.parse(model.uri);
  if (areVariables) {
    const pair = await pickPair(services.kernels.of(uri), { table: table.name });
    return pair ? { uri: model.uri, name: pair.model } : null;
  }
  const chosen = await pickModel(services, { besides: uri, title: `Compare ${model.name} with` });
  return chosen ? { uri: chosen.toString(), name: basename(chosen.path) } : null;
}

export class Rival implements vscode.Disposable {
  readonly answers: Answers;
  readonly inputs: Inputs;
  readonly #watcher: vscode.Disposable;

  constructor(
    services: Services,
    own: Inputs,
    readonly model: NamedFile,
    { panel, startAgain }: Pick<Watcher, "panel" | "startAgain">,
  ) {
    const { table, layout, areVariables } = filesOf(own);
    const uri = vscode.Uri.parse(model.uri);
    if (areVariables) {
      this.inputs = new VariableInputs(
        services,
        uri,
        { model: model.name, table: table.name },
        layout,
      );
      // It has no place for a notice, so a copy that is out of date is read again.
      const announce = () => filesOf(this.inputs).notice?.offersReading && startAgain();
      this.#watcher = this.inputs.watch({ panel, startAgain, announce });
    } else {
      this.inputs = new FileInputs(services, uri, vscode.Uri.parse(table.uri), layout);
      // Not the inputs' own watch, which would pair the table with this model.
      this.#watcher = watchFiles([uri], startAgain);
    }
    this.answers = new Answers(services, this.inputs);
  }

  dispose(): void {
    this.#watcher.dispose();
  }
}
