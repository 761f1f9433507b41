// CatBoost files that training does not produce on a CPU: written by hand, damaged or past a limit.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { explain, inspect, loadTable, tableFromColumns } from "../../extension/engine/index.js";
import { hashLabel } from "../../extension/engine/models/catboost/city-hash.js";
import { CATBOOST } from "../../extension/engine/models/catboost/format.js";
import { expectRefusal, modelFrom } from "../support/model-files.js";
import { expectSurvivesMutation } from "../support/mutation.js";
import { catboostDocument, PAST_LIMITS } from "../support/past-limits/catboost.js";

const fixture = (name: string, file: string) => `test/fixtures/catboost/catboost-${name}/${file}`;

/** From the definition, with none of the reader's arithmetic. */
function keyOf(parts: (string | boolean)[]): string {
  const factor = 0x4906ba494954cb65n;
  let key = 0n;
  for (const part of parts) {
    const value = BigInt(typeof part === "string" ? hashLabel(part) | 0 : part);
    key = BigInt.asUintN(64, factor * (key + factor * value));
  }
  return String(key);
}

/** A model that is worth 3 where a CTR of the features a, b and so on is above 0.5, and else 1. */
function withCtr(type: string, entries: [(string | boolean)[], number[]][], denominator = 0) {
  const [parts, counts] = entries[0];
  const elements = parts.map((part, at) =>
    typeof part === "string"
      ? { combination_element: "cat_feature_value", cat_feature_index: at }
      : { combination_element: "float_feature", float_feature_index: 0, border: 0.5 },
  );
  const settings = { prior_numerator: 0, prior_denomerator: 1, shift: 0, scale: 1 };
  const features = {
    categorical_features: ["a", "b", "c"].map((name, at) => ({
      feature_id: name,
      feature_index: at,
      flat_feature_index: at + 1,
    })),
    ctrs: [
      {
        identifier: "it",
        ctr_type: type,
        elements,
        target_border_idx: 0,
        borders: [0.5],
        ...settings,
      },
    ],
  };
  const tree = { splits: [{ split_type: "OnlineCtr", border: 0.5, split_index: 1 }] };
  const table = {
    hash_map: entries.flatMap(([key, numbers]) => [keyOf(key), ...numbers]),
    hash_stride: counts.length + 1,
    counter_denominator: denominator,
  };
  return { ...catboostDocument({ features, tree }), ctr_data: { it: table } };
}

async function explainLabels(document: object, cells: Record<string, (string | number | null)[]>) {
  const others = Object.values(cells)[0].map(() => "1");
  const table = tableFromColumns({ x: others, a: others, b: others, c: others, ...cells });
  const { margin, warnings } = await explain(modelFrom(document), table);
  return { margins: margin.flat(), warnings: warnings.join("\n") };
}

describe("the CTR types that only GPUs train", () => {
  test("FloatTargetMeanValue divides a sum that need not be whole", async () => {
    const document = withCtr("FloatTargetMeanValue", [
      [["p"], [1.25, 1]],
      [["q"], [1, 1]],
    ]);
    expect((await explainLabels(document, { a: ["p", "q", "r"] })).margins).toEqual([3, 1, 1]);
  });

  test("FeatureFreq divides by the table's denominator", async () => {
    const document = withCtr(
      "FeatureFreq",
      [
        [["p"], [6]],
        [["q"], [5]],
      ],
      9,
    );
    expect((await explainLabels(document, { a: ["p", "q", "r"] })).margins).toEqual([3, 1, 1]);
  });
});

describe("a feature that occurs only in combinations", () => {
  test("shows its labels beside one other feature and a test", async () => {
    const document = withCtr("Borders", [
      [
        ["3", "nan", true],
        [0, 9],
      ],
      [
        ["4", "z", false],
        [0, 9],
      ],
    ]);
    const cells = { a: ["3.0", "4", "4", "5"], b: [null, "z", "z", "z"], x: [1, 0, 1, 0] };
    const { margins, warnings } = await explainLabels(document, cells);
    expect(margins).toEqual([3, 3, 1, 1]);
    expect(warnings).toMatch(/"a".*"3\.0" as "3"/);
    expect(warnings).toMatch(/"a": 1 row with a category that the model never saw \("5"\)/);
    expect(warnings).toMatch(/"b": missing cells are read as the label "nan"/);
  });

  test("cannot show them beside two, and says so where that may matter", async () => {
    const document = withCtr("Borders", [
      [
        ["1", "1", "3"],
        [0, 9],
      ],
    ]);
    const { margins, warnings } = await explainLabels(document, { c: ["3", "3.0", null] });
    expect(margins).toEqual([3, 1, 1]);
    expect(warnings).toMatch(/"3\.0" is read as it stands/);
    expect(warnings).toMatch(/shows no label that stood for them/);
    expect(warnings).not.toMatch(/never saw/);
  });

  test("is the one named when its missing cell is refused", async () => {
    const document = withCtr("Borders", [
      [
        ["1", "NA"],
        [0, 9],
      ],
      [
        ["1", "None"],
        [9, 0],
      ],
    ]);
    await expectRefusal(() => explainLabels(document, { b: [null] }), "bad-value", /column "b"/);
  });
});

