// Builds what is missing or out of date: packages, the addon, the bundles.
import { copyFileSync, mkdirSync, renameSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import {
  capture,
  fingerprint,
  installSystemPackages,
  packageCommand,
  root,
  runSetup,
  unlessDone,
} from "./shell.mjs";

export async function ensurePackages() {
  const stamp = join(root, "node_modules", ".installed");
  await unlessDone(stamp, fingerprint(["package-lock.json"]), () =>
    runSetup("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"], {
      shell: process.platform === "win32",
    }),
  );
}

export function ensureBuildTools() {
  // On Windows, CMake finds Visual Studio's compiler and build program by itself.
  const unixTools = process.platform === "win32" ? {} : { "g++": "c++", make: "make" };
  const missing = Object.entries({ cmake: "cmake", ...unixTools })
    .filter(([, command]) => !capture(command, ["--version"]))
    .map(([name]) => name);
  if (missing.length > 0) installSystemPackages(missing, "the kernels");
}

export async function buildAddon() {
  const built = join(root, "build", "Release", "shaplens.node");
  const key = fingerprint(["native", "CMakeLists.txt"]);
  await unlessDone(join(root, "build", "addon.stamp"), key, () => {
    ensureBuildTools();
    const toolset = process.platform === "win32" ? ["--toolset", "ClangCL"] : [];
    runSetup(process.execPath, [
      packageCommand("cmake-js"),
      "compile",
      "--log-level=warn",
      `--parallel=${availableParallelism()}`,
      ...toolset,
    ]);
  });
  // Writing over a loaded addon would crash a running engine, so the file is replaced.
  const shipped = join(root, "dist", "shaplens.node");
  mkdirSync(join(root, "dist"), { recursive: true });
  copyFileSync(built, `${shipped}.new`);
  renameSync(`${shipped}.new`, shipped);
}

// Bundled CommonJS packages call `require` for Node's own modules.
const defineRequire =
  'import { createRequire as makeRequire } from "node:module"; ' +
  "const require = makeRequire(import.meta.url);";

/** @type {import("esbuild").BuildOptions} */
const forNode = {
  platform: "node",
  target: "node20",
  format: "esm",
  banner: { js: defineRequire },
};

/** @type {import("esbuild").BuildOptions} */
const forPages = { target: "es2022", format: "iife", minify: true };

/**
 * Each module that imports "vscode" would copy its hundreds of exports while the extension activates.
 * @type {import("esbuild").Plugin}
 */
const oneVscode = {
  name: "one-vscode",
  setup(build) {
    build.onResolve({ filter: /^vscode$/ }, ({ path, namespace }) =>
      namespace === "shared" ? { path, external: true } : { path, namespace: "shared" },
    );
    build.onLoad({ filter: /^vscode$/, namespace: "shared" }, () => ({
      contents: 'export * from "vscode";',
    }));
  },
};

/**
 * @param {string} styles For the bundles that take their style sheet into another's page.
 * @returns {[string, string, import("esbuild").BuildOptions][]}
 */
function bundles(styles) {
  const embedded = { ...forPages, define: { STYLES: JSON.stringify(styles) } };
  return [
    ["extension/engine/index.ts", "index.js", forNode],
    ["extension/cli/main.ts", "cli.js", forNode],
    ["extension/engine/protocol/main.ts", "engine.js", forNode],
    [
      "extension/host/extension.ts",
      "host.cjs",
      { platform: "node", target: "node20", format: "cjs", plugins: [oneVscode] },
    ],
    ["webview/main.tsx", "webview/main.js", forPages],
    ["webview/report.tsx", "webview/report.js", forPages],
    ["webview/output.ts", "webview/output.js", embedded],
    ["webview/renderer.tsx", "webview/renderer.js", { ...embedded, format: "esm" }],
  ];
}

export async function bundle() {
  const { build } = await import("esbuild");
  /** @type {import("esbuild").BuildOptions} */
  const common = { absWorkingDir: root, bundle: true, logLevel: "warning" };
  const { outputFiles } = await build({
    ...common,
    entryPoints: ["webview/styles/index.css"],
    minify: true,
    write: false,
  });
  await Promise.all(
    bundles(outputFiles[0].text).map(([entry, output, options]) =>
      build({ ...common, entryPoints: [entry], outfile: join("dist", output), ...options }),
    ),
  );
}

export function declareTypes() {
  runSetup(process.execPath, [packageCommand("typescript", "tsc"), "-p", "tsconfig.library.json"]);
}
