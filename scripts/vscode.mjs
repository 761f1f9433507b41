// The VS Code that the editor tests run in: code-server, the Node it needs, and a browser.
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import {
  cacheFolder,
  capture,
  installSystemPackages,
  runSetup,
  StepFailed,
  unlessDone,
} from "./shell.mjs";

const SERVER_VERSION = "4.139.1";
const NODE_VERSION = "24.21.0";

const home = join(cacheFolder, `vscode-${SERVER_VERSION}-node-${NODE_VERSION}`);
const nodeFolder = join(home, "node");
const serverFolder = join(home, "code-server");

/** The command that starts code-server, before its options. */
export const codeServer = {
  node: join(nodeFolder, "bin", "node"),
  entry: join(serverFolder, "out", "node", "entry.js"),
};

/** @returns {string | undefined} `SHAPLENS_BROWSER`, or else a Chromium on the PATH. */
export function findBrowser() {
  if (process.env.SHAPLENS_BROWSER) return process.env.SHAPLENS_BROWSER;
  const folders = (process.env.PATH ?? "").split(delimiter);
  return ["chromium", "chromium-browser", "google-chrome"]
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

/**
 * Unpacks a package without installing it, since code-server's own installer downloads binaries.
 * @param {string} name
 * @param {string} version
 * @param {string} folder
 */
function unpack(name, version, folder) {
  runSetup("npm", ["pack", "--loglevel=error", `${name}@${version}`], { cwd: home });
  const archive = join(home, `${name}-${version}.tgz`);
  mkdirSync(folder);
  runSetup("tar", ["-xzf", archive, "-C", folder, "--strip-components=1", "--no-same-owner"]);
  rmSync(archive);
}

function installCodeServer() {
  if (process.platform === "win32") {
    throw new StepFailed("code-server does not run on Windows: npm run test:editor -- --desktop");
  }
  if (!capture("make", ["--version"]) || !capture("g++", ["--version"])) {
    installSystemPackages(["make", "g++"], "VS Code's native modules");
  }
  console.error(`Installing VS Code for the editor tests, once, in ${home}`);
  rmSync(home, { recursive: true, force: true });
  mkdirSync(home, { recursive: true });
  const isAppleSilicon = process.platform === "darwin" && process.arch === "arm64";
  const nodePackage = `node-${isAppleSilicon ? "bin-" : ""}${process.platform}-${process.arch}`;
  unpack(nodePackage, NODE_VERSION, nodeFolder);
  unpack("code-server", SERVER_VERSION, serverFolder);

  // Native modules must be compiled for the Node that will load them, from the headers it ships.
  // What `npm run` exports describes this project, and would misdirect the inner installs.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package_|lifecycle_|config_local_prefix)/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    PATH: [join(nodeFolder, "bin"), process.env.PATH].join(delimiter),
    npm_config_nodedir: nodeFolder,
    JOBS: "max",
  };
  const workbench = join(serverFolder, "lib", "vscode");
  const quietly = ["--no-audit", "--no-fund", "--loglevel=error"];
  for (const cwd of [serverFolder, workbench, join(workbench, "extensions")]) {
    runSetup("npm", ["install", "--omit=dev", "--ignore-scripts", ...quietly], { cwd, env });
  }
  const needed = ["@vscode/spdlog", "@vscode/native-watchdog"];
  runSetup("npm", ["rebuild", ...needed, ...quietly], { cwd: workbench, env });
}

export async function ensureVsCode() {
  if (!findBrowser())
    installSystemPackages(
      ["chromium"],
      "the editor tests; SHAPLENS_BROWSER can name another Chromium",
    );
  await unlessDone(join(home, "ready"), "ready", installCodeServer);
}
