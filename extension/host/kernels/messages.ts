// What the host asks of a kernel. extension/kernel/shaplens/_editor/ answers.
import type { Layout } from "../../engine/protocol/panel.js";
import type { FunctionModel, SentModel, SentTable } from "../../engine/protocol/sources.js";

/** The names of two variables. */
export interface Pair {
  readonly model: string;
  readonly table: string;
}

interface Variable {
  readonly name: string;
  readonly library: string;
  readonly className: string;
}

export interface ModelVariable extends Variable {
  readonly featureCount: number | null;
  readonly features: readonly string[] | null;
  /** The names of the tables that seem to fit. The engine has the last word. */
  readonly tables: readonly string[];
}

export interface TableVariable extends Variable {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly columns: readonly string[] | null;
}

export interface Inventory {
  readonly models: readonly ModelVariable[];
  readonly tables: readonly TableVariable[];
}

export const NO_VARIABLES: Inventory = { models: [], tables: [] };

/** Each changes with its variable's content, and is null once the variable has gone. */
export type Stamps = Readonly<Record<keyof Pair, string | null>>;

/** A pair as the engine takes it. */
export interface Reading {
  readonly model: SentModel | FunctionModel;
  readonly table: SentTable;
  /** The layout's, unless a pipeline's steps have already left that column out. */
  readonly target: string | null;
  readonly warnings: readonly string[];
  /** The model is a pipeline whose steps Python could run, and has not. */
  readonly hasSteps: boolean;
  /** If the engine cannot read the model, the kernel could score rows with it. */
  readonly mayBeCalled: boolean;
  readonly stamps: Stamps;
}

/** What a hover copies. No step of a pipeline has been run for it. */
export interface Glimpse extends Pick<Reading, "model" | "warnings"> {
  readonly table?: SentTable;
}

export type KernelRequest =
  | { ask: "inventory" }
  | ({ ask: "stamps"; mostBytes: number; isCalled?: boolean; layout?: Layout } & Pair)
  | { ask: "glance"; mostBytes: number; model: string; table?: string }
  | ({
      ask: "read";
      mostBytes: number;
      runSteps: boolean;
      isCalled: boolean;
      layout: Layout;
    } & Pair)
  /** `rows` are doubles, deflated and in base64. */
  | ({ ask: "predict"; mostBytes: number; layout: Layout; stamps: Stamps; rows: string } & Pair);

export interface KernelAnswers {
  inventory: Inventory;
  stamps: Stamps;
  glance: Glimpse;
  read: Reading;
  predict: { scores: Float64Array };
}
