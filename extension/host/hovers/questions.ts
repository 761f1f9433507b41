// What a hover in Python asks the engine, whether about files or about a kernel's variables.
import type * as vscode from "vscode";
import type { HoverCard } from "../../engine/hovers/data.js";
import type { ModelSource, TableSource } from "../../engine/protocol/sources.js";
import type { WorkOptions } from "../../engine/work.js";
import type { Services } from "../services.js";
import { readSettings } from "../settings.js";
import { cardMarkdown, currentTheme, type Origin } from "./markdown.js";

export interface Subject extends Origin {
  readonly model: ModelSource;
  readonly table?: TableSource;
  readonly target?: string;
}

export type Question =
  | { readonly about: "model" }
  | { readonly about: "feature"; readonly feature: string }
  | { readonly about: "row"; readonly row: number; readonly needsNames?: boolean };

function request({ engine }: Services, subject: Subject, question: Question, work: WorkOptions) {
  const { model, table, target } = subject;
  const { options, rowLimit } = readSettings();
  const shared = { model, options: { ...options, target }, theme: currentTheme() };
  switch (question.about) {
    case "model":
      return engine.request("hover/model", { ...shared, table, rowLimit }, work);
    case "feature":
      return engine.request(
        "hover/feature",
        { ...shared, table, rowLimit, feature: question.feature },
        work,
      );
    case "row": {
      const { row, needsNames } = question;
      return table && engine.request("hover/row", { ...shared, table, row, needsNames }, work);
    }
  }
}

export async function ask(
  services: Services,
  subject: Subject,
  question: Question,
  work: WorkOptions,
): Promise<vscode.MarkdownString | undefined> {
  const card: HoverCard | null | undefined = await request(services, subject, question, work);
  return card ? cardMarkdown(card, subject) : undefined;
}
