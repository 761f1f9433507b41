// What the benchmark measures. A job times a baseline and its contenders on each of its cases.
import type { Precision } from "../../extension/engine/questions/options.js";

/** Errors are relative to the largest value. */
export const TOLERANCE: Record<Precision, number> = { double: 1e-9, single: 1e-5 };

export interface Peer {
  readonly name: string;
  readonly package: string;
  /** The least precise step between the model and its answer. */
  readonly precision: Precision;
  readonly algorithm: string;
}

export const PEERS = {
  xgboost: {
    name: "XGBoost",
    package: "xgboost-cpu",
    precision: "single",
    algorithm: "Quadrature-TreeSHAP in single precision, on a ready DMatrix",
  },
  lightgbm: {
    name: "LightGBM",
    package: "lightgbm",
    precision: "double",
    algorithm: "classic TreeSHAP",
  },
  shap: {
    name: "shap",
    package: "shap",
    precision: "single",
    algorithm: "its own C++ code: classic TreeSHAP, or a walk per row and background row",
  },
  fasttreeshap: {
    name: "fasttreeshap",
    package: "fasttreeshap",
    precision: "double",
    algorithm: "Fast TreeSHAP v2, on rows with no missing value, since it gets others wrong",
  },
  shapiq: {
    name: "shapiq",
    package: "shapiq",
    precision: "single",
    algorithm: "Quadrature-TreeSHAP in C++, for the one order asked",
  },
  woodelf: {
    name: "Woodelf",
    package: "woodelf-explainer",
    precision: "single",
    algorithm: "decision patterns in NumPy, by its own choice of dense or sparse",
  },
} as const satisfies Record<string, Peer>;
export type PeerId = keyof typeof PEERS;

/** One way to call ShapLens. */
export interface Variant {
  readonly label: string;
  readonly precision: Precision;
  readonly method?: string;
  readonly threads?: number;
  /** Explains this many times the job's rows. */
  readonly rowFactor?: number;
  /** Makes this many calls at once, and counts the time per call. */
  readonly sideBySide?: number;
}

export interface Job {
  readonly name: string;
  readonly title: string;
  readonly baseline: PeerId | Variant;
  readonly contenders: readonly Variant[];
  /** Each is a table and a shape, such as "adult-sparse" or "adult-codes-small". */
  readonly cases: readonly string[];
  readonly rows: readonly number[];
  /** Only 1 where the peer cannot use more. */
  readonly threads: readonly number[];
  /**
   * Both sides get only the first rounds of a model with more nodes than this, which keeps a
   * peer's run to a few seconds. Time grows in proportion to the trees, so the ratio carries over.
   */
  readonly maxNodes: number;
  /** Above 1, interactions of this order. */
  readonly order?: number;
  readonly backgroundRows?: number;
  /** Work that depends on the model alone is done before the clock starts. */
  readonly prepared?: boolean;
}

function cases(tables: readonly string[], shapes: readonly string[]): string[] {
  return tables.flatMap((table) => shapes.map((shape) => `${table}-${shape}`));
}

const TABULAR = ["adult", "housing"];
/** Twins trained on integer codes, for peers that take no categorical splits. */
const TWINS = ["adult-codes", "housing-codes"];
const PAPER_SHAPES = ["small", "large", "sparse"];
const XGBOOST_CASES = [
  ...cases(TABULAR, [...PAPER_SHAPES, "typical"]),
  ...cases(["fashion"], PAPER_SHAPES),
];
const TRIPLE_CASES = [...cases(TABULAR, [...PAPER_SHAPES, "typical"]), "fashion-small"];
const SCALING_CASES = ["adult-typical", "housing-sparse", "fashion-small"];

export const QUICK_CASES = cases(TABULAR, ["small", "sparse"]);
export const MEMORY_CASES = cases([...TABULAR, "fashion"], ["large"]);

const DOUBLE: Variant = { label: "double", precision: "double" };
const BOTH_PRECISIONS: Variant[] = [DOUBLE, { label: "single", precision: "single" }];
const kernel = (method: string): Variant => ({ ...DOUBLE, label: method, method });

