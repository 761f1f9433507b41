// Mounts the views in a VS Code webview. No other file here knows of VS Code's API.
import { render } from "preact";
import type { Files, ToHost, ToView } from "../extension/engine/protocol/panel.js";
import { App } from "./app.js";
import { MessageSource } from "./message-source.js";
import { FIRST_SELECTION, type Selection } from "./source.js";
import "./styles/index.css";

interface State {
  files: Files;
  selection: Selection;
}

declare function acquireVsCodeApi(): {
  postMessage(message: ToHost): void;
  getState(): State | undefined;
  setState(state: State): void;
};

const vscode = acquireVsCodeApi();
const source = new MessageSource((message) => vscode.postMessage(message));
let openings = 0;

function open(files: Files): void {
  const selection = { ...FIRST_SELECTION, ...vscode.getState()?.selection };
  vscode.setState({ files, selection });
  render(
    // A new key discards every answer from before the files or settings changed.
    <App
      key={++openings}
      source={source}
      files={files}
      firstSelection={selection}
      onSelect={(chosen) => vscode.setState({ files, selection: chosen })}
    />,
    document.body,
  );
}

addEventListener("message", ({ data }: MessageEvent<ToView>) => {
  if (data.kind === "open") open(data.files);
  else if ("id" in data) source.receive(data);
});
vscode.postMessage({ kind: "ready" });
