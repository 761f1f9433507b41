// The host's side of the notebook renderer.
import * as v from "valibot";
import * as vscode from "vscode";
import { FROM_OUTPUT } from "../engine/protocol/panel.js";
import { SnapshotInputs } from "./inputs/snapshot.js";
import { ExplanationPanel } from "./panel.js";
import type { Services } from "./services.js";

export function listenToOutputs(services: Services): vscode.Disposable {
  const outputs = vscode.notebooks.createRendererMessaging("shaplens.output");
  return outputs.onDidReceiveMessage(({ editor, message }) => {
    if (!v.is(FROM_OUTPUT, message)) {
      services.log.error("A notebook's output sent a message that is not in the protocol.");
      return;
    }
    const { uri } = editor.notebook;
    ExplanationPanel.open(services, new SnapshotInputs(services, message.snapshot, uri), {
      beside: uri,
    });
  });
}
