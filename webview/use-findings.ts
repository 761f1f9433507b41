// Asks the questions that need an outcome or refits, as soon as they have been chosen.
import type { Asked, Found, Subject } from "../extension/engine/views/data.js";
import { needsOutcome } from "../extension/engine/views/importance-words.js";
import type { Results } from "./board.js";
import type { Selection } from "./selection.js";
import type { Source } from "./source.js";
import { type Job, useAnswer } from "./use-answer.js";

/** What was chosen may have been for another table. */
export function choicesFor({ tableColumns }: Subject, chosen: Selection, target?: string) {
  const spare = (wanted?: string) =>
    tableColumns.find(({ name, isFeature }) => !isFeature && name === wanted);
  const column = spare(chosen.outcome) ?? spare(target);
  const isOther = (wanted: string) =>
    tableColumns.some((one) => one !== column && one.name === wanted);
  return {
    outcome: column?.name,
    label: column?.labels?.find((label) => label === chosen.label),
    covariates: chosen.covariates?.filter(isOther),
  };
}

/** Undefined while it lacks something. */
export function askedOf(question: Asked["question"], selection: Selection): Asked | undefined {
  const { outcome, label, output, row, covariates, refits } = selection;
  if (question === "ensemble") return refits?.length ? { question } : undefined;
  if (!needsOutcome(question)) return { question, output };
  if (outcome === undefined) return undefined;
  const own = question === "loss" ? { row } : question === "confirm" ? { covariates } : {};
  return { question, outcome, label, output, ...own };
}

/** @param isTime The first plots are there, which these would hold up. */
export function useFindings(
  source: Source,
  selection: Selection,
  isTime: boolean,
): Pick<Results, "measured" | "losses" | "confirmation"> {
  function useFound(question?: Asked["question"]): Job<Found> | undefined {
    const asked = question && askedOf(question, selection);
    const refits = question === "ensemble" ? selection.refits : undefined;
    const job = useAnswer(source, asked && isTime ? { view: "found", asked, refits } : undefined);
    // The answer before is shown while the next is computed, but never under another question.
    const isOther = job.answer && job.answer.question !== question;
    return asked && (isOther ? { ...job, state: "working", answer: undefined } : job);
  }
  const { question = "mean-abs" } = selection;
  return {
    measured: useFound(question === "mean-abs" ? undefined : question),
    losses: useFound("loss"),
    confirmation: useFound("confirm"),
  };
}
