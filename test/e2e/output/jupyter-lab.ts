// Real JupyterLab, on loopback, in a headless browser.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Page } from "playwright-core";
import { pythonCommand } from "../../../scripts/python.mjs";
import { root } from "../../../scripts/shell.mjs";
import { openBrowser } from "../../support/browser.js";

export interface JupyterLab {
  page: Page;
  open(notebook: string): Promise<void>;
  stop(): Promise<void>;
}

/** Keeps Jupyter's settings, signatures and sockets apart from the user's. */
export function jupyterFolders(scratch: string): Record<string, string> {
  const names = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"];
  return Object.fromEntries(names.map((name) => [name, join(scratch, name.toLowerCase())]));
}

export async function startJupyterLab(scratch: string, folder: string): Promise<JupyterLab> {
  const token = randomUUID();
  const options = [
    ...["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"],
    `--ServerApp.root_dir=${folder}`,
    `--IdentityProvider.token=${token}`,
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    "--LabApp.expose_app_in_browser=True",
  ];
  const PYTHONPATH = join(root, "extension", "kernel");
  const env = { ...process.env, ...jupyterFolders(scratch), PYTHONPATH };
  const server = spawn(pythonCommand("python"), ["-m", "jupyterlab", ...options], { env });
  const exited = once(server, "exit");
  const endServer = () => server.kill();
  process.once("exit", endServer);

  const said: string[] = [];
  const host = await new Promise<string>((found, failed) => {
    exited.then(() => failed(new Error(`JupyterLab stopped.\n${said.join("\n")}`)), failed);
    createInterface(server.stderr).on("line", (line) => {
      said.push(line);
      const address = /http:\/\/(127\.0\.0\.1:[1-9]\d*)\/lab/.exec(line)?.[1];
      if (address) found(address);
    });
  });
  const { page, close } = await openBrowser({ width: 1400, height: 1700 });
  return {
    page,
    async open(notebook) {
      await page.goto(`http://${host}/doc/tree/${notebook}?token=${token}`);
    },
    async stop() {
      await close().finally(endServer);
      await exited;
    },
  };
}
