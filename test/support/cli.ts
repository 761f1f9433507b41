import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { root } from "../../scripts/shell.mjs";

export const EXAMPLE_MODEL = join(root, "examples", "penguins", "model.json");
export const EXAMPLE_TABLE = join(root, "examples", "penguins", "penguins.csv");

export interface Finished {
  status: number | null;
  stdout: string;
  stderr: string;
}

export function startCli(args: string[], env: NodeJS.ProcessEnv = {}) {
  return spawn(process.execPath, [join(root, "dist", "cli.js"), ...args], {
    env: { ...process.env, COLUMNS: undefined, ...env },
  });
}

export async function finish(child: ChildProcessWithoutNullStreams): Promise<Finished> {
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "exit"),
  ]);
  return { status, stdout, stderr };
}

/** Runs the built command line to its end. */
export function runCli(args: string[], env?: NodeJS.ProcessEnv): Promise<Finished> {
  return finish(startCli(args, env));
}
