// Builds the stand-in for the Jupyter extension, and reads back what was done to its kernels.
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { build } from "esbuild";
import { pythonCommand } from "../../../../scripts/python.mjs";
import { root } from "../../../../scripts/shell.mjs";
import type { Setup } from "./extension.js";
import type { Deed, Launch } from "./session.js";

const MANIFEST = {
  publisher: "ms-toolsai",
  name: "jupyter",
  displayName: "Jupyter (stand-in)",
  version: "0.0.0",
  engines: { vscode: "^1.100.0" },
  main: "extension.cjs",
  activationEvents: ["onNotebook:jupyter-notebook"],
  contributes: {
    commands: [
      ["jupyter.restartkernel", "Restart Kernel"],
      ["jupyter.manageAccessToKernels", "Manage Access To Jupyter Kernels"],
    ].map(([command, title]) => ({ command, title, category: "Jupyter" })),
  },
};

export interface Options {
  /** The kernels can import this checkout's Python package. */
  hasPackage?: boolean;
  /** Without this, the first `executeCode` asks. */
  isAllowed?: boolean;
}

export interface StandIn {
  /** For `CodeServer.install`. */
  readonly folder: string;
  /** Everything so far, in order, of one kind. */
  deeds<Did extends Deed["did"]>(did: Did): Promise<(Deed & { did: Did })[]>;
}

/** For a `Session`. Its kernel can import the Python files in this folder. */
export function launchOf({ hasPackage }: Options = {}): Launch {
  const here = import.meta.dirname;
  const paths = hasPackage ? [here, join(root, "extension", "kernel")] : [here];
  return { python: pythonCommand("python"), bridge: join(here, "bridge.py"), paths };
}

export async function buildStandIn(scratch: string, options: Options = {}): Promise<StandIn> {
  const folder = join(scratch, "jupyter");
  const journal = join(scratch, "journal.jsonl");
  const setup: Setup = { ...launchOf(options), journal, isAllowed: options.isAllowed };
  await mkdir(folder);
  await writeFile(journal, "");
  await writeFile(join(folder, "package.json"), JSON.stringify(MANIFEST));
  await writeFile(join(folder, "setup.json"), JSON.stringify(setup));
  await build({
    entryPoints: [join(import.meta.dirname, "extension.ts")],
    outfile: join(folder, MANIFEST.main),
    bundle: true,
    platform: "node",
    external: ["vscode"],
  });
  return {
    folder,
    async deeds(did) {
      const lines = (await readFile(journal, "utf8")).split("\n").slice(0, -1);
      return lines.map((line) => JSON.parse(line)).filter((deed) => deed.did === did);
    },
  };
}
