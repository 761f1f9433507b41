// A session as other extensions get it from `@vscode/jupyter-extension`, hazards included.
import { PassThrough } from "node:stream";
import type { Kernel } from "@vscode/jupyter-extension";
import { summarise, toOutput } from "./outputs.js";
import type { Session } from "./session.js";

/** @param isAllowed Awaited before each execution. It asks the user the first time. */
export function kernelApi(session: Session, isAllowed: () => Promise<boolean>): Kernel {
  return {
    language: "python",
    get status() {
      return session.status;
    },
    onDidChangeStatus: session.onDidChangeStatus,
    async *executeCode(code, token) {
      if (!(await isAllowed())) {
        const refusal = new Error("Access to Jupyter Kernel has been revoked");
        throw Object.assign(refusal, { name: "vscode.jupyter.apiAccessRevoked" });
      }
      session.record({ did: "runCode", status: session.status });
      const outputs = new PassThrough({ objectMode: true });
      let cancelling: { dispose(): void } | undefined;
      let failure: string | undefined;
      const done = session
        .execute({
          code,
          isCell: false,
          onTurn() {
            if (token.isCancellationRequested) return false;
            cancelling = token.onCancellationRequested(() => session.interrupt());
            return true;
          },
          onMessage(message) {
            for (const output of toOutput(message)) {
              failure ??= summarise([output]).error;
              outputs.write(output);
            }
          },
        })
        .catch((error) => {
          failure = error.message;
        })
        .finally(() => {
          cancelling?.dispose();
          outputs.end();
        });
      yield* outputs;
      await done;
      if (failure) throw new Error(failure);
    },
  };
}
