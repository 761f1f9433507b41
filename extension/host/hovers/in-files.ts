// Answers from the files that code names. A card always says which files those are, since a
// variable may have come to differ from them in ways that its text does not show.
import { basename, normalize, sep } from "node:path";
import type * as vscode from "vscode";
import { InputError } from "../../engine/errors.js";
import type { Layout } from "../../engine/protocol/panel.js";
import type { WorkOptions } from "../../engine/work.js";
import type { Services } from "../services.js";
import { type Code, findFile } from "./code.js";
import { failureMarkdown, noteMarkdown } from "./markdown.js";
import type { Named } from "./python/program.js";
import type { Reference } from "./python/references.js";
import type { TableValue } from "./python/values.js";
import { ask, type Question, type Subject } from "./questions.js";

/** The engine keeps four models, and would read more than that again for each hover. */
const MOST_MODELS = 3;

const REWORKED = "The code changes or splits this table, and these are the rows of its file.";

interface TableFile {
  readonly table: vscode.Uri;
  readonly layout: Layout;
}

const tablesAmong = (named: readonly Named[]) =>
  named.flatMap(({ value }) => (value.kind === "table" ? [value] : []));

/** A sheet that is not named may be any. */
const isReadAs = (
  named: readonly Named[],
  { table, layout: { sheet } }: TableFile,
  is: (one: TableValue) => boolean | undefined,
) =>
  tablesAmong(named).some(
    (one) =>
      is(one) &&
      basename(one.path) === basename(table.fsPath) &&
      (one.sheet === undefined || sheet === undefined || one.sheet === sheet),
  );

const nameWithSheet = (file: string, sheet: string | undefined) =>
  sheet === undefined ? file : `${file}, sheet "${sheet}"`;

async function fileOf({ pairings }: Services, code: Code, { path, header, sheet }: TableValue) {
  const table = await findFile(code, path);
  return (
    table && { table, layout: { header, sheet, target: pairings.ofTable(table)?.layout.target } }
  );
}

/** The first of the code's tables that fits, or else the one that the model is paired with. */
export async function tableFor(
  services: Services,
  code: Code,
  model: vscode.Uri,
  named: readonly Named[],
  work: WorkOptions = {},
): Promise<TableFile | undefined> {
  const distinct = new Map<string, TableValue>();
  for (const value of tablesAmong(named)) {
    const key = JSON.stringify([value.path, value.sheet, value.header]);
    if (!distinct.has(key)) distinct.set(key, value);
  }
  const found = Array.from(distinct.values(), (value) => fileOf(services, code, value));
  const files = (await Promise.all(found)).filter((file) => !!file);
  const paths = [...new Set(files.map(({ table }) => table.fsPath))];
  const fits =
    paths.length > 0
      ? await services.engine.request(
          "files/tables",
          { model: { path: model.fsPath }, paths },
          work,
        )
      : [];
  // Where only the count of columns fits, the code may have picked or reordered them.
  const isFitting = (file: TableFile) =>
    fits.some(
      (fit) =>
        fit.path === file.table.fsPath &&
        fit.missing.length === 0 &&
        !(fit.isByPosition && isReadAs(named, file, (one) => one.isNarrowed)),
    );
  // A file fits if any of its sheets does, so only reading one tells whether it is among those.
  const lacksColumns = (file: TableFile) =>
    ask(services, subjectOf(code, model, file), { about: "row", row: 0 }, work).then(
      () => false,
      (error) => {
        if (!(error instanceof InputError)) throw error;
        return error.code === "missing-column";
      },
    );
  for (const file of files.filter(isFitting)) {
    const hasRival = files.some((one) => one !== file && one.table.fsPath === file.table.fsPath);
    if (!hasRival || !(await lacksColumns(file))) return file;
  }
  return services.pairings.ofModel(model);
}

function subjectOf(code: Code, model: vscode.Uri, file: TableFile | undefined): Subject {
  const { header, sheet, target } = file?.layout ?? {};
  const table = file?.table.fsPath;
  return {
    model: { path: model.fsPath },
    table: table === undefined ? undefined : { path: table, header, sheet },
    target,
    uris: file ? [model, file.table] : [model],
    credit: `${model.fsPath}${table ? ` on ${nameWithSheet(table, sheet)}` : ""}, as saved`,
    destination: { beside: code.uri.toString(), model: model.fsPath, table, layout: file?.layout },
  };
}

