// Every reason why a kernel cannot be asked, with what the user can do about it.
import type { Command } from "vscode";

export const JUPYTER = "ms-toolsai.jupyter";

const MESSAGES = {
  untrusted:
    "ShapLens runs no Python in Restricted Mode. Trust this workspace to explain a kernel's models.",
  noJupyter: "ShapLens reaches kernels through the Jupyter extension. Install or enable it.",
  refused:
    "The Jupyter extension has not allowed ShapLens to use kernels. " +
    'Allow it with "Jupyter: Manage Access To Jupyter Kernels".',
  noNotebook: "Open a notebook and run the cells that fit its model.",
  notStarted: "The notebook's kernel is not running. Run the cells that fit the model.",
  notPython:
    "The notebook's kernel does not run Python. Save the model to a file and explain that.",
  stopped: "The kernel restarted or stopped. Run the cells that fit the model again.",
  cutShort: "The kernel's answer did not arrive whole, as after an interrupt. Try again.",
};
export type Reason = keyof typeof MESSAGES;

const REMEDIES: Partial<Record<Reason, Command>> = {
  untrusted: { title: "Manage Workspace Trust", command: "workbench.trust.manage" },
  noJupyter: {
    title: "Show Jupyter Extension",
    command: "workbench.extensions.search",
    arguments: [`@id:${JUPYTER}`],
  },
  refused: { title: "Manage Access", command: "shaplens.manageKernelAccess" },
};

export class NoKernel extends Error {
  override readonly name = "NoKernel";
  readonly remedies: Command[];

  constructor(readonly reason: Reason) {
    super(MESSAGES[reason]);
    const remedy = REMEDIES[reason];
    this.remedies = remedy ? [remedy] : [];
  }
}
