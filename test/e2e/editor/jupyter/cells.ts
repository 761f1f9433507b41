// Runs a notebook's cells in a session, and shows what they display.
import * as vscode from "vscode";
import { type KernelMessage, type Output, summarise, toOutput } from "./outputs.js";
import type { Session } from "./session.js";

const displayIdOf = ({ metadata }: Output) =>
  (metadata.transient as { display_id?: string } | undefined)?.display_id;

/** What a cell shows after one more message. */
function applied(shown: Output[], message: KernelMessage): Output[] {
  if (message.kind === "clear_output") return [];
  const [output] = toOutput(message);
  if (!output) return shown;
  if (message.kind !== "update_display_data") return [...shown, output];
  return shown.map((old) => (displayIdOf(old) === displayIdOf(output) ? output : old));
}

const toCellOutput = ({ items, metadata }: Output) =>
  new vscode.NotebookCellOutput(
    items.map(({ data, mime }) => new vscode.NotebookCellOutputItem(data, mime)),
    metadata,
  );

/** Queues them all at once. Those after a cell that fails are not run. */
export async function runCells(
  session: Session,
  controller: vscode.NotebookController,
  cells: vscode.NotebookCell[],
): Promise<void> {
  let hasFailed = false;
  const runs = cells.map(async (cell) => {
    const execution = controller.createNotebookCellExecution(cell);
    let shown: Output[] = [];
    let drawing: Thenable<void> | undefined;
    const lost = await session
      .execute({
        code: cell.document.getText(),
        isCell: true,
        onTurn() {
          if (hasFailed) return false;
          execution.start(Date.now());
          drawing = execution.clearOutput();
          return true;
        },
        onMessage(message) {
          if (message.kind === "execute_input") {
            execution.executionOrder = message.content.execution_count;
          }
          hasFailed ||= message.kind === "error";
          const next = applied(shown, message);
          if (next !== shown) drawing = execution.replaceOutput(next.map(toCellOutput));
          shown = next;
        },
      })
      .catch((error: Error) => error.message);
    await drawing;
    const { error = lost ?? (drawing ? undefined : "Not run"), stdout } = summarise(shown);
    execution.end(drawing && !error, Date.now());
    session.record({ did: "runCell", index: cell.index, error, stdout });
  });
  await Promise.all(runs);
}
