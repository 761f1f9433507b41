// How a table's cells reach a graph: which features take labels, and what a column makes of a cell.
import { parseCellOrBoolean } from "../../tables/cells.js";
import { copyOf, type DerivedColumn, RejectedCell } from "../derived.js";
import type { Feature } from "../model.js";
import { ROUNDINGS, resultOf } from "./columns.js";
import type { GraphInputs } from "./inputs.js";
import type { Lookup } from "./step.js";
import { type Column, type ElementType, isReal, type Scalar, Unacceptable } from "./values.js";

/** A string tensor has no missing value. skl2onnx lists these in its place. */
const MISSING_WORDS = ["", "nan", "None", "<NA>"];

interface Reading {
  readonly feature: Feature;
  /** From the number that the binder gives to what the graph would be fed. */
  readonly feed: (cell: number) => Scalar;
}

export class Features {
  readonly list: readonly Feature[];
  private readonly readings: readonly Reading[];

  /** @param columns All that the predictors read. */
  constructor(
    private readonly inputs: GraphInputs,
    lookups: readonly Lookup[],
    columns: readonly Column[],
  ) {
    const byFeature = new Map<number, Lookup[]>();
    for (const lookup of lookups) {
      const { feature } = lookup.column;
      if (!byFeature.get(feature)?.push(lookup)) byFeature.set(feature, [lookup]);
    }
    const isNumber = new Uint8Array(inputs.names.length);
    for (const { feature, stage } of columns) if (stage !== "encoded") isNumber[feature] = 1;
    this.readings = inputs.names.map((name, at) => {
      const type = inputs.types[at];
      const own = byFeature.get(at) ?? [];
      if (type === "string") return asText(name, own);
      const isCategory = own.length === 1 && own[0].column.stage === "verbatim" && !isNumber[at];
      const categories = isCategory ? asNumberedCategories(name, type, own[0]) : undefined;
      return categories ?? { feature: { name, kind: "numeric" }, feed: FEEDS[type] };
    });
    this.list = this.readings.map(({ feature }) => feature);
  }

  /** Whether a column is a feature's number, but for rounding that its reader allows for. */
  isPlain({ feature, at }: Column): boolean {
    return !at && isReal(this.inputs.types[feature]);
  }

  derived(column: Column): DerivedColumn {
    if (this.isPlain(column)) return copyOf(column.feature);
    const { feature, feed } = this.readings[column.feature];
    return {
      sources: [column.feature],
      fill(out, inputs) {
        const cells = inputs(column.feature);
        const byCode: number[] = [];
        const compute = (cell: number) => resultOf(column, feed(cell)) as number;
        let row = 0;
        try {
          for (; row < out.length; row++) {
            const cell = cells[row];
            if (feature.labels && cell >= 0) out[row] = byCode[cell] ??= compute(cell);
            else out[row] = compute(cell);
          }
        } catch (error) {
          if (!(error instanceof Unacceptable)) throw error;
          const cause = Number.isNaN(cells[row]) ? "the value is missing, and " : "";
          throw new RejectedCell(row, cause + error.message);
        }
      },
    };
  }
}

function whole(type: ElementType): (cell: number) => number {
  return (cell) => {
    if (ROUNDINGS[type](cell) === cell) return cell;
    throw new Unacceptable(
      `the model takes only ${type} values here. Correct the cell, or leave the row out.`,
    );
  };
}

const FEEDS = { ...ROUNDINGS, int64: whole("int64"), int32: whole("int32"), bool: whole("bool") };

function asText(name: string, lookups: readonly Lookup[]): Reading {
  const keys = new Set(
    lookups.flatMap(({ keys }) => keys).filter((key) => typeof key === "string"),
  );
  const missing = MISSING_WORDS.find((word) => keys.has(word)) ?? "";
  keys.delete("");
  const labels = [...keys];
  let unseen = "\0";
  while (keys.has(unseen)) unseen += "\0";
  // An imputer's look-up comes before the encoder's, which has the last word.
  const fate = lookups.length === 0 ? "which no encoder reads" : lookups[lookups.length - 1].fate;
  const codeOf = () => labels.length;
  // Without an encoder there are no labels to hold a cell against.
  const wasSeen = lookups.length === 0 ? () => undefined : undefined;
  return {
    feature: {
      name,
      kind: "categorical",
      labels,
      ...(fate ? { otherLabels: { codeOf, wasSeen, fate } } : { rejectedBy: "OneHotEncoder" }),
    },
    feed: (code) => (Number.isNaN(code) ? missing : (labels[code] ?? unseen)),
  };
}

/** Numbers that are only looked up are labels, so that unseen ones are counted. */
function asNumberedCategories(
  name: string,
  type: ElementType,
  lookup: Lookup,
): Reading | undefined {
  const { column, fate } = lookup;
  const keys = lookup.keys.filter((key) => !Number.isNaN(key)) as number[];
  const codes = new Map<Scalar, number>(keys.map((key, code) => [key, code]));
  let unseen = 2 ** 23;
  while (codes.has(unseen)) unseen--;
  // The labels stand for what is looked up, so they must arrive there as they are.
  const lookedUp = (cell: number) => resultOf(column, ROUNDINGS[type](cell));
  if ([...keys, unseen].some((key) => lookedUp(key) !== key)) return undefined;
  const spell = (key: number) => {
    const short = Number.isInteger(key) ? key : Number(key.toPrecision(7));
    return String(lookedUp(short) === key ? short : key);
  };
  // Casts and imputers may turn a number that is not listed into one that is.
  const codeOf = (label: string) => {
    const cell = parseCellOrBoolean(label) ?? Number.NaN;
    const isFed = isReal(type) ? !Number.isNaN(cell) : ROUNDINGS[type](cell) === cell;
    return (isFed ? codes.get(lookedUp(cell)) : undefined) ?? keys.length;
  };
  const wasSeen = (code: number) => code < keys.length;
  return {
    feature: {
      name,
      kind: "categorical",
      labels: keys.map(spell),
      labelType: "number",
      otherLabels: { codeOf, wasSeen, fate: fate ?? "in a column that the model does not use" },
    },
    feed: (code) => FEEDS[type](Number.isNaN(code) ? code : (keys[code] ?? unseen)),
  };
}
