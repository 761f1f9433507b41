// Asks what `--sheet`, `--no-header` and `--target` say on the command line.
import * as vscode from "vscode";
import type { Layout } from "../engine/protocol/panel.js";
import type { SheetName } from "../engine/views/data.js";
import type { Services } from "./services.js";

/** What there is to choose from in a table. */
export interface Outline {
  readonly isFile: boolean;
  readonly sheets: readonly SheetName[];
  columnsOf(sheet?: string): Promise<string[]>;
}

export async function pickLayout({
  isFile,
  sheets,
  columnsOf,
}: Outline): Promise<Layout | undefined> {
  const asksForSheet = sheets.length > 1;
  let step = 0;
  const ask = <Item extends vscode.QuickPickItem>(
    placeHolder: string,
    items: Item[] | Promise<Item[]>,
  ) =>
    vscode.window.showQuickPick(items, {
      title: `ShapLens: Table Layout (${++step}/${asksForSheet ? 3 : 2})`,
      placeHolder,
      // The webview takes the focus back when a step closes, sometimes after the next has opened.
      ignoreFocusOut: true,
    });

  let sheet: string | undefined;
  if (asksForSheet) {
    const chosen = await ask(
      "Which sheet holds the rows (--sheet)?",
      sheets.map(({ name, isVisible }) => ({
        label: name,
        description: isVisible ? "" : "hidden",
      })),
    );
    if (!chosen) return undefined;
    sheet = chosen.label;
  }

  const firstLine = isFile
    ? await ask("What does the first line hold?", [
        { label: "Column names", header: true },
        {
          label: "Data",
          description: "--no-header: columns are matched by position",
          header: false,
        },
      ])
    : await ask("How are the columns matched to the model's features?", [
        { label: "By name", header: true },
        { label: "By position", description: "--no-header", header: false },
      ]);
  if (!firstLine) return undefined;

  const { header } = firstLine;
  const outcomes = columnsOf(sheet).then((cells) => [
    { label: "None", description: "no column needs to be left out", target: undefined },
    ...cells.map((cell, position) =>
      header
        ? { label: cell, target: cell }
        : { label: `Column ${position}`, description: cell, target: String(position) },
    ),
  ]);
  const outcome = await ask("Which column holds the outcome (--target)?", outcomes);
  return outcome && { header, target: outcome.target, sheet };
}

export async function pickFileLayout({ engine }: Services, { fsPath: path }: vscode.Uri) {
  return pickLayout({
    isFile: true,
    sheets: await engine.request("files/sheets", { path }),
    columnsOf: (sheet) => engine.request("files/columns", { path, sheet }),
  });
}
