// Every row's values from a table in memory, in the command line's files and a batch at a time.
import type { Model } from "../models/model.js";
import { openExplanation } from "../questions/explain/batches.js";
import type { ExplainOptions } from "../questions/options.js";
import type { ExplanationData } from "../questions/results.js";
import type { TableStream } from "../tables/stream.js";
import type { Table } from "../tables/table.js";
import { csvChunks } from "./csv.js";
import { parquetChunks } from "./parquet.js";
import { explanationRecords } from "./records.js";
import { shortenerOf } from "./snapshot.js";
import type { Chunks } from "./text-buffer.js";

function streamOf(table: Table): TableStream {
  return {
    file: table.file,
    async *batches(_cells, work) {
      work?.onProgress?.(1);
      yield table;
    },
    async close() {},
  };
}

export async function valueChunks(
  format: "csv" | "parquet",
  model: Model,
  table: Table,
  options: ExplainOptions,
): Promise<Chunks> {
  const run = await openExplanation(model, streamOf(table), { ...options, onProgress: undefined });
  let last!: ExplanationData;
  async function* batches() {
    for await (last of run(options)) yield last;
  }
  const records = explanationRecords(batches());
  if (format === "csv") return csvChunks(records);
  return parquetChunks(records, () => {
    const { rows: _rows, arrays: _arrays, ...fields } = last;
    const warnings = fields.warnings.map(shortenerOf([model.origin.file, table.file]));
    return { ...fields, warnings, rowCount: table.rowCount };
  });
}
