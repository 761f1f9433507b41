import type { Feature, Model } from "../models/model.js";
import type { ExplanationData } from "../questions/results.js";
import { decodeByCodes } from "../tables/decode.js";
import { selectColumns } from "../tables/match.js";
import type { Column, Table } from "../tables/table.js";
import { seriesAt } from "./series.js";

export function cellAt(column: Column, row: number): string {
  return column.kind === "text" ? column.labels[column.codes[row]] : String(column.values[row]);
}

/**
 * The model's features, with labels for the codes in an explanation. Where a model has only hashes, or
 * leaves open which labels are a feature's, they are taken from the cells: a bare code would pass for the cell.
 */
export function labelledFeatures(
  model: Model,
  table: Table,
  { rows, arrays }: ExplanationData,
  target?: string,
): Feature[] {
  const { columns } = selectColumns(model, table, target);
  const features = labelledByCells(model, arrays.inputs, (feature, place) =>
    cellAt(columns[feature], rows[place]),
  );
  return features.map((feature, at) => {
    const coded = decodeByCodes(model, model.features[at], columns[at]);
    if (!coded) return feature;
    const labels: string[] = [];
    for (const [label, code] of coded.numbers.entries()) {
      if (code !== undefined) labels[code] = coded.cells.labels[label];
    }
    return { name: feature.name, kind: "categorical", labels };
  });
}

export function isLabelledByCells({ labels, possibleLabels, otherLabels }: Feature): boolean {
  return Boolean(possibleLabels || (otherLabels && !labels));
}

/** @param textOf A feature's cell in a row of `inputs`, or undefined to pass over that row. */
export function labelledByCells(
  model: Model,
  inputs: Float64Array,
  textOf: (feature: number, place: number) => string | undefined,
): Feature[] {
  const rowCount = inputs.length / model.features.length;
  return model.features.map((feature, position) => {
    const { name, kind, labels } = feature;
    if (!isLabelledByCells(feature)) return { name, kind, labels };
    const cells = new Map<number, string>();
    for (const [place, code] of seriesAt(inputs, position, rowCount).entries()) {
      const text = Number.isNaN(code) ? undefined : textOf(position, place);
      if (text !== undefined) cells.set(code, text);
    }
    if ([...cells].every(([code, cell]) => Number(cell) === code)) return { name, kind };
    const found: string[] = [];
    for (const [code, cell] of cells) found[code] = cell;
    return { name, kind, labels: found };
  });
}
