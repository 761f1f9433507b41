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
import type { Sharing } from "./board.js";
import { Live } from "./live.js";
import { MessageSource } from "./message-source.js";
import type { Remembered, Selection } from "./selection.js";
import { Stored } from "./stored.js";
import "./styles/index.css";

type Shown = { files: Files } | { snapshot: StoredSnapshot };
type State = Partial<Shown> & { selection?: Selection };

/** A longer snapshot is from a file, which VS Code opens again. State is copied on every change. */
const LONGEST_OUTPUT = 1_000_000;

declare function acquireVsCodeApi(): {
  postMessage(message: ToHost): void;
  getState(): State | undefined;
  setState(state: State): void;
};

const vscode = acquireVsCodeApi();
const source = new MessageSource((message) => vscode.postMessage(message));
let openings = 0;
let focus: Focus | undefined;
let draw = () => {};

function remember(shown?: Shown): Remembered {
  const firstSelection = vscode.getState()?.selection;
  vscode.setState({ ...shown, selection: firstSelection });
  return { firstSelection, onSelect: (selection) => vscode.setState({ ...shown, selection }) };
}

function showFiles(files: Files, key: number): void {
  const remembered = remember({ files });
  draw = () =>
    render(<Live key={key} {...{ source, files, focus }} {...remembered} />, document.body);
  draw();
}

async function showSnapshot(
  stored: StoredSnapshot,
  offersVariables: boolean,
  key: number,
): Promise<void> {
  const snapshot = await openSnapshot(stored).catch((error: Error) => error);
  if (key !== openings) return;
  const remembered = remember(
    stored.data.length > LONGEST_OUTPUT ? undefined : { snapshot: stored },
  );
  const sharing: Sharing = { offers: ["report", "explanation"], send: source.share };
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
  draw = () =>
    render(
      <Stored
        key={key}
        names={stored.names}
        {...{ snapshot, buttons, sharing, focus }}
        {...remembered}
      />,
      document.body,
    );
  draw();
}

addEventListener("message", ({ data }: MessageEvent<ToView>) => {
  if ("id" in data) return source.receive(data);
  focus = data.kind === "focus" ? data.focus : undefined;
  // A new key discards every answer from before the files or settings changed.
  if (data.kind === "open") showFiles(data.files, ++openings);
  else if (data.kind === "snapshot")
    void showSnapshot(data.snapshot, data.offersVariables, ++openings);
  else draw();
});
vscode.postMessage({ kind: "ready" });