describe("a JSON file", () => {
  const rows = tableFromColumns({ x: [0, 1] });

  test.each([
    [undefined, [1, 3]],
    [
      [2, 10],
      [12, 16],
    ],
    [
      [2, [10]],
      [12, 16],
    ],
    [
      [2, null],
      [2, 6],
    ],
  ])("with the scale and bias %j", async (pair, margins) => {
    const model = modelFrom({ ...catboostDocument(), scale_and_bias: pair });
    expect((await explain(model, rows)).margin.flat()).toEqual(margins);
  });

  test("with an unknown loss, or none, gives raw scores and says so", () => {
    const loss = { params: { loss_function: { type: "Novel" } } };
    for (const [model_info, cause] of [
      [loss, /"Novel"/],
      [{}, /does not record/],
    ] as const) {
      const model = modelFrom({ ...catboostDocument(), model_info });
      expect(model.scale).toBe("raw score");
      expect(model.warnings.join()).toMatch(cause);
    }
  });

  test("from a newer release says so", () => {
    const model_info = {
      ...catboostDocument().model_info,
      catboost_version_info: "Branch: tags/v2.0",
    };
    expect(modelFrom({ ...catboostDocument(), model_info }).warnings.join()).toMatch(/2\.0.*newer/);
  });

  test("of depth 16 keeps only the branches that lead to values", async () => {
    const [split] = catboostDocument().oblivious_trees[0].splits;
    const lone = (value: number) =>
      Array.from({ length: 2 ** 16 }, (_, leaf) => (leaf ? 0 : value));
    const tree = { splits: new Array(16).fill(split), leaf_values: lone(5), leaf_weights: lone(1) };
    const model = modelFrom(catboostDocument({ tree }));
    expect(inspect(model)).toMatchObject({ nodes: 33, maxDepth: 16 });
    expect((await explain(model, rows)).values.flat(2)).toEqual([0, expect.closeTo(-5, 12)]);
  });

  test.each([
    [{ tree: { leaf_values: [1, 2, 3] } }, /oblivious_trees\[0\]\.leaf_values has 3 entries/],
    [{ tree: { leaf_weights: [1, -2] } }, /tree 0.*cover/],
    [{ feature: { borders: [0.25] } }, /splits\[0\]\.split_index does not lead/],
    [{ feature: { nan_value_treatment: "AsZero" } }, /nan_value_treatment is none of/],
    [
      { features: { categorical_features: [{ feature_index: 0, flat_feature_index: 0 }] } },
      /cannot have the position 0/,
    ],
  ])("changed by %j is damaged", (changes, message) =>
    expectRefusal(() => modelFrom(catboostDocument(changes)), "damaged-model", message),
  );

  test("with an unknown CTR type is refused by name", () =>
    expectRefusal(
      () => modelFrom(withCtr("Novel", [[["p"], [1]]])),
      "unsupported-model",
      '"Novel"',
    ));
});

describe("a .cbm file", () => {
  const bytes = readFileSync(fixture("1.0.6-regression", "model.cbm"));

  test("is read at any alignment, as inside a pickle", async () => {
    const table = await loadTable(fixture("1.0.6-regression", "rows.csv"));
    const { values } = await explain(modelFrom(bytes), table);
    const shifted = Buffer.concat([Buffer.of(0), bytes]).subarray(1);
    expect((await explain(CATBOOST.bytes.read(shifted, "inner", {}), table)).values).toEqual(
      values,
    );
  });

  test.each([
    [6, "inside the model"],
    [500, "inside the model"],
    [bytes.length - 1, "inside CTR table"],
  ])("cut at %i bytes is truncated", (length, place) =>
    expectRefusal(() => modelFrom(bytes.subarray(0, length)), "damaged-model", `ending ${place}`),
  );

  test.each([
    ["FlabuffersModel_v1", "FlabuffersModel_v2"],
    ["static_provider_v1", "static_provider_v2"],
  ])("with another %s is refused by name", (known, novel) => {
    const changed = Buffer.from(bytes.toString("latin1").replace(known, novel), "latin1");
    return expectRefusal(() => modelFrom(changed), "unsupported-model", novel);
  });
});

test.each(["0.20.2", "0.24.4", "1.0.6"])("CatBoost %s keeps the names of classes", (release) => {
  for (const file of ["model.cbm", "model.json"]) {
    const outputsOf = (name: string) =>
      modelFrom(readFileSync(fixture(`${release}-${name}`, file))).outputs;
    expect(outputsOf("binary")).toEqual(["class sold"]);
    expect(outputsOf("classes")).toEqual(["class high", "class low", "class mid"]);
  }
});

test.for(PAST_LIMITS)("$name has a limit", ({ name, make }) =>
  expectRefusal(() => modelFrom(make()), "too-large", name.replace("CatBoost: ", "")),
);

describe.each(["1.0.6-classes", "1.0.6-lossguide"])("mutants of %s", (name) => {
  test.each(["model.cbm", "model.json"])("%s", async (file) => {
    const table = await loadTable(fixture(name, "rows.csv"));
    const use = (bytes: Buffer) => explain(modelFrom(bytes), table, { threads: 1 });
    await expectSurvivesMutation(readFileSync(fixture(name, file)), use);
  });
});
