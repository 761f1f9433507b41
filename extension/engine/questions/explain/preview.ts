// What a page can show of a long explanation: its first rows, and a summary of all.
import type { Feature, Model } from "../../models/model.js";
import { selectColumns } from "../../tables/match.js";
import type { TableStream } from "../../tables/stream.js";
import type { Table } from "../../tables/table.js";
import { cellAt, isLabelledByCells, labelledByCells } from "../../views/labels.js";
import type { WorkOptions } from "../../work.js";
import { MeanAbsolute } from "../importance/mean-abs.js";
import type { BatchOptions, ExplainOptions } from "../options.js";
import type { ExplanationData, Importance } from "../results.js";
import { parseSelection } from "../rows.js";
import { levelOf } from "../settings.js";
import { openExplanation } from "./batches.js";

/** No batch is shorter, unless it is the only one. */
export const PREVIEW_ROWS = 5;

export interface ExplanationPreview extends ExplanationData {
  /** Of all rows. `rows` and `arrays` hold only the first batch. */
  readonly rowCount: number;
  readonly importance: Importance;
  /** The model's, with the labels by which to show the cells of the first `PREVIEW_ROWS` rows. */
  readonly labelled: readonly Feature[];
}

export async function openPreview(
  model: Model,
  table: TableStream,
  options: ExplainOptions & BatchOptions,
): Promise<(work: WorkOptions) => Promise<ExplanationPreview>> {
  const { watched, cells } = watchFirstRows(model, table, options);
  const run = await openExplanation(model, watched, options);
  return async (work) => {
    const batches = run(work);
    const first = (await batches.next()).value as ExplanationData;
    const summary = new MeanAbsolute(first.features.length, first.outputs.length, levelOf(options));
    let last = first;
    summary.add(first);
    for await (last of batches) summary.add(last);
    const importance = summary.result(last);
    const { warnings, seconds } = last;
    const labelled = labelledByCells(
      model,
      first.arrays.inputs,
      (feature, place) => cells.get(first.rows[place])?.[feature],
    );
    return { ...first, warnings, seconds, rowCount: importance.rowCount, importance, labelled };
  };
}

/** Remembers how the table spells the cells of the rows that may come first. */
function watchFirstRows(model: Model, table: TableStream, { rows, target }: ExplainOptions) {
  const wanted = parseSelection(rows)
    .slice(0, PREVIEW_ROWS)
    .flatMap(([first]) => Array.from({ length: PREVIEW_ROWS }, (_, at) => first + at));
  const cells = new Map<number, string[]>();
  if (!model.features.some(isLabelledByCells)) return { watched: table, cells };
  function see(batch: Table): Table {
    const { firstRow = 0, rowCount } = batch;
    const own = wanted.filter((row) => row >= firstRow && row < firstRow + rowCount);
    const columns = own.length > 0 ? selectColumns(model, batch, target).columns : [];
    for (const row of own)
      cells.set(
        row,
        columns.map((column) => cellAt(column, row - firstRow)),
      );
    return batch;
  }
  const watched: TableStream = {
    file: table.file,
    close: () => table.close(),
    async *batches(size, work) {
      for await (const batch of table.batches(size, work)) yield see(batch);
    },
  };
  return { watched, cells };
}
