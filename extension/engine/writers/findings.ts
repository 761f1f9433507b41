// Importance, confirmation and drift as tables.
import type { Confirmation, Drift, Importance, RowLosses } from "../questions/results.js";
import {
  BAND_FIELDS,
  double,
  explanationFields,
  integer,
  optional,
  type Records,
  text,
} from "./records.js";

export function importanceRecords({
  features,
  values,
  band,
  pValues,
}: Pick<Importance, "features" | "values" | "band" | "pValues">): Records {
  return {
    fields: [text("feature"), double("value"), ...BAND_FIELDS, ...(pValues ? [double("p")] : [])],
    count: features.length,
    columns: [
      features,
      values,
      band?.low,
      band?.high,
      band?.level,
      band?.source,
      ...(pValues ? [pValues] : []),
    ],
  };
}

function lossRecords(
  features: readonly string[],
  { rows, baseLoss, loss, values, halfWidth, band }: RowLosses,
): Records {
  const column = (feature: number, side = 0) =>
    values.map((row, at) => row[feature] + side * (halfWidth?.[at][feature] ?? 0));
  const ends = features.flatMap((_, feature) => [column(feature, -1), column(feature, 1)]);
  return {
    fields: explanationFields({ features, band }, [
      integer("row"),
      double("base_loss"),
      double("loss"),
    ]),
    count: rows.length,
    columns: [
      rows,
      baseLoss,
      loss,
      ...features.map((_, feature) => column(feature)),
      ...(band ? [...ends, band.level, band.source] : []),
    ],
  };
}

function testRecords({ tests }: Confirmation): Records {
  return {
    fields: [
      text("feature_1"),
      ...["feature_2", "category_1", "category_2"].map(text).map(optional),
      integer("rows"),
      ...["z", "p", "adjusted_p"].map(double).map(optional),
      integer("confirmed"),
      optional(text("untestable")),
    ],
    count: tests.length,
    columns: [
      ...[0, 1].map((at) => tests.map(({ features }) => features[at])),
      ...[0, 1].map((at) => tests.map(({ categories }) => categories?.[at] ?? undefined)),
      ...(["rowCount", "z", "p", "adjustedP"] as const).map((name) =>
        tests.map((test) => test[name]),
      ),
      tests.map(({ confirmed }) => Number(confirmed)),
      tests.map(({ untestable }) => untestable),
    ],
  };
}

/** The records, and the result's other fields. With `byRow`, a record is a row and not a feature. */
export function findingRecords(result: Importance | Confirmation | Drift): [Records[], object] {
  if (result.question === "confirm")
    return [[testRecords(result)], { ...result, tests: undefined }];
  if (result.question === "importance" && result.byRow)
    return [[lossRecords(result.features, result.byRow)], { ...result, byRow: undefined }];
  return [[importanceRecords(result)], { ...result, values: undefined, band: undefined }];
}
