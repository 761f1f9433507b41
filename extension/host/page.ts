import { randomUUID } from "node:crypto";
import * as vscode from "vscode";

/** Loads the views' bundle into a webview, which may load nothing else. */
export function loadPage(webview: vscode.Webview, extensionUri: vscode.Uri): void {
  const bundle = vscode.Uri.joinPath(extensionUri, "dist", "webview");
  const address = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(bundle, name));
  const nonce = randomUUID();
  // A chart becomes a PNG by way of an image.
  const policy = `default-src 'none'; img-src data:; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'`;
  webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [bundle] };
  webview.html = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>ShapLens</title>
    <link rel="stylesheet" href="${address("main.css")}">
  </head>
  <body><script nonce="${nonce}" src="${address("main.js")}"></script></body>
</html>`;
}