/** The file of the model that a variable or a string stands for. */
function modelPathOf({ program }: Code, reference: Reference): string | undefined {
  const value = reference.kind === "variable" ? reference.variable.value : undefined;
  if (value?.kind === "model") return value.path;
  const text = reference.kind === "string" ? reference.text : value?.kind === "text" && value.text;
  if (!text || program.modelPaths.has(text)) return text || undefined;
  const longer = [...program.modelPaths].filter((path) => path.endsWith(sep + normalize(text)));
  return longer.length === 1 ? longer[0] : undefined;
}

const isBadInput = (error: unknown, ...codes: InputError["code"][]) =>
  error instanceof InputError && codes.includes(error.code);

export class InFiles {
  #named?: Named[];

  constructor(
    private readonly services: Services,
    private readonly code: Code,
    private readonly reference: Reference,
    private readonly work: WorkOptions,
  ) {}

  async answer(): Promise<vscode.MarkdownString | undefined> {
    const { reference } = this;
    const path = modelPathOf(this.code, reference);
    if (path !== undefined) return this.#aboutModel(path);
    if (reference.kind === "string") return this.#aboutFeature(reference.text);
    const { value } = reference.variable;
    if (value?.kind !== "table") return undefined;
    if (reference.kind === "attribute") return this.#aboutFeature(reference.text);
    const isRow = reference.kind === "row" && reference.isByIloc === !value.indexesRows;
    if (!isRow) return undefined;
    if (value.isIntact) return this.#aboutRow(value, reference.row);
    if ((await this.#models()).length === 0) return undefined;
    const [{ name }, file] = [reference.variable, basename(value.path)];
    return noteMarkdown(
      `${name} may differ from ${file} by now, so which row this is cannot be told without running the code.`,
    );
  }

  get #around(): Named[] {
    this.#named ??= this.code.program.namedAround(this.reference.statement);
    return this.#named;
  }

  /** The nearest in the code first. */
  async #models(): Promise<vscode.Uri[]> {
    const paths = this.#around.flatMap(({ value }) => (value.kind === "model" && value.path) || []);
    const files = await Promise.all([...new Set(paths)].map((path) => findFile(this.code, path)));
    return files.filter((file) => !!file).slice(0, MOST_MODELS);
  }

  async #ask(model: vscode.Uri, question: Question, given?: TableFile) {
    const { services, code, work } = this;
    const file = given ?? (await tableFor(services, code, model, this.#around, work));
    const isReworked = !given && file && isReadAs(this.#around, file, (one) => !one.isIntact);
    const subject = { ...subjectOf(code, model, file), warnings: isReworked ? [REWORKED] : [] };
    try {
      return await ask(services, subject, question, work);
    } catch (error) {
      if (!isBadInput(error, "bad-value", "damaged-table", "too-large")) throw error;
      // Without names of its own, the model cannot tell whether this string was a feature at all.
      if (
        question.about === "feature" &&
        !(await ask(services, subjectOf(code, model, undefined), question, work))
      )
        return undefined;
      return failureMarkdown(services, error, subject.uris, subject.destination);
    }
  }

  async #aboutModel(path: string) {
    const model = await findFile(this.code, path);
    if (!model) return undefined;
    const question = { about: "model" } as const;
    try {
      return await this.#ask(model, question).catch((error) => {
        if (!isBadInput(error, "missing-column", "unreadable-file")) throw error;
        return ask(this.services, subjectOf(this.code, model, undefined), question, this.work);
      });
    } catch (error) {
      // A pickle of something else is none of our business.
      if (isBadInput(error, "not-a-model")) return undefined;
      if (error instanceof InputError) return failureMarkdown(this.services, error, [model]);
      throw error;
    }
  }

  /** A model that cannot be read or does not fit says so over its own name, and is passed over here. */
  async #firstAnswer(models: readonly vscode.Uri[], question: Question, file?: TableFile) {
    for (const model of models) {
      const answer = await this.#ask(model, question, file).catch((error) => {
        if (!(error instanceof InputError)) throw error;
      });
      if (answer) return answer;
    }
    return undefined;
  }

  async #aboutFeature(feature: string) {
    return this.#firstAnswer(await this.#models(), { about: "feature", feature });
  }

  async #aboutRow(value: TableValue, row: number) {
    const file = await fileOf(this.services, this.code, value);
    if (!file) return undefined;
    // A model that the code fits but does not save is not the one that the table is paired with.
    const hasOwn = this.#around.some((one) => one.value.kind === "model");
    const paired = hasOwn ? undefined : this.services.pairings.ofTable(file.table);
    const models = paired ? [paired.model] : await this.#models();
    return this.#firstAnswer(models, { about: "row", row, needsNames: value.isNarrowed }, file);
  }
}
