// The commands that pair a table with a model, and forget that again. Neither opens a panel.
import { basename } from "node:path";
import * as vscode from "vscode";
import { checkModel, requireOnDisk } from "../explain-model.js";
import { notifyOfFailure } from "../failures.js";
import { USUAL_LAYOUT } from "../inputs/inputs.js";
import { pickFileLayout } from "../layout-picker.js";
import { pickAnyTable, pickModelFor } from "../pickers.js";
import type { Services } from "../services.js";
import { Finder } from "./finder.js";
import { mention, withoutIcons, withoutLinks } from "./labels.js";
import type { Pairing } from "./pairings.js";
import { mayFit, proposalOf } from "./proposals.js";

/** What a menu gives its command: a file, or a line of the side view. */
function filesOf(given: unknown): { model?: vscode.Uri; table?: vscode.Uri } {
  if (given instanceof vscode.Uri) return { table: given };
  const { model, table } = Object(given);
  return model instanceof vscode.Uri && table instanceof vscode.Uri ? { model, table } : {};
}

const namesOf = ({ model, table }: Pick<Pairing, "model" | "table">) =>
  [table, model].map(({ path }) => basename(path));

function pair({ pairings }: Services, pairing: Pairing): void {
  pairings.remember(pairing);
  mention(`Paired ${namesOf(pairing).join(" with ")}`);
}

async function offerLayout(
  services: Services,
  model: vscode.Uri,
  table: vscode.Uri,
  reason: string,
) {
  const [tableName, modelName] = namesOf({ model, table });
  const message = withoutLinks(`${tableName} does not fit ${modelName} as it is. ${reason}.`);
  if (!(await vscode.window.showWarningMessage(message, "Set Table Layout"))) return;
  const layout = await pickFileLayout(services, table);
  if (layout) pair(services, { model, table, layout });
}

export async function pairTable(services: Services, given: unknown): Promise<void> {
  let { model, table } = filesOf(given);
  const report = (error: unknown) =>
    void notifyOfFailure(
      services.log,
      error,
      [model, table].filter((uri) => uri !== undefined),
    );
  try {
    table ??= await pickAnyTable(services);
    if (!table) return;
    requireOnDisk(table);
    model ??= await pickModelFor(services, table);
    if (!model) return;
    await checkModel(services, model);
    const layout = services.pairings.ofBoth(model, table)?.layout ?? USUAL_LAYOUT;
    const [fit] = await Finder.of(services).fits(model, [table.fsPath], {});
    // A table that cannot be read has no fit either, and this says why.
    if (!fit)
      await services.engine.request("files/columns", { path: table.fsPath, sheet: layout.sheet });
    const proposal = proposalOf(table.fsPath, fit, layout);
    if (mayFit(proposal)) pair(services, { model, table, layout });
    else offerLayout(services, model, table, proposal.reason).catch(report);
  } catch (error) {
    report(error);
  }
}

async function choosePairings(pairings: readonly Pairing[]): Promise<Pairing[]> {
  const items = pairings.map((pairing) => ({
    pairing,
    label: withoutIcons(namesOf(pairing).join(" with ")),
    detail: withoutIcons(
      [pairing.table, pairing.model]
        .map((uri) => vscode.workspace.asRelativePath(uri))
        .join(" \u00b7 "),
    ),
  }));
  const chosen = await vscode.window.showQuickPick(items, {
    title: "ShapLens: Forget Pairing",
    placeHolder: items.length ? "Choose the pairings to forget" : "No table is paired with a model",
    canPickMany: true,
    matchOnDetail: true,
  });
  return chosen?.map(({ pairing }) => pairing) ?? [];
}

/** @param given A file may be either the model or the table. */
export async function forgetPairing({ pairings }: Services, given: unknown): Promise<void> {
  const files = Object.values(filesOf(given)).map(({ fsPath }) => fsPath);
  const concerned = pairings.all.filter(({ model, table }) =>
    files.every((path) => path === model.fsPath || path === table.fsPath),
  );
  const isPlain = files.length > 0 && concerned.length === 1;
  const chosen = isPlain ? concerned : await choosePairings(concerned);
  if (chosen.length === 0) return;
  pairings.forget(chosen);
  const what =
    chosen.length > 1
      ? `${chosen.length} pairings`
      : `the pairing of ${namesOf(chosen[0]).join(" with ")}`;
  mention(`Forgot ${what}`);
}
