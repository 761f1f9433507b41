// Generated code makes a small table out of an explanation's `data`, which works for any file or
// object. A column that the model would then read differently has to be spelled out.
import { InputError } from "../../errors.js";
import type { Model } from "../../models/model.js";
import type { ColumnContent } from "../../protocol/sources.js";
import { explain } from "../../questions/explain/explain.js";
import type { ExplainOptions } from "../../questions/options.js";
import { bindTable } from "../../tables/bind.js";
import { tableFromContent } from "../../tables/from-content.js";
import { selectColumns } from "../../tables/match.js";
import type { Table } from "../../tables/table.js";
import { cellAt, labelledFeatures } from "../../views/labels.js";
import type { Edit } from "../../views/rows.js";
import { seriesAt } from "../../views/series.js";
import type { Cell } from "./source.js";

/** As the Python package sends it. */
function columnOf(name: string, cells: readonly Cell[]): ColumnContent {
  const labels = [...new Set(cells.filter((cell) => typeof cell === "string"))];
  if (labels.length === 0) {
    const type = cells.every(Number.isSafeInteger) ? "integer" : "float64";
    return { name, type, values: Float64Array.from(cells as number[]) };
  }
  const codes = Int32Array.from(cells, (cell) => labels.indexOf(cell as string));
  return { name, type: "text", codes, labels, isLiteral: true };
}

function readsAs(model: Model, feature: number, cells: readonly Cell[], wanted: Float64Array) {
  const alone = { ...model, features: [model.features[feature]], derived: undefined };
  const columns = [columnOf(alone.features[0].name, cells)];
  const content = { layout: "columns", rowCount: cells.length, hasNames: true, columns } as const;
  try {
    const { values } = bindTable(alone, tableFromContent(content, { name: "cells" }));
    return values.every((value, at) => value === wanted[at] || Object.is(value, wanted[at]));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** @returns By feature: the cells that `data` lacks or does not give back as they were. */
export async function cellsToSpell(
  model: Model,
  table: Table,
  options: ExplainOptions & { rows: readonly number[] },
  edits: readonly Edit[] = [],
): Promise<Map<number, Cell[]>> {
  const { rows, target } = options;
  const typed = new Map(edits.map(({ feature, text }) => [feature, text]));
  const result = await explain(model, table, options);
  const { values } = bindTable(model, table, { rows, target, edits: typed });
  const { columns } = selectColumns(model, table, target);
  const spelled = new Map<number, Cell[]>();
  for (const [at, { name, labels }] of labelledFeatures(model, table, result, target).entries()) {
    const wanted = seriesAt(values, at, rows.length);
    const codes = Array.from(wanted);
    const data = labels?.length ? codes.map((code) => labels[code] ?? Number.NaN) : codes;
    const texts = rows.map((row, place) =>
      Number.isNaN(wanted[place]) ? Number.NaN : (typed.get(at) ?? cellAt(columns[at], row)),
    );
    const cells = [data, texts.map(Number), texts, codes].find((one) =>
      readsAs(model, at, one, wanted),
    );
    if (!cells) {
      throw new InputError(
        "bad-value",
        `The cells of "${name}" cannot be written as Python that the model reads in the same way. ` +
          "Copy the code without edits, and for the path-dependent game.",
      );
    }
    if (cells !== data || typed.has(at)) spelled.set(at, cells);
  }
  return spelled;
}
