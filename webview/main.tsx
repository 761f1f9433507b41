// Mounts the views in a VS Code webview. No other file here knows of that API.
import { render } from "preact";
import type {
  Files,
  Focus,
  StoredSnapshot,
  ToHost,
  ToView,
} from "../extension/engine/protocol/panel.js";
import { openSnapshot } from "../extension/engine/views/stored.js";
import { Live } from "./live.js";
import { MessageSource } from "./message-source.js";
import type { Remembered, Selection } from "./selection.js";
import { Stored } from "./stored.js";
import "./styles/index.css";

type Shown = { files: Files } | { snapshot: StoredSnapshot };
type State = Shown & { selection?: Selection };

declare function acquireVsCodeApi(): {
  postMessage(message: ToHost): void;
  getState(): State | undefined;
  setState(state: State): void;
};

const vscode = acquireVsCodeApi();
const source = new MessageSource((message) => vscode.postMessage(message));
let openings = 0;

function remember(shown: Shown): Remembered {
  const firstSelection = vscode.getState()?.selection;
  vscode.setState({ ...shown, selection: firstSelection });
  return { firstSelection, onSelect: (selection) => vscode.setState({ ...shown, selection }) };
}

async function showSnapshot(stored: StoredSnapshot, offersVariables: boolean): Promise<void> {
  const snapshot = await openSnapshot(stored).catch((error: Error) => error);
  const buttons = offersVariables && (
    <button
      type="button"
      class="button"
      title="Read the model and the table from the kernel, to explain any row"
      onClick={() => source.act("explainVariables")}
    >
      Explain Live
    </button>
  );
  render(
    <Stored
      key={++openings}
      names={stored.names}
      {...{ snapshot, buttons }}
      sharing={{ offers: ["report", "explanation"], send: source.share }}
      {...remember({ snapshot: stored })}
    />,
    document.body,
  );
}

let showLive: ((focus?: Focus) => void) | undefined;

addEventListener("message", ({ data }: MessageEvent<ToView>) => {
  if (data.kind === "open") {
    const { files } = data;
    // A new key discards every answer from before the files or settings changed.
    const [key, remembered] = [++openings, remember({ files })];
    showLive = (focus) =>
      render(<Live key={key} {...{ source, files, focus }} {...remembered} />, document.body);
    showLive();
  } else if (data.kind === "snapshot") {
    showLive = undefined;
    void showSnapshot(data.snapshot, data.offersVariables);
  } else if (data.kind === "focus") showLive?.(data.focus);
  else if ("id" in data) source.receive(data);
});
vscode.postMessage({ kind: "ready" });
