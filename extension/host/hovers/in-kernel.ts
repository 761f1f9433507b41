// Answers from a notebook's kernel. It is asked only for variables that it has listed itself, so no
// text of the user's is ever evaluated.
import type * as vscode from "vscode";
import { InputError } from "../../engine/errors.js";
import type { WorkOptions } from "../../engine/work.js";
import { Glances, KernelBusy } from "../kernels/glances.js";
import type { Inventory, ModelVariable } from "../kernels/messages.js";
import { NoKernel } from "../kernels/no-kernel.js";
import type { NotebookKernel } from "../kernels/notebook-kernel.js";
import type { Services } from "../services.js";
import type { Code } from "./code.js";
import { failureMarkdown, noteMarkdown } from "./markdown.js";
import type { Reference } from "./python/references.js";
import { chainsIn } from "./python/statements.js";
import { ask, type Question } from "./questions.js";

const BUSY =
  "The kernel is busy, so its variables may be changing. Point here again when its cells have finished.";

interface Match {
  readonly model: string;
  readonly table?: string;
  readonly question: Question;
}

const glances = new WeakMap<NotebookKernel, Glances>();

/** Names in the order in which the code suggests them. */
function likeliest({ program }: Code, { statement }: Reference) {
  const named = [...chainsIn(statement.nodes)].map(([{ text }]) => text);
  const around = program.namedAround(statement);
  const fittedOn = around.flatMap(({ value }) => (value.kind === "model" && value.table) || []);
  const order = [...named, ...fittedOn, ...around.map(({ name }) => name)];
  return (names: readonly string[]): string | undefined =>
    order.find((name) => names.includes(name)) ?? names[0];
}

function matchOf(
  { models, tables }: Inventory,
  code: Code,
  reference: Reference,
): Match | undefined {
  const variable = reference.kind === "string" ? undefined : reference.variable;
  if (variable && !variable.isGlobal) return undefined;
  const table = tables.find(({ name }) => name === variable?.name);
  const among = (candidates: readonly ModelVariable[], question: Question): Match | undefined => {
    if (candidates.length === 0) return undefined;
    const pick = likeliest(code, reference);
    const chosen = pick(candidates.map(({ name }) => name));
    const model = candidates.find(({ name }) => name === chosen) as ModelVariable;
    return {
      model: model.name,
      table: pick(model.tables.filter((name) => question.about !== "row" || name === table?.name)),
      question,
    };
  };
  if (reference.kind === "variable") {
    return among(
      models.filter(({ name }) => name === variable?.name),
      { about: "model" },
    );
  }
  if (variable && !table) return undefined;
  if (reference.kind === "row") {
    const isRow = (reference.isByIloc ? /^pandas$/ : /^(NumPy|SciPy|Polars)$/).test(
      table?.library ?? "",
    );
    const fitting = models.filter(
      (model) => isRow && model.tables.includes(reference.variable.name),
    );
    return among(fitting, { about: "row", row: reference.row });
  }
  const feature = reference.text;
  // LightGBM stores a space as an underscore.
  const spellings = [feature, feature.replaceAll(" ", "_")];
  const namesOf = (model: ModelVariable) =>
    model.features ??
    tables.flatMap(({ name, columns }) => (model.tables.includes(name) && columns) || []);
  const knowing = models.filter((model) => namesOf(model).some((name) => spellings.includes(name)));
  return among(knowing, { about: "feature", feature });
}

async function answer(
  services: Services,
  known: Glances,
  code: Code,
  match: Match,
  work: WorkOptions,
) {
  const { model, table, question } = match;
  const destination = { beside: code.uri.toString(), areVariables: true, model, table };
  try {
    const copy = await known.copy(model, table);
    const credit = `${model}${table ? ` on ${table}` : ""}, as now in the kernel`;
    const markdown =
      copy && (await ask(services, { ...copy, credit, destination, uris: [] }, question, work));
    if (!known.isCurrent) throw new KernelBusy();
    return markdown;
  } catch (error) {
    if (error instanceof InputError) return failureMarkdown(services, error, [], destination);
    throw error;
  }
}

/** Gives nothing if the kernel may not be asked, or holds no such thing. */
export async function inKernel(
  services: Services,
  code: Code,
  reference: Reference,
  work: WorkOptions,
): Promise<{ markdown?: vscode.MarkdownString } | undefined> {
  const { kernels } = services;
  if (!code.isNotebook || !kernels.isAllowed) return undefined;
  const kernel = kernels.of(code.uri);
  const known = glances.get(kernel) ?? new Glances(kernel);
  glances.set(kernel, known);
  try {
    const match = matchOf(await known.inventory(), code, reference);
    return match && { markdown: await answer(services, known, code, match, work) };
  } catch (error) {
    if (error instanceof NoKernel || error instanceof InputError) return undefined;
    if (!(error instanceof KernelBusy)) throw error;
    const last = known.lastInventory ?? kernel.inventory;
    return last && matchOf(last, code, reference) && { markdown: noteMarkdown(BUSY) };
  }
}
