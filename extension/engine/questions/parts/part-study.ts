// A `Study` of one part of a table, whose rows get the values that they have in the whole.

import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../errors.js";
import type { Model } from "../../models/model.js";
import { bindTable } from "../../tables/bind.js";
import { type Survey, Surveyor } from "../../tables/bind-survey.js";
import { Tally } from "../../tables/bind-tally.js";
import type { Table } from "../../tables/table.js";
import type { GameOptions } from "../options.js";
import { type ReferencedModel, referencedBySums } from "../reference.js";
import type { Wish } from "../study.js";
import { type Study, settingsOf } from "../study.js";
import { beginStudy, needsReference } from "../study-opening.js";
import type { Summary } from "./summary.js";

/** Some rows, and what earlier passes found out about the table that they belong to. */
export interface Part {
  readonly model: Model;
  readonly table: Table;
  readonly whole?: Summary;
}

/** Answering from the part alone would make values depend on where the table was cut. */
function notGathered({ table }: Part, what: string): InputError {
  return new InputError(
    "bad-option",
    `This model's values depend on all rows of ${table.file}. Gather "${what}" from every part ` +
      'first, and give the merged summary as "whole".',
  );
}

export function surveyOf(part: Part, { target }: GameOptions): Survey {
  const { model, table, whole } = part;
  const surveyor = new Surveyor(model);
  if (whole?.findings) surveyor.merge(whole.findings);
  else if (!surveyor.see(table, target).isSettled) throw notGathered(part, "labels");
  return surveyor.conclude(table.file);
}

/** New covers mean preparing the model again, which must not happen for each part. */
const latest = new WeakMap<Model, { basis: unknown; model: ReferencedModel }>();

function referenced(part: Part): ReferencedModel {
  const { model, table, whole } = part;
  if (!whole?.sums) throw notGathered(part, "cells");
  const basis = [whole.sums.slice(), table.file, whole.rowCount] as const;
  let known = latest.get(model);
  if (!known || !isDeepStrictEqual(known.basis, basis)) {
    known = { basis, model: referencedBySums(model, ...basis) };
    latest.set(model, known);
  }
  return known.model;
}

/** The study warns of the whole's cells where they were counted. `cells` are the part's own. */
export async function studyPart(
  part: Part,
  options: GameOptions,
  wish: Wish = {},
): Promise<{ model: Model; study: Study; cells: Summary["cells"] }> {
  const started = performance.now();
  const { table, whole } = part;
  const settings = settingsOf(options, { ...wish, isPart: true });
  const model = needsReference(part.model, options, wish) ? referenced(part) : part.model;
  const tally = new Tally();
  const survey = surveyOf(part, options);
  const matrix = bindTable(model, table, { target: options.target, survey, tally });
  const cells = { oddities: tally.counts, warnings: matrix.warnings };
  const told = whole?.cells ?? cells;
  const warnings = [...told.warnings, ...new Tally().merge(told.oddities, model).warnings()];
  const rows = Array.from({ length: table.rowCount }, (_, row) => row + (table.firstRow ?? 0));
  const bound = { rows, matrix: { ...matrix, warnings } };
  const study = await beginStudy(model, table, bound, options, settings, started);
  return { model, study, cells };
}
