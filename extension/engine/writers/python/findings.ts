// The lines for the questions that look at the outcome, or at several models.
import { LOSS_QUESTION } from "../../charts/figures/loss.js";
import { CONFIRM_QUESTION } from "../../views/confirm-words.js";
import type { Asked } from "../../views/data.js";
import type { optionsOf } from "../../views/findings.js";
import { MEASURED } from "../../views/importance-words.js";
import { keywords, list, literal, type Writer } from "./source.js";

interface Operands {
  readonly model: string;
  readonly table: string;
  readonly layout: Parameters<typeof keywords>[0];
}

export const cardOf = ({ question }: Asked): string =>
  question === "loss" || question === "confirm" ? question : "importance";

export function findingLines(
  py: Writer,
  { question, row, covariates }: Asked,
  options: ReturnType<typeof optionsOf>,
  { model, table, layout }: Operands,
): string[] {
  const text = (word?: string) => word !== undefined && literal(word);
  const common = { target: text(options.target), class_: text(options.class), ...layout };
  if (question === "confirm") {
    const given = { model, ...common, covariates: !!covariates?.length && list(covariates) };
    const line = py`@tests = shaplens.confirm(${table}${keywords(given)})`;
    return [`# ${CONFIRM_QUESTION}`, line, py`@tests.show()`];
  }
  const [title, name, own] =
    question === "loss"
      ? [LOSS_QUESTION, py`@loss`, { method: literal("sage"), rows: `[${row}]`, by_row: "True" }]
      : [
          MEASURED[question].question,
          py`@measured`,
          { method: literal(question), sample: literal("auto") },
        ];
  const given = { ...own, ...common, refits: question === "ensemble" && py`@refits` };
  const line = `${name} = shaplens.importance(${model}, ${table}${keywords(given)})`;
  return [`# ${title}`, line, `${name}.show()`];
}
