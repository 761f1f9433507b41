// The JSON contract for results that come in batches. It is one object whose fields each run over
// all rows, after warnings that are known only at the end, so the numbers wait in a spool.
import {
  type SpooledInteractions,
  type SpooledOrder,
  termCounter,
} from "../questions/interactions/batches.js";
import type { ExplanationData } from "../questions/results.js";
import { Spool, type SpooledRows } from "../spool.js";
import type { WorkOptions } from "../work.js";
import { NumberRows, type RowRun } from "./json.js";
import { bandEnd, seriesOf } from "./series.js";

function rowsOf<Part extends { readonly count: number }>(
  parts: readonly Part[],
  shape: readonly number[],
  seriesIn: (part: Part) => RowRun["series"],
): NumberRows {
  function* runs() {
    for (const part of parts) yield { count: part.count, series: seriesIn(part) };
  }
  return new NumberRows(shape, runs());
}

function byOutput<Block extends string>(
  parts: readonly SpooledRows<Block>[],
  outputs: readonly string[],
  block: Block,
): NumberRows {
  return rowsOf(parts, [outputs.length], ({ read }) => outputs.map((_, at) => read(block, at)));
}

/** The fields are to be written once, before `close`. */
export interface SpooledFields {
  fields(work?: WorkOptions): object;
  close(): void;
}

export async function explanationJson(
  batches: Iterable<ExplanationData> | AsyncIterable<ExplanationData>,
): Promise<SpooledFields> {
  const spool = new Spool();
  const parts: SpooledRows<"rows" | "margin" | "prediction" | "values" | "halfWidth">[] = [];
  let last!: ExplanationData;
  try {
    for await (last of batches) {
      const { margin, prediction, values, halfWidth } = last.arrays;
      const rows = new Float64Array(last.rows);
      parts.push(spool.add(rows.length, { rows, margin, prediction, values, halfWidth }));
    }
  } catch (error) {
    spool.close();
    throw error;
  }
  const { arrays, ...described } = last;
  const { features, outputs, band } = described;
  const order = features.flatMap((_, feature) =>
    outputs.map((_, output) => arrays.featureSeries[output * features.length + feature]),
  );
  let written = 0;
  const byFeature = ({ onProgress }: WorkOptions, side?: number) =>
    rowsOf(parts, [features.length, outputs.length], ({ count, read }) => {
      onProgress?.(written++ / (parts.length * (band ? 3 : 1)));
      const flat = side ? bandEnd(read("values"), read("halfWidth"), side) : read("values");
      return order.map((series) => seriesOf(flat, series, count));
    });
  const fields = (work: WorkOptions = {}) => ({
    ...described,
    rows: rowsOf(parts, [], ({ read }) => [read("rows")]),
    band: band && { ...band, low: byFeature(work, -1), high: byFeature(work, 1) },
    margin: byOutput(parts, outputs, "margin"),
    prediction: byOutput(parts, outputs, "prediction"),
    values: byFeature(work),
  });
  return { fields, close: () => spool.close() };
}

export function interactionsJson(result: SpooledInteractions, work: WorkOptions = {}): object {
  const countTerm = termCounter(result, work);
  const { highest, lower, parts, close: _close, rowCount: _rowCount, ...described } = result;
  return {
    ...described,
    rows: rowsOf(parts, [], ({ read }) => [read("rows")]),
    margin: byOutput(parts, result.outputs, "margin"),
    terms: termsOf(result, [highest], countTerm),
    lowerTerms: lower && termsOf(result, lower, countTerm),
  };
}

function* termsOf(
  { features, outputs, parts }: SpooledInteractions,
  orders: readonly SpooledOrder[],
  countTerm: () => void,
): Generator<object> {
  for (const { size, hasBand, termStrength, termFeatures, termSeries } of orders) {
    for (const [term, strength] of termStrength.entries()) {
      const own = [...termSeries.subarray(term * outputs.length, (term + 1) * outputs.length)];
      const cells = (side?: number) =>
        rowsOf(parts, [outputs.length], ({ read }) =>
          own.map((series) => {
            if (series < 0) return undefined;
            const values = read(`values ${size}`, series);
            return side ? bandEnd(values, read("halfWidth", series), side) : values;
          }),
        );
      const members = termFeatures.subarray(term * size, (term + 1) * size);
      yield {
        features: Array.from(members, (at) => features[at]),
        strength,
        values: cells(),
        band: hasBand ? { low: cells(-1), high: cells(1) } : undefined,
      };
      countTerm();
    }
  }
}
