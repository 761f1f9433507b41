// Results as tables, a run of records at a time and by column. CSV and Parquet write the same ones.
import type { ModelSummary } from "../models/summary.js";
import {
  type SpooledInteractions,
  type SpooledOrder,
  termCounter,
} from "../questions/interactions/batches.js";
import type { ExplanationData } from "../questions/results.js";
import type { WorkOptions } from "../work.js";
import { bandEnd, seriesOf } from "./series.js";

export type Cell = string | number | undefined;
/** One cell stands for the same in every record. */
export type Cells = Cell | Float64Array | readonly Cell[];

export interface Field {
  readonly name: string;
  readonly type: "integer" | "double" | "text";
  readonly optional?: boolean;
}

export interface Records {
  /** The same in every run of a result. */
  readonly fields: readonly Field[];
  readonly count: number;
  readonly columns: readonly Cells[];
}

/** At least one run, which may be empty. */
export type RecordRuns = Iterable<Records> | AsyncIterable<Records>;

export const integer = (name: string): Field => ({ name, type: "integer" });
export const double = (name: string): Field => ({ name, type: "double" });
export const text = (name: string): Field => ({ name, type: "text" });
export const optional = (field: Field): Field => ({ ...field, optional: true });

export const BAND_FIELDS = [double("low"), double("high"), double("level"), text("source")].map(
  optional,
);

/** Gives each field a name that is not yet taken, with trailing underscores. */
export function renamer(names: Iterable<string> = []): (field: Field) => Field {
  const taken = new Set(names);
  return (field) => {
    let { name } = field;
    while (taken.has(name)) name += "_";
    taken.add(name);
    return { ...field, name };
  };
}

/** A field for each feature, after the leading ones and before those of their bands. */
export function explanationFields(
  { features, band }: Pick<ExplanationData, "features" | "band">,
  leading = [integer("row"), text("output"), ...["base", "margin", "prediction"].map(double)],
): Field[] {
  const unused = renamer(features);
  const limits = features.flatMap((name) => [`${name}_low`, `${name}_high`]);
  const trailing = band ? [...limits.map(double), double("level"), text("source")] : [];
  return [...leading.map(unused), ...features.map(double), ...trailing.map(unused)];
}

/** One record for each row and output. */
export async function* explanationRecords(
  batches: Iterable<ExplanationData> | AsyncIterable<ExplanationData>,
): AsyncGenerator<Records> {
  let fields: Field[] | undefined;
  for await (const batch of batches) {
    fields ??= explanationFields(batch);
    const { features, outputs, rows, base, band, arrays } = batch;
    const count = rows.length * outputs.length;
    const byOutput = (cells: readonly Cell[]): Cells =>
      cells.length === 1
        ? cells[0]
        : Array.from({ length: count }, (_, at) => cells[at % cells.length]);
    const column = (flat: Float64Array, series: (output: number) => number) =>
      interleave(
        outputs.map((_, output) => seriesOf(flat, series(output), rows.length)),
        rows.length,
      );
    const ofFeature = (flat: Float64Array, feature: number) =>
      column(flat, (output) => arrays.featureSeries[output * features.length + feature]);
    const { halfWidth } = arrays;
    const ends = halfWidth ? [-1, 1].map((side) => bandEnd(arrays.values, halfWidth, side)) : [];
    const columns = [
      column(new Float64Array(rows), () => 0),
      byOutput(outputs),
      byOutput(base),
      column(arrays.margin, (output) => output),
      column(arrays.prediction, (output) => output),
      ...features.map((_, feature) => ofFeature(arrays.values, feature)),
      ...features.flatMap((_, feature) => ends.map((end) => ofFeature(end, feature))),
      ...(band ? [band.level, band.source] : []),
    ];
    yield { fields, count, columns };
  }
}

function interleave(series: readonly (Float64Array | undefined)[], rowCount: number): Cells {
  if (series.length === 1 || series.every((one) => one === undefined)) return series[0] ?? 0;
  const cells = new Float64Array(series.length * rowCount);
  for (const [at, one] of series.entries()) {
    for (let row = 0; one && row < rowCount; row++) cells[row * series.length + at] = one[row];
  }
  return cells;
}

/** One record for each term, output and row. */
export function* interactionRecords(
  result: SpooledInteractions,
  work: WorkOptions = {},
): Generator<Records> {
  const { order, band, highest, lower } = result;
  const members = Array.from({ length: order }, (_, member) => text(`feature_${member + 1}`));
  const fields = [
    ...[integer("row"), text("output")],
    ...members.map((field, member) => (lower && member > 0 ? optional(field) : field)),
    ...[double("value"), ...(band ? BAND_FIELDS : [])],
  ];
  yield { fields, count: 0, columns: fields.map(() => []) };
  const countTerm = termCounter(result, work);
  for (const terms of [highest, ...(lower ?? [])]) {
    yield* termRecords(result, terms, fields, countTerm);
  }
}

/** A term of a lower order leaves its last features and its band empty. */
function* termRecords(
  { features, outputs, order, band, parts }: SpooledInteractions,
  { size, hasBand, termStrength, termFeatures, termSeries }: SpooledOrder,
  fields: readonly Field[],
  countTerm: () => void,
): Generator<Records> {
  for (let term = 0; term < termStrength.length; term++) {
    const names = Array.from({ length: order }, (_, member) =>
      member < size ? features[termFeatures[term * size + member]] : undefined,
    );
    for (const [output, name] of outputs.entries()) {
      const series = termSeries[term * outputs.length + output];
      if (series < 0) continue;
      for (const { count, read } of parts) {
        const values = read(`values ${size}`, series);
        const columns: Cells[] = [read("rows"), name, ...names, values];
        if (band && hasBand) {
          const halfWidth = read("halfWidth", series);
          columns.push(bandEnd(values, halfWidth, -1), bandEnd(values, halfWidth, 1));
          columns.push(band.level, band.source);
        } else if (band) columns.push(...BAND_FIELDS.map(() => undefined));
        yield { fields, count, columns };
      }
    }
    countTerm();
  }
}

export function summaryRecords({ featureDetails: details }: ModelSummary): Records {
  return {
    fields: [text("feature"), text("kind"), optional(integer("categories")), integer("splits")],
    count: details.length,
    columns: [
      details.map(({ name }) => name),
      details.map(({ kind }) => kind),
      details.map(({ labels }) => labels?.length),
      details.map(({ splits }) => splits),
    ],
  };
}
