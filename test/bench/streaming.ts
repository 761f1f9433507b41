// Streams long CSV files to Parquet with the built command line, for its time and its peak memory.
import assert from "node:assert/strict";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { asyncBufferFromFile, parquetMetadataAsync, parquetReadObjects } from "hyparquet";
import { type CliCost, costOfCli } from "./cli-cost.js";
import { shaplens } from "./library.js";

export interface StreamingRun extends CliCost {
  readonly rows: number;
}

/**
 * @param tablePath A CSV file with a header and one line for each row. Its rows are repeated.
 * @param sizes The lengths of the tables that are made of it.
 */
export async function measureStreaming(
  modelPath: string,
  tablePath: string,
  sizes: readonly number[] = [500_000, 5_000_000],
): Promise<StreamingRun[]> {
  const [header, ...lines] = (await readFile(tablePath, "utf8")).trimEnd().split(/\r?\n/);
  const folder = await mkdtemp(join(tmpdir(), "shaplens-streaming-"));
  const [input, output] = [join(folder, "rows.csv"), join(folder, "values.parquet")];
  try {
    const runs: StreamingRun[] = [];
    for (const rows of sizes) {
      await writeFile(input, repeated(header, lines, rows));
      const cost = costOfCli(["explain", modelPath, input, "-o", output]);
      assert.equal(cost.status, 0, cost.stderr);
      await checkOutput(output, rows, lines.length, modelPath, tablePath);
      await rm(output);
      runs.push({ rows, ...cost });
    }
    return runs;
  } finally {
    await rm(folder, { recursive: true });
  }
}

function* repeated(header: string, lines: readonly string[], rows: number): Generator<string> {
  yield `${header}\n`;
  for (let left = rows; left > 0; left -= lines.length)
    yield `${lines.slice(0, left).join("\n")}\n`;
}

/** Holds rows from end to end against the library's answer for the rows that they repeat. */
async function checkOutput(
  path: string,
  rowCount: number,
  period: number,
  modelPath: string,
  tablePath: string,
): Promise<void> {
  const rows = Array.from({ length: 7 }, (_, at) => Math.floor((at * (rowCount - 1)) / 6));
  const { outputs, features, values, margin } = await shaplens.explain(
    await shaplens.loadModel(modelPath),
    await shaplens.loadTable(tablePath),
    { rows: rows.map((row) => row % period) },
  );
  const file = await asyncBufferFromFile(path);
  const metadata = await parquetMetadataAsync(file);
  assert.equal(Number(metadata.num_rows), rowCount * outputs.length);
  for (const [at, row] of rows.entries()) {
    const rowStart = row * outputs.length;
    const [record] = await parquetReadObjects({ file, metadata, rowStart, rowEnd: rowStart + 1 });
    // By position, since a feature may have taken the name of one of the first columns.
    const [number, , , total, , ...cells] = metadata.schema
      .slice(1)
      .map(({ name }) => record[name]);
    assert.deepEqual(
      [Number(number), total, ...cells],
      [row, margin[at][0], ...features.map((_, feature) => values[at][feature][0])],
    );
  }
}
