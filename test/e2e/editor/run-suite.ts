// Runs a file of checks inside VS Code's extension host.
import { join } from "node:path";
import { build } from "esbuild";
import type { CodeServer } from "./code-server.js";

export async function bundleSuite(entry: string, scratch: string): Promise<string> {
  const outfile = join(scratch, "suite.cjs");
  await build({
    entryPoints: [entry],
    outfile,
    bundle: true,
    platform: "node",
    external: ["vscode"],
  });
  return outfile;
}

/** Gives its exit status. A server can do this once. */
export async function runSuite(
  server: CodeServer,
  suite: string,
  log: (line: string) => void,
): Promise<number> {
  // The workbench calls these two globals with a suite's output and its exit status.
  let report: (status: number) => void;
  const status = new Promise<number>((resolve) => {
    report = resolve;
  });
  await server.page.exposeFunction("codeAutomationExit", (code: number) => report(code));
  await server.page.exposeFunction("codeAutomationLog", (_level: string, parts: unknown[]) =>
    log(parts.join(" ")),
  );
  await server.open(suite);
  return status;
}
