// Real VS Code in a headless browser, with the extension loaded from this checkout.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, readdir, readFile, rename, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Page } from "playwright-core";
import { root } from "../../../scripts/shell.mjs";
import { codeServer } from "../../../scripts/vscode.mjs";
import { openBrowser } from "../../support/browser.js";

const SETTINGS = {
  "chat.disableAIFeatures": true,
  "editor.cursorBlinking": "solid",
  "editor.minimap.enabled": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "files.simpleDialog.enable": true,
  "git.enabled": false,
  "json.schemaDownload.enable": false,
  "json.validate.enable": false,
  "remote.autoForwardPorts": false,
  "security.workspace.trust.startupPrompt": "never",
  "telemetry.telemetryLevel": "off",
  "window.autoDetectColorScheme": true,
  "window.dialogStyle": "custom",
  "workbench.enableExperiments": false,
  "workbench.reduceMotion": "on",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

export interface CodeServer {
  page: Page;
  /** Opens the folder. With a suite, VS Code runs it in the extension host. */
  open(suite?: string): Promise<void>;
  /** Makes this the one other extension that is installed, before `open` or while it is open. */
  install(extension: string): Promise<void>;
  /** Everything that the extension has written to its log channel. */
  readLog(): Promise<string>;
  stop(): Promise<void>;
}

/** @param isRestricted The folder opens in Restricted Mode, until the user trusts it. */
export async function startCodeServer(
  scratch: string,
  folder: string,
  { isRestricted = false, settings = {} } = {},
): Promise<CodeServer> {
  const data = join(scratch, "data");
  const extensions = join(scratch, "extensions");
  await mkdir(join(data, "User"), { recursive: true });
  await writeFile(
    join(data, "User", "settings.json"),
    JSON.stringify({ ...SETTINGS, ...settings }),
  );

  const options = [
    "--bind-addr=127.0.0.1:0",
    "--auth=none",
    `--config=${join(scratch, "code-server.yaml")}`,
    `--user-data-dir=${data}`,
    `--extensions-dir=${extensions}`,
    ...["telemetry", "update-check", "proxy"].map((it) => `--disable-${it}`),
    ...(isRestricted ? [] : ["--disable-workspace-trust"]),
    // VS Code ignores the address's payload, which names the extension, without this.
    "--vscode-option=enable-smoke-test-driver",
  ];
  const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_DATA_HOME: scratch, TMPDIR: scratch };
  // In a process group of its own, so that one signal reaches extension hosts and engines too.
  const server = spawn(codeServer.node, [codeServer.entry, ...options], { detached: true, env });
  const exited = once(server, "exit");
  const endServer = () => {
    const isRunning = server.exitCode === null && server.signalCode === null;
    if (server.pid && isRunning) process.kill(-server.pid, "SIGKILL");
  };
  process.once("exit", endServer);

  let complaints = "";
  server.stderr.on("data", (text) => {
    complaints += text;
  });
  const host = await new Promise<string>((found, failed) => {
    exited.then(() => failed(new Error(`code-server stopped.\n${complaints}`)), failed);
    createInterface(server.stdout).on("line", (line) => {
      const address = /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec(line)?.[1];
      if (address) found(address);
    });
  });

  const { page, close } = await openBrowser({ width: 1500, height: 1200 }).catch((error) => {
    endServer();
    throw error;
  });

  return {
    page,
    async open(suite) {
      const remote = (path: string) => `vscode-remote://${host}${resolve(path)}`;
      const payload = [["extensionDevelopmentPath", remote(root)]];
      if (suite) payload.push(["extensionTestsPath", remote(suite)]);
      const query = new URLSearchParams({ folder, payload: JSON.stringify(payload) });
      await page.goto(`http://${host}/?${query}`);
      // Until the extensions are known, a notebook would open as text.
      if (!suite) await page.getByRole("tab", { name: "ShapLens", exact: true }).waitFor();
    },
    async install(path) {
      const { publisher, name, version } = JSON.parse(
        await readFile(join(path, "package.json"), "utf8"),
      );
      const location = { $mid: 1, scheme: "file", path };
      const list = [{ identifier: { id: `${publisher}.${name}` }, version, location }];
      await mkdir(extensions, { recursive: true });
      await writeFile(join(extensions, "extensions.new"), JSON.stringify(list));
      await rename(join(extensions, "extensions.new"), join(extensions, "extensions.json"));
    },
    async readLog() {
      const logs = join(data, "logs");
      const files = (await readdir(logs, { recursive: true })).filter((file) =>
        file.endsWith("ShapLens.log"),
      );
      const texts = files.sort().map((file) => readFile(join(logs, file), "utf8"));
      return (await Promise.all(texts)).join("");
    },
    async stop() {
      await close().finally(endServer);
      await exited;
    },
  };
}
