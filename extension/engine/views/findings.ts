// The panel's questions that look at the outcome, or at several models.
import type { Model } from "../models/model.js";
import { confirm } from "../questions/confirm/confirm.js";
import { importance, needsNoModel } from "../questions/importance/methods.js";
import type { ImportanceOptions } from "../questions/options.js";
import { badOption } from "../questions/settings.js";
import type { Table } from "../tables/table.js";
import type { Asked, Found } from "./data.js";
import { needsOutcome } from "./importance-words.js";
import { keep } from "./kept.js";
import { fileSnapshotOf } from "./snapshot.js";

const CLASS = "class ";

/** With several outputs, the one in sight stands for the option `class` where a method needs it. */
function classOf({ outputs }: Model, { question, label, output = 0 }: Asked): string | undefined {
  if (question === "ensemble" || question === "shapley-effects") return undefined;
  if (outputs.length === 1) return label;
  if (outputs[output].startsWith(CLASS)) {
    return question === "confirm" ? outputs[output].slice(CLASS.length) : undefined;
  }
  return question === "confirm" || needsNoModel(question) ? undefined : outputs[output];
}

/** The options that answer a question. Copied Python has the same. */
export function optionsOf(model: Model, asked: Asked, layoutsTarget?: string) {
  const { question, outcome, row = 0, covariates } = asked;
  if (needsOutcome(question) && outcome === undefined) {
    throw badOption("target", outcome, "the outcome's column");
  }
  const common = { target: outcome ?? layoutsTarget, class: classOf(model, asked) };
  if (question === "confirm") return { ...common, covariates };
  if (question === "loss") return { ...common, method: "sage", rows: [row], byRow: true } as const;
  return { ...common, method: question, sample: "auto" } as const;
}

export async function find(
  model: Model,
  table: Table,
  asked: Asked,
  { threads, seed, signal, onProgress, refits, target }: ImportanceOptions,
): Promise<Found> {
  const options = optionsOf(model, asked, target);
  const work = { threads, seed, signal, onProgress };
  const result =
    "method" in options
      ? await importance(model, table, { ...options, ...work, refits })
      : await confirm(table, { ...options, ...work, model });
  const { context } = keep(result, model, table, options.target);
  const { ranking, losses, confirmation } = fileSnapshotOf(result, context);
  const { warnings, seconds } = result;
  return { question: asked.question, ranking, losses, confirmation, warnings, seconds };
}
