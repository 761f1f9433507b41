// Prints how often 95% bands cover the truth on a real model, with a table as the population.
//   npx tsx test/bench/band-coverage.ts MODEL TABLE
import {
  explain,
  importance,
  loadModel,
  loadTable,
  type Table,
} from "../../extension/engine/index.js";
import { seeded } from "../support/toy-models.js";

const DRAWS = 300;
const EXPLAINED = "0:50";
const SIZES = [20, 100, 300, 2000];

const [modelFile, tableFile] = process.argv.slice(2);
const model = await loadModel(modelFile);
const table = await loadTable(tableFile);
const random = seeded(0);
const drawRows = (count: number) =>
  Array.from({ length: count }, () => Math.floor(random() * table.rowCount));

function subtable(rows: number[]): Table {
  const columns = table.columns.map((column) =>
    column.kind === "text"
      ? { ...column, codes: Int32Array.from(rows, (row) => column.codes[row]) }
      : {
          ...column,
          asText: undefined,
          values: Float64Array.from(rows, (row) => column.values[row]),
        },
  );
  return { ...table, columns, rowCount: rows.length };
}

type Draw = (size: number, seed: number) => Promise<{ low: number[]; high: number[] }>;

/** Figures that are zero for the whole population would always be covered, so they do not count. */
async function printCoverage(source: string, truth: number[], draw: Draw) {
  const counted = [...truth.keys()].filter((at) => Math.abs(truth[at]) > 1e-12);
  const cells = [];
  for (const size of SIZES) {
    let covered = 0;
    for (let seed = 0; seed < DRAWS; seed++) {
      const { low, high } = await draw(size, seed);
      covered += counted.filter((at) => low[at] <= truth[at] && truth[at] <= high[at]).length;
    }
    cells.push(`${((100 * covered) / (DRAWS * counted.length)).toFixed(1)}%`);
  }
  console.log(`| ${source} | ${cells.join(" | ")} |`);
}

console.log(`| source | ${SIZES.join(" | ")} |`);
const overall = await importance(model, table);
await printCoverage(
  "rows",
  [...overall.values],
  async (size) => (await importance(model, table, { rows: drawRows(size) })).band,
);
const exact = await explain(model, table, { rows: EXPLAINED, background: table });
await printCoverage("background", exact.values.flat(2), async (size, seed) => {
  const { band } = await explain(model, table, {
    rows: EXPLAINED,
    background: subtable(drawRows(size)),
    seed,
  });
  return { low: band.low.flat(2), high: band.high.flat(2) };
});
