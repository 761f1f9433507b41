// Forces tables into tiny batches, and says what the CSV of a whole table's result holds.
import type { Explanation, Interactions, TableStream } from "../../extension/engine/index.js";
import type { Chunks } from "../../extension/engine/writers/text-buffer.js";

export async function textOf(chunks: Chunks): Promise<string> {
  const copies: Buffer[] = [];
  for await (const chunk of chunks) copies.push(Buffer.from(chunk));
  return Buffer.concat(copies).toString();
}

/** Gives batches of about `cells` whatever is asked for, and counts the passes. */
export function inBatchesOf(cells: number, table: TableStream): TableStream & { passes: number } {
  return {
    ...table,
    passes: 0,
    batches(_, work) {
      this.passes++;
      return table.batches(cells, work);
    },
  };
}

/** The lines below the header, from the nested lists. Names must need no quotes. */
export function csvLinesOf(result: Explanation | Interactions): string[] {
  const { rows, outputs, band } = result;
  if (result.question === "explain") {
    return rows.flatMap((row, at) =>
      outputs.map((name, output) => {
        const values = result.values[at].map((byOutput) => byOutput[output]);
        const ends = result.band && [result.band.low[at], result.band.high[at]];
        const limits = values.flatMap(
          (_, feature) => ends?.map((end) => end[feature][output]) ?? [],
        );
        const totals = [result.base, result.margin[at], result.prediction[at]].map(
          (all) => all[output],
        );
        return [
          row,
          name,
          ...totals,
          ...values,
          ...limits,
          ...(band ? [band.level, band.source] : []),
        ].join();
      }),
    );
  }
  const series = [result.arrays, ...(result.arrays.lower ?? [])].flatMap(({ termSeries }) => [
    ...termSeries,
  ]);
  return [...result.terms, ...(result.lowerTerms ?? [])].flatMap((term, place) =>
    outputs.flatMap((name, output) => {
      if (series[place * outputs.length + output] < 0) return [];
      const names = Array.from({ length: result.order }, (_, member) => term.features[member]);
      return rows.map((row, at) => {
        const limits = [term.band?.low[at][output], term.band?.high[at][output]];
        const kind = term.band ? [band?.level, band?.source] : ["", ""];
        return [
          row,
          name,
          ...names,
          term.values[at][output],
          ...(band ? [...limits, ...kind] : []),
        ].join();
      });
    }),
  );
}
