// Opens a `.shaplens` file in a panel.
import * as vscode from "vscode";
import type { Focus, ToView } from "../../engine/protocol/panel.js";
import { describeFailure } from "../failures.js";
import { ExplanationPanel } from "../panel.js";
import type { Services } from "../services.js";
import { readSaved, SavedInputs } from "./saved-inputs.js";

/** VS Code's own page for an editor that failed would not give the cause. */
function showRefusal(webview: vscode.Webview, extensionUri: vscode.Uri, message: string): void {
  const bundle = vscode.Uri.joinPath(extensionUri, "dist", "webview");
  const text = message.replace(/[&<]/g, (character) => `&#${character.charCodeAt(0)};`);
  webview.options = { localResourceRoots: [bundle] };
  webview.html = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}">
    <title>ShapLens</title>
    <link rel="stylesheet" href="${webview.asWebviewUri(vscode.Uri.joinPath(bundle, "main.css"))}">
  </head>
  <body>
    <main class="shaplens"><div class="card"><div class="status" role="alert">
      <h1 class="title">This explanation cannot be opened</h1>
      <p>${text}</p>
    </div></div></main>
  </body>
</html>`;
}

/** Only once: a tab that comes back into sight keeps what the user has chosen since. */
function focusWhenReady(webview: vscode.Webview, focus: Focus): void {
  const listener = webview.onDidReceiveMessage(() => {
    listener.dispose();
    void webview.postMessage({ kind: "focus", focus } satisfies ToView);
  });
}

export function savedEditor(services: Services): vscode.CustomReadonlyEditorProvider {
  return {
    openCustomDocument: (uri) => ({ uri, dispose() {} }),
    async resolveCustomEditor({ uri }, panel) {
      const closing = new AbortController();
      const { signal } = closing;
      panel.onDidDispose(() => closing.abort());
      try {
        const saved = await readSaved(services, uri, { signal });
        signal.throwIfAborted();
        ExplanationPanel.adopt(services, panel, new SavedInputs(services, uri, saved));
        if (saved.focus) focusWhenReady(panel.webview, saved.focus);
      } catch (error) {
        if (signal.aborted) return;
        const message = describeFailure(services.log, error, [uri]);
        showRefusal(panel.webview, services.extensionUri, message);
      }
    },
  };
}
