// Where a request's model and tables come from: files, or objects that the client sends.
import * as v from "valibot";

// A table named "-" would be read from standard input, which carries the protocol itself.
export const path = v.pipe(v.string(), v.nonEmpty(), v.notValue("-"));
export const position = v.pipe(v.number(), v.integer(), v.minValue(0));
export const count = v.pipe(v.number(), v.integer(), v.minValue(1));

const rounds = v.optional(v.union([v.picklist(["best", "all"]), count]));
const modelFile = v.strictObject({ path, rounds });

export const tableFile = v.strictObject({
  path,
  header: v.optional(v.boolean()),
  encoding: v.optional(v.string()),
  emptyRows: v.optional(v.picklist(["keep", "skip"])),
  sheet: v.optional(v.union([v.string(), count])),
  firstIndex: v.optional(v.picklist([0, 1])),
  absent: v.optional(v.picklist(["zero", "missing"])),
});

const integers = v.instance(Int32Array);
const numbers = v.union([v.instance(Float64Array), v.instance(Float32Array)]);

const column = v.variant("type", [
  v.strictObject({
    name: v.string(),
    type: v.picklist(["float64", "float32", "integer", "boolean"]),
    /** NaN is a missing cell. */
    values: numbers,
  }),
  v.strictObject({
    name: v.string(),
    type: v.literal("text"),
    /** Positions in `labels`; -1 is a missing cell. */
    codes: integers,
    labels: v.array(v.string()),
    /** The labels were strings, so "NA" is not missing and "1.0" is not "1". */
    isLiteral: v.optional(v.boolean()),
    /** The codes are a data frame's own, which XGBoost and LightGBM may read instead of labels. */
    isCategory: v.optional(v.boolean()),
    /** Per label: the model's code, or -1 where it has none. For a client that knows them. */
    modelCodes: v.optional(integers),
  }),
  /** What no model can read, such as "lists". It does no harm until one needs it. */
  v.strictObject({ name: v.string(), type: v.literal("unreadable"), holds: v.string() }),
]);

const tableContent = v.variant("layout", [
  v.strictObject({
    layout: v.literal("columns"),
    rowCount: position,
    hasNames: v.boolean(),
    /** To XGBoost and LightGBM its numbers are codes and never labels, as an array's are. */
    holdsCodes: v.optional(v.boolean()),
    columns: v.array(column),
  }),
  /** Compressed sparse columns: column c has the entries from `starts[c]` to `starts[c + 1]`. */
  v.strictObject({
    layout: v.literal("sparse"),
    rowCount: position,
    starts: integers,
    rows: integers,
    values: numbers,
  }),
]);

/** `name` is for messages. Once the engine has had a key's `content`, the key alone will do. */
const sentModel = v.strictObject({
  name: v.string(),
  key: v.string(),
  /** What a file of the model would hold. */
  content: v.optional(v.instance(Uint8Array)),
  /** Replace the model's own, if they are as many. */
  featureNames: v.optional(v.array(v.string())),
  rounds,
});
/** The engine's `predict` requests have the client call it. */
const functionModel = v.strictObject({
  name: v.string(),
  /** Any token. Those requests carry it. */
  function: v.union([v.number(), v.string()]),
  /** One with `labels` comes as a position among those. */
  features: v.pipe(
    v.array(v.strictObject({ name: v.string(), labels: v.optional(v.array(v.string())) })),
    v.nonEmpty(),
  ),
  hasNames: v.boolean(),
  outputs: v.pipe(v.array(v.string()), v.nonEmpty()),
  scale: v.string(),
  /** For display, such as "scikit-learn" and "KNeighborsRegressor.predict". */
  library: v.string(),
  called: v.string(),
  /** For a client that takes long to reach: it gets fewer and larger requests. */
  isDistant: v.optional(v.boolean()),
});
const sentTable = v.strictObject({
  name: v.string(),
  /** Without one, the table is forgotten after the request. */
  key: v.optional(v.string()),
  content: v.optional(tableContent),
  header: v.optional(v.boolean()),
  absent: v.optional(v.picklist(["zero", "missing"])),
});

// A union would only say that neither form fits, and not which field is wrong.
const isSent = (source: unknown) => typeof source === "object" && !!source && "name" in source;
export const model = v.lazy((source) => {
  if (!isSent(source)) return modelFile;
  return "function" in (source as object) ? functionModel : sentModel;
});
export const table = v.lazy((source) => (isSent(source) ? sentTable : tableFile));

export type ModelFile = v.InferOutput<typeof modelFile>;
export type TableFile = v.InferOutput<typeof tableFile>;
export type SentModel = v.InferOutput<typeof sentModel>;
export type FunctionModel = v.InferOutput<typeof functionModel>;
export type SentTable = v.InferOutput<typeof sentTable>;
export type TableContent = v.InferOutput<typeof tableContent>;
export type ColumnContent = v.InferOutput<typeof column>;
export type ModelSource = ModelFile | SentModel | FunctionModel;
export type TableSource = TableFile | SentTable;
