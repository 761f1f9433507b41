// The command "ShapLens: Find Rules".
import { basename, parse } from "node:path";
import * as vscode from "vscode";
import { describeRuleFit } from "../engine/format.js";
import type { Rules } from "../engine/questions/rules/types.js";
import { isUri, requireOnDisk } from "./explain-model.js";
import { notifyOfFailure, shortenPaths } from "./failures.js";
import { FileInputs } from "./inputs/files.js";
import { MODEL_ICON } from "./kernels/labels.js";
import { ExplanationPanel } from "./panel.js";
import { heading, pickAnyTable, pickModelFor } from "./pickers.js";
import type { Services } from "./services.js";
import { readSettings } from "./settings.js";
import { followed } from "./sharing/share.js";
import { inEditorTerms } from "./wording.js";
import { withoutIcons } from "./workspace/labels.js";

const TITLE = "ShapLens: Find Rules";

const METHODS = [
  {
    method: "sirus",
    label: "A few stable rules",
    description: "SIRUS",
    detail: "A short list of if-then rules that changes little when the rows do",
  },
  {
    method: "ruleshap",
    label: "Rules with credible bands",
    description: "RuleSHAP",
    detail: "Rules and lines that say where an effect can be told from zero. It takes longer",
  },
];

const ask = <Item extends vscode.QuickPickItem>(placeHolder: string, items: Item[]) =>
  vscode.window.showQuickPick(items, { title: TITLE, placeHolder, ignoreFocusOut: true });

const named = (names: readonly string[]) =>
  names.map((name) => ({ label: withoutIcons(name), name }));

interface Lesson {
  readonly target?: string;
  readonly model?: vscode.Uri;
  readonly class?: string;
}

async function pickLesson(
  services: Services,
  table: vscode.Uri,
  sheet?: string,
): Promise<Lesson | undefined> {
  const { engine } = services;
  const columns = await engine.request("files/columns", { path: table.fsPath, sheet });
  const ofModel = { label: `$(${MODEL_ICON}) A model\u2019s predictions\u2026`, alwaysShow: true };
  const chosen = await ask<vscode.QuickPickItem & { name?: string }>(
    "What should the rules predict?",
    [...heading("the outcome\u2019s column", named(columns)), ...heading("", [ofModel])],
  );
  if (chosen !== ofModel) return chosen && { target: chosen.name };
  const model = await pickModelFor(services, table);
  if (!model) return undefined;
  requireOnDisk(model);
  const target = services.pairings.ofBoth(model, table)?.layout.target;
  const { outputs } = await engine.request("inspect", { model: { path: model.fsPath } });
  if (outputs.length === 1) return { model, target };
  const output = await ask("Which output should the rules copy?", named(outputs));
  return output && { model, target, class: output.name };
}

/** Undefined if the user cancels. */
async function pickPlan(services: Services, table: vscode.Uri) {
  const { engine } = services;
  const sheets = await engine.request("files/sheets", { path: table.fsPath });
  let sheet: string | undefined;
  if (sheets.length > 1) {
    sheet = (await ask("Which sheet holds the rows?", named(sheets.map(({ name }) => name))))?.name;
    if (sheet === undefined) return undefined;
  }
  let lesson = await pickLesson(services, table, sheet);
  const method = lesson && (await ask("What kind of rules?", METHODS))?.method;
  if (!lesson || !method) return undefined;
  if (method === "ruleshap" && !lesson.model && lesson.target !== undefined) {
    const source = { path: table.fsPath, sheet };
    const classes = await engine.request("files/classes", { table: source, target: lesson.target });
    if (classes.length > 2) {
      const chosen = await ask("Which class should be told from the rest?", named(classes));
      if (!chosen) return undefined;
      lesson = { ...lesson, class: chosen.name };
    }
  }
  const file = await vscode.window.showSaveDialog({
    title: "Save the Rule Model",
    defaultUri: vscode.Uri.joinPath(
      table,
      "..",
      `${parse((lesson.model ?? table).path).name}-${method}.json`,
    ),
    filters: { "Rule model": ["json"] },
  });
  return file && { ...lesson, sheet, method, file };
}

/** @param given The table. Without it, the open file is taken or the user is asked. */
export async function findRules(services: Services, given: unknown): Promise<void> {
  const { engine } = services;
  const uris: vscode.Uri[] = [];
  try {
    const table = isUri(given)
      ? given
      : await pickAnyTable(services, "find rules in", "Find Rules");
    if (!table) return;
    uris.push(table);
    requireOnDisk(table);
    const plan = await pickPlan(services, table);
    if (!plan) return;
    const { file, model, sheet, ...options } = plan;
    if (model) uris.push(model);
    const destination = { path: file.fsPath, inputs: uris.map(({ fsPath }) => fsPath) };
    uris.push(file);
    requireOnDisk(file);
    await engine.request("result/save", { ...destination, format: "json" });

    let found: Rules | undefined;
    const name = basename(table.path).replace(/([\]$])\(/g, "$1 (");
    const isDone = await followed(`Finding rules in ${name}`, async (work) => {
      const params = {
        model: model && { path: model.fsPath },
        table: { path: table.fsPath, sheet },
        options: { ...options, threads: readSettings().options.threads },
      };
      found = await engine.request("rules", params, work);
      await engine.request(
        "share/bytes",
        { ...destination, content: found.arrays.file.slice() },
        work,
      );
    });
    if (!isDone || !found) return;
    // The file has only the model, so the panel would not otherwise say how well it did.
    const { warnings: known } = await engine.request("inspect", { model: { path: file.fsPath } });
    const warnings = found.warnings
      .filter((text) => !known.includes(text))
      .map((text) => inEditorTerms(shortenPaths(text, uris)));
    const notice = [...describeRuleFit(found), ...warnings].join(" ");
    // With an outcome, the panel would at once "confirm" the rules on the rows that suggested them.
    const layout = { header: true, sheet };
    ExplanationPanel.open(services, new FileInputs(services, file, table, layout, notice));
  } catch (error) {
    void notifyOfFailure(services.log, error, uris);
  }
}
