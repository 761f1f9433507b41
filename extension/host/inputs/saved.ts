import * as v from "valibot";
import * as vscode from "vscode";
import { SAVED_PANEL, SAVED_SNAPSHOT } from "../../engine/protocol/panel.js";
import type { Services } from "../services.js";
import { FileInputs } from "./files.js";
import type { Inputs } from "./inputs.js";
import { SnapshotInputs } from "./snapshot.js";
import { VariableInputs } from "./variables.js";

/** What a panel showed, from the state that its views saved. */
export function savedInputs(services: Services, state: unknown): Inputs | undefined {
  if (v.is(SAVED_SNAPSHOT, state)) return new SnapshotInputs(services, state.snapshot);
  if (!v.is(SAVED_PANEL, state)) return undefined;
  const { model, table, layout, areVariables } = state.files;
  const uri = vscode.Uri.parse(model.uri);
  return areVariables
    ? new VariableInputs(services, uri, { model: model.name, table: table.name }, layout)
    : new FileInputs(services, uri, vscode.Uri.parse(table.uri), layout);
}
