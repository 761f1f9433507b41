// Over a model, a feature's name or a row in a Python file or a notebook's cell.
import * as vscode from "vscode";
import type { Services } from "../services.js";
import { type Code, codeOf } from "./code.js";
import { InFiles } from "./in-files.js";
import { inKernel } from "./in-kernel.js";
import { failureMarkdown, noteMarkdown, workOf } from "./markdown.js";
import { type Reference, referenceAt } from "./python/references.js";

/** Until the user has let ShapLens into a kernel, a hover can only say how to. */
function invitation({ kernels }: Services, code: Code, reference: Reference) {
  if (!code.isNotebook || kernels.isAllowed || kernels.obstacle || reference.kind !== "variable")
    return undefined;
  const { name, value, isGlobal } = reference.variable;
  if (!isGlobal || value?.kind !== "model" || !value.isFitted) return undefined;
  return noteMarkdown(
    `Explain ${name} once, and hovers will show it, its features and its rows from the kernel.`,
    { beside: code.uri.toString(), areVariables: true, model: name },
  );
}

export async function pythonHover(
  services: Services,
  document: vscode.TextDocument,
  position: vscode.Position,
  token: vscode.CancellationToken,
): Promise<vscode.Hover | undefined> {
  const code = codeOf(document);
  const reference = code && referenceAt(code.program, code.cell, document.offsetAt(position));
  if (!reference) return undefined;
  const range = new vscode.Range(
    document.positionAt(reference.start),
    document.positionAt(reference.end),
  );
  const work = workOf(token);
  try {
    const live = await inKernel(services, code, reference, work);
    const markdown = live
      ? live.markdown
      : ((await new InFiles(services, code, reference, work).answer()) ??
        invitation(services, code, reference));
    return markdown && new vscode.Hover(markdown, range);
  } catch (error) {
    return work.signal.aborted
      ? undefined
      : new vscode.Hover(failureMarkdown(services, error, []), range);
  }
}
