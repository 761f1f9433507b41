// Importance, confirmation, drift and rules as tables.

import type { Confirmation, Drift, Importance, RowLosses } from "../questions/results.js";
import type { ListedRule, Rules } from "../questions/rules/types.js";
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

/** One record for each rule or line, and each output. The start of every sum comes first. */
function ruleRecords({ intercept, rules, lines, outputs, band }: Rules): Records {
  const terms: (Partial<ListedRule> & Pick<ListedRule, "effect"> & { kind: string })[] = [
    { kind: "intercept", effect: intercept },
    ...rules.map((rule) => ({ kind: "rule", ...rule })),
    ...lines.map((line) => ({ kind: "line", ...line })),
  ];
  const records = terms.flatMap((term) =>
    outputs.map((output, at) => {
      const { kind, support, halfWidth, weight, frequency } = term;
      const effect = term.effect[at];
      const ends =
        halfWidth === undefined
          ? []
          : [effect - halfWidth, effect + halfWidth, band?.level, band?.source];
      const own = band ? ends : [term.inside?.[at], term.outside?.[at], weight, frequency];
      return [kind, term.text, output, support, effect, ...own];
    }),
  );
  const fields = [
    text("kind"),
    optional(text("rule")),
    text("output"),
    optional(double("support")),
    double("effect"),
    ...(band
      ? BAND_FIELDS
      : ["inside", "outside", "weight", "frequency"].map(double).map(optional)),
  ];
  const columns = fields.map((_, column) => records.map((record) => record[column]));
  return { fields, count: records.length, columns };
}

export type Finding = Importance | Confirmation | Drift | Rules;

/** A rule model's own file is no part of the answer. */
export const findingFields = (result: Finding): object => ({ ...result, arrays: undefined });

/** The records, and the result's other fields. With `byRow`, a record is a row and not a feature. */
export function findingRecords(result: Finding): [Records[], object] {
  if (result.question === "rules")
    return [
      [ruleRecords(result)],
      { ...findingFields(result), rules: undefined, lines: undefined },
    ];
  if (result.question === "confirm")
    return [[testRecords(result)], { ...result, tests: undefined }];
  if (result.question === "importance" && result.byRow)
    return [[lossRecords(result.features, result.byRow)], { ...result, byRow: undefined }];
  return [[importanceRecords(result)], { ...result, values: undefined, band: undefined }];
}
