// Stands in for ms-toolsai.jupyter, which no package registry has. stand-in.ts builds it.
import { appendFileSync, readFileSync } from "node:fs";
import type { Jupyter, Kernel } from "@vscode/jupyter-extension";
import * as vscode from "vscode";
import { kernelApi } from "./api.js";
import { runCells } from "./cells.js";
import { type Deed, type Launch, Session } from "./session.js";

export interface Setup extends Launch {
  /** Gets each deed as a line of JSON. */
  readonly journal: string;
  /** The user has answered the question of consent before. */
  readonly isAllowed?: boolean;
}

async function askConsent(): Promise<boolean> {
  const title = "Do you want to grant Kernel access to the extension?";
  const answer = await vscode.window.showInformationMessage(
    title,
    { modal: true },
    "Allow",
    "Deny",
  );
  return answer === "Allow";
}

export function activate(context: vscode.ExtensionContext): Pick<Jupyter, "kernels"> {
  const setup: Setup = JSON.parse(readFileSync(context.asAbsolutePath("setup.json"), "utf8"));
  const record = (deed: Deed) => appendFileSync(setup.journal, `${JSON.stringify(deed)}\n`);

  let consent = setup.isAllowed === undefined ? undefined : Promise.resolve(setup.isAllowed);
  function isAllowed(): Promise<boolean> {
    if (!consent) record({ did: "askConsent" });
    consent ??= askConsent();
    return consent;
  }

  const running = new Map<string, { session: Session; kernel: Kernel }>();
  function sessionOf({ uri }: vscode.NotebookDocument): Session {
    const known = running.get(uri.toString());
    if (known) return known.session;
    const session = new Session(setup, record);
    running.set(uri.toString(), { session, kernel: kernelApi(session, isAllowed) });
    return session;
  }

  const controller = vscode.notebooks.createNotebookController(
    "stand-in",
    "jupyter-notebook",
    "Python 3",
    (cells, notebook) => runCells(sessionOf(notebook), controller, cells),
  );
  controller.supportedLanguages = ["python"];
  controller.supportsExecutionOrder = true;
  controller.interruptHandler = (notebook) => sessionOf(notebook).interrupt();
  const prefer = (notebook: vscode.NotebookDocument) =>
    controller.updateNotebookAffinity(notebook, vscode.NotebookControllerAffinity.Preferred);
  vscode.workspace.notebookDocuments.forEach(prefer);

  context.subscriptions.push(
    controller,
    vscode.workspace.onDidOpenNotebookDocument(prefer),
    vscode.workspace.onDidCloseNotebookDocument(({ uri }) => {
      void running.get(uri.toString())?.session.stop();
      running.delete(uri.toString());
    }),
    vscode.commands.registerCommand("jupyter.restartkernel", () => {
      const { activeNotebookEditor, visibleNotebookEditors } = vscode.window;
      return sessionOf((activeNotebookEditor ?? visibleNotebookEditors[0]).notebook).restart();
    }),
    vscode.commands.registerCommand("jupyter.manageAccessToKernels", async () => {
      consent = Promise.resolve(await askConsent());
    }),
  );
  return {
    kernels: {
      // Nothing for a cell's URI, nor until a cell has run since the kernel started.
      async getKernel(uri) {
        const found = running.get(uri.toString());
        return found?.session.cellCount ? found.kernel : undefined;
      },
    },
  };
}
