// How the pipeline's model reads the columns that the steps hand it.
import { type DerivedColumn, RejectedCell } from "../../derived.js";
import { unsupportedModel } from "../../faults.js";
import type { Feature, Model } from "../../model.js";
import { ABSENT, type Cell, Coded, type Lane, numberOf, rejection } from "./frame.js";
import type { RawReading } from "./raw-column.js";

type Intake = (cell: Cell) => number;

/** Also tells the raw column what the model makes of it. */
export function intakeOf(model: Model, feature: Feature, lane: Lane): Intake {
  const isCategorical = feature.kind === "categorical" || feature.labels || feature.possibleLabels;
  if (lane.isRaw && isCategorical) lane.raw.useAsItIs(feature);
  else if (lane.isRaw) lane.raw.useAsNumber();
  else if (feature.possibleLabels) {
    throw unsupportedModel(
      model.origin.file,
      `a pipeline whose model does not record which labels belong to "${feature.name}"`,
      "Train with text labels that differ between columns, or with integer codes.",
    );
  }
  const ifAbsent = model.absentEntries === "missing" ? Number.NaN : 0;
  const codeOf = feature.labels || feature.otherLabels ? labelCodes(model, feature) : numberOf;
  return (cell) => {
    if (cell instanceof Coded) return cell.code;
    const value = cell === ABSENT ? ifAbsent : cell;
    return value === null || Number.isNaN(value) ? Number.NaN : codeOf(value);
  };
}

function labelCodes({ unseenLabels, origin }: Model, feature: Feature): Intake {
  const { labels = [], labelType = "text", otherLabels } = feature;
  const keyOf = (label: string) => {
    if (labelType === "text") return label;
    return String(labelType === "boolean" ? Number(/^true$/i.test(label)) : Number(label));
  };
  const codes = new Map(labels.map((label, code) => [keyOf(label), code]));
  return (cell) => {
    const code = codes.get(String(cell)) ?? otherLabels?.codeOf(String(cell));
    if (code !== undefined || unseenLabels === "missing") return code ?? Number.NaN;
    throw rejection(
      `the pipeline makes a category of it that ${origin.library} never saw, and rejects. ` +
        "Correct the cell, or leave the row out.",
    );
  };
}

export function columnOf(
  lane: Lane,
  source: number,
  { feature, decode }: RawReading,
  intake: Intake,
): DerivedColumn {
  // One more than the labels, for those that are unseen.
  const codeCount = feature.labels ? feature.labels.length + 1 : 0;
  return {
    sources: [source],
    fill(out, inputs) {
      const cells = inputs(source);
      const byCode: number[] = [];
      let row = 0;
      try {
        for (; row < out.length; row++) {
          const cell = cells[row];
          if (cell < codeCount && codeCount > 0)
            out[row] = byCode[cell] ??= intake(lane.of(decode(cell)));
          else out[row] = intake(lane.of(decode(cell)));
        }
      } catch (error) {
        throw error instanceof RejectedCell ? new RejectedCell(row, error.message) : error;
      }
    },
  };
}
