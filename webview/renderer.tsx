// Draws an output in a VS Code notebook.
import type { ActivationFunction } from "vscode-notebook-renderer";
import type { FromOutput, StoredSnapshot } from "../extension/engine/protocol/panel.js";
import { openSnapshot } from "../extension/engine/views/stored.js";
import { embed } from "./embed.js";

export const activate: ActivationFunction = (context) => {
  const shown = new Map<string, () => void>();
  return {
    async renderOutputItem(item, element, signal) {
      const stored: StoredSnapshot = item.json();
      const snapshot = await openSnapshot(stored).catch((error: Error) => error);
      if (signal.aborted) return;
      const message: FromOutput = { kind: "openInPanel", snapshot: stored };
      const buttons = context.postMessage && (
        <button type="button" class="button" onClick={() => context.postMessage?.(message)}>
          Open in Panel
        </button>
      );
      shown.get(item.id)?.();
      const host = document.createElement("div");
      element.replaceChildren(host);
      shown.set(item.id, embed(host, stored, snapshot, buttons));
    },
    disposeOutputItem(id) {
      for (const key of id === undefined ? [...shown.keys()] : [id]) {
        shown.get(key)?.();
        shown.delete(key);
      }
    },
  };
};
