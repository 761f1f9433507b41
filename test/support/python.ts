import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { pythonCommand } from "../../scripts/python.mjs";
import { root } from "../../scripts/shell.mjs";

/** Runs one of the project's Python files in the oracles' environment and returns what it prints. */
export async function runPython(script: string, ...args: string[]): Promise<string> {
  const { stdout } = await promisify(execFile)(pythonCommand("python"), [script, ...args], {
    cwd: root,
    maxBuffer: 2 ** 30,
  });
  return stdout;
}