export const JOBS: readonly Job[] = [
  {
    name: "values",
    title: "Shapley values",
    baseline: "xgboost",
    contenders: BOTH_PRECISIONS,
    cases: XGBOOST_CASES,
    rows: [1000],
    threads: [1, 2],
    maxNodes: 110_000,
  },
  {
    name: "pairs",
    title: "Pairs",
    baseline: "xgboost",
    contenders: BOTH_PRECISIONS,
    cases: XGBOOST_CASES,
    rows: [100],
    threads: [1, 2],
    maxNodes: 30_000,
    order: 2,
  },
  {
    name: "lightgbm",
    title: "Shapley values of LightGBM models",
    baseline: "lightgbm",
    contenders: BOTH_PRECISIONS,
    cases: cases(TABULAR, ["lightgbm"]),
    rows: [1000],
    threads: [1, 2],
    maxNodes: 110_000,
  },
  {
    name: "shap",
    title: "Path-dependent values",
    baseline: "shap",
    contenders: BOTH_PRECISIONS,
    cases: [...cases(TWINS, ["small", "sparse", "typical"]), "fashion-small"],
    rows: [1000],
    threads: [1],
    maxNodes: 15_000,
  },
  {
    name: "fasttreeshap",
    title: "Shapley values of LightGBM models",
    baseline: "fasttreeshap",
    contenders: BOTH_PRECISIONS,
    // On rows with a missing value, its v2 disagrees with its v1 and with LightGBM.
    cases: cases(["adult-complete", "housing-complete"], ["lightgbm"]),
    rows: [1000],
    threads: [1, 2],
    maxNodes: 110_000,
  },
  {
    name: "triples",
    title: "Order 3, both sides preparing the model",
    baseline: "shapiq",
    contenders: [DOUBLE],
    cases: TRIPLE_CASES,
    rows: [1, 100],
    threads: [1],
    maxNodes: 30_000,
    order: 3,
  },
  {
    name: "triples-prepared",
    title: "Order 3 on a prepared model",
    baseline: "shapiq",
    contenders: [DOUBLE],
    cases: TRIPLE_CASES,
    rows: [1],
    threads: [1],
    maxNodes: 30_000,
    order: 3,
    prepared: true,
  },
  {
    name: "background-large",
    title: "Interventional values at depth 6",
    baseline: "woodelf",
    contenders: BOTH_PRECISIONS,
    cases: [...cases(TABULAR, ["small"]), ...cases(TWINS, ["small", "typical"]), "fashion-small"],
    rows: [10_000],
    backgroundRows: 10_000,
    threads: [1],
    maxNodes: 8000,
  },
  {
    name: "background-small",
    title: "Interventional values",
    baseline: "shap",
    contenders: BOTH_PRECISIONS,
    cases: [...cases(TABULAR, ["small"]), ...cases(TWINS, ["small", "sparse", "typical"])],
    rows: [1000],
    backgroundRows: 100,
    threads: [1],
    maxNodes: 5000,
  },
  {
    name: "one-row",
    title: "Shapley values on a prepared model",
    baseline: "xgboost",
    contenders: BOTH_PRECISIONS,
    cases: XGBOOST_CASES,
    rows: [1],
    threads: [1],
    maxNodes: 110_000,
    prepared: true,
  },
  {
    name: "kernels",
    title: "ShapLens's kernels",
    baseline: kernel("quadrature"),
    contenders: ["linear", "table", "auto"].map(kernel),
    cases: ["adult-typical", "housing-typical", "housing-sparse"],
    rows: [1, 4, 100, 10_000],
    threads: [1],
    maxNodes: 15_000,
  },
  {
    name: "thread-scaling",
    title: "What a second thread gains",
    baseline: { ...DOUBLE, label: "1 thread" },
    contenders: [
      { ...DOUBLE, label: "2 threads", threads: 2 },
      // These share nothing, so they show what the machine's second core is worth at the time.
      { ...DOUBLE, label: "2 separate jobs", sideBySide: 2 },
    ],
    cases: SCALING_CASES,
    rows: [1000, 10_000],
    threads: [1],
    maxNodes: 110_000,
  },
  {
    name: "row-scaling",
    title: "What ten times the rows cost",
    baseline: { ...DOUBLE, label: "10 times the rows", rowFactor: 10 },
    contenders: [{ ...DOUBLE, label: "the rows once" }],
    cases: SCALING_CASES,
    rows: [1000],
    threads: [1],
    maxNodes: 110_000,
  },
];

export function splitCase(name: string): { table: string; shape: string } {
  const cut = name.lastIndexOf("-");
  return { table: name.slice(0, cut), shape: name.slice(cut + 1) };
}

/** A pattern names some of a case's words: "sparse", "adult" or "adult-sparse". */
export function caseMatches(name: string, pattern: string): boolean {
  const words = name.split("-");
  return pattern.split("-").every((word) => words.includes(word));
}
